"""Showing that a slow answer is on its way."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_QUIET_SECONDS, _SECONDS_BETWEEN_LOG_LINES = 2.0, 10.0


@contextmanager
def showing_progress(estimate: float) -> Iterator[None]:
    """On standard error: one line that a terminal rewrites, or a line now and then in a log."""
    done, start, is_terminal = threading.Event(), time.monotonic(), sys.stderr.isatty()

    def report() -> None:
        pause, text = _QUIET_SECONDS, ""
        while not done.wait(pause):
            gone = time.monotonic() - start
            text = f"Working: {gone:.0f} s" + f" of roughly {estimate:.0f} s" * (gone < estimate) + ". Ctrl-C stops it."
            print(text.ljust(60 * is_terminal), end="\r" if is_terminal else "\n", file=sys.stderr, flush=True)
            pause = 1.0 if is_terminal else _SECONDS_BETWEEN_LOG_LINES
        if text and is_terminal:
            print(" " * 60, end="\r", file=sys.stderr, flush=True)

    (thread := threading.Thread(target=report, daemon=True)).start()
    try:
        yield
    finally:
        done.set()
        thread.join()
