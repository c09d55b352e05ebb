"""Ending the program on Ctrl-C, SIGTERM or SIGHUP.

An exception would land anywhere: Snakemake swallows one, an import turns it into another, and a job's thread never sees
it. So the handler itself ends the program. It waits for what must not be cut short, cleans up, and exits.
"""

import atexit
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

# Windows has no SIGHUP.
_SIGNALS = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP")]
# As a shell reports it, the status is this plus the signal's number.
_SIGNALLED = 128
_SECONDS_TO_CLEAN_UP = 10
_STDOUT, _STDERR = 1, 2


class _Stop:
    def __init__(self) -> None:
        # Gives what the user should know of the files, if the program were stopped now.
        self.last_words: Callable[[], str] = lambda: ""
        # Whether the main thread has work of its own to undo, as when Snakemake has jobs on a cluster.
        self.must_unwind: Callable[[], bool] = lambda: False
        # A signal is how a server is meant to end, so there it is no failure.
        self.is_failure = True
        self._signal = 0
        self._has_begun = False
        self._terminal = _STDERR
        self._gate = threading.RLock()
        # A handler runs inside the main thread, so the gate cannot make it wait for that thread.
        self._depth_of_main_thread = 0
        self._clean_ups: list[Callable[[], object]] = []

    @contextmanager
    def on_signals(self) -> Iterator[None]:
        for number in _SIGNALS:
            # What nohup or a shell has set to be ignored stays so.
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._receive)
        try:
            yield
        finally:
            # The work is done, and Python's own exit is best left alone.
            for number in _SIGNALS:
                signal.signal(number, signal.SIG_IGN)
            if self._signal:
                self._exit()

    @contextmanager
    def held_off(self) -> Iterator[None]:
        """A stop comes before this block or after it. One thread at a time is in such a block, so keep it short."""
        is_main = threading.current_thread() is threading.main_thread()
        self._depth_of_main_thread += is_main
        try:
            with self._gate:
                yield
        finally:
            self._depth_of_main_thread -= is_main
            if is_main:
                self._begin_if_due()

    @contextmanager
    def cleaning_up(self, clean_up: Callable[[], object]) -> Iterator[None]:
        """Like `finally`, and also on a stop. The timer's thread may call `clean_up`, which must not use `held_off`."""
        self._clean_ups.append(clean_up)
        try:
            yield
        finally:
            with self.held_off():
                self._clean_ups.remove(clean_up)
                clean_up()

    def _receive(self, number: int, frame: object) -> None:
        if self._signal:
            return
        self._signal = number
        # Whatever fails from here on does so because of the signal, and its complaints would mislead.
        with suppress(OSError):
            self._terminal = os.dup(_STDERR)
            for stream in (_STDOUT, _STDERR):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        self._begin_if_due()

    def _begin_if_due(self) -> None:
        if not self._signal or self._depth_of_main_thread or self._has_begun:
            return
        self._has_begun = True
        # It is never released, so no other thread writes again.
        self._gate.acquire()
        threading.Timer(_SECONDS_TO_CLEAN_UP, self._exit).start()
        if self.must_unwind():
            raise KeyboardInterrupt
        self._exit()

    def _exit(self) -> None:
        """If a clean-up hangs, the timer calls this again, and goes on with the others."""
        try:
            while self._clean_ups:
                with suppress(Exception):
                    self._clean_ups.pop()()
            # These remove Snakemake's temporary folders and loky's semaphores. A plain exit would first wait for jobs.
            atexit._run_exitfuncs()
            message = "\n" + f"{self.last_words()}\npowertables: stopped.\n".lstrip()
            os.write(self._terminal, message.encode(sys.getfilesystemencoding(), "backslashreplace"))
        finally:
            os._exit(_SIGNALLED + self._signal if self.is_failure else 0)


stop = _Stop()
