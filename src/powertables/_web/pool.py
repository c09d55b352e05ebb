"""Every question is answered in another process, so that it can be stopped and holds up no other."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, TypeVar

from powertables import _limits
from powertables._errors import InputError
from powertables._pipeline.workers import Worker
from powertables._web.responses import warm_up

T = TypeVar("T")
# A quick question is left to finish even if it was withdrawn, since a new process takes longer.
_PATIENCE = 0.3
_MOST_IDLE = 3


class RefusedError(InputError):
    """The question is sound, but past a limit of the server's."""


class Pool:
    def __init__(self, seconds: float = _limits.WEB_SECONDS) -> None:
        self.seconds = seconds
        self._idle: list[Worker] = []
        self._all: set[Worker] = set()
        self._places = threading.BoundedSemaphore(_limits.WEB_QUESTIONS_AT_ONCE)
        self._threads = ThreadPoolExecutor(2 * _limits.WEB_QUESTIONS_AT_ONCE)
        self._warming = threading.Lock()

    def _started(self) -> Worker:
        self._all.add(worker := Worker())
        return worker

    def warm_up(self) -> None:
        """Make a process ready for the next question."""
        with self._warming, suppress(InputError):
            if not self._idle:
                (worker := self._started()).ask(warm_up)
                self._idle.append(worker)

    def _stop(self, worker: Worker) -> None:
        worker.process.kill()
        worker.process.wait()
        self._all.discard(worker)

    def call(self, is_withdrawn: Callable[[], bool], function: Callable[..., T], *arguments: Any) -> T:
        if not self._places.acquire(blocking=False):
            raise RefusedError(f"{_limits.WEB_QUESTIONS_AT_ONCE} questions are being answered. Try again shortly.")
        try:
            try:
                worker = self._idle.pop()
            except IndexError:
                worker = self._started()
            reply, deadline = self._threads.submit(worker.ask, function, *arguments), time.monotonic() + self.seconds
            while not wait([reply], _PATIENCE).done:
                if not self._idle and not self._warming.locked():
                    self._threads.submit(self.warm_up)
                if is_withdrawn() or time.monotonic() > deadline:
                    self._stop(worker)
                    raise RefusedError(
                        f"this was stopped, as the page allows {self.seconds:g} seconds. Use powertables solve, "
                        "which has no such limit."
                    )
            result, error = reply.result()
            if len(self._idle) < _MOST_IDLE:
                self._idle.append(worker)
            else:
                self._stop(worker)
        finally:
            self._places.release()
        if error:
            raise error
        return result

    def close(self) -> None:
        for worker in list(self._all):
            self._stop(worker)
        self._threads.shutdown(wait=False, cancel_futures=True)
