"""The command serve."""

import errno
import threading
import webbrowser
from argparse import Namespace

import waitress

from powertables import _limits
from powertables._errors import InputError
from powertables._pipeline.stopping import stop
from powertables._web.app import create_app
from powertables._web.pool import Pool


def serve(arguments: Namespace) -> int:
    pool, stop.is_failure = Pool(), False
    with stop.cleaning_up(pool.close):
        try:
            server = waitress.create_server(
                create_app(pool),
                host="127.0.0.1",
                port=arguments.port,
                threads=2 * _limits.WEB_QUESTIONS_AT_ONCE,
                # Reading ahead is how the server notices that a question was withdrawn.
                channel_request_lookahead=1,
                max_request_body_size=50 * _limits.WEB_PASTED_BYTES,
            )
        except OSError as error:
            why = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be opened ({error.strerror})"
            raise InputError(f"port {arguments.port} {why}. Choose another with --port, or pass --port 0.") from None
        # loky cannot stop a worker from within the call that starts it.
        with stop.held_off():
            pool.warm_up()
        address = f"http://127.0.0.1:{server.effective_port}/"
        print(f"The calculator is at {address} (Ctrl-C stops it).", flush=True)
        if not arguments.no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server.run()
    return 0
