"""Processes for the long jobs, which threads would make take turns.

A worker hands its result back and writes nothing, so one that outlives a killed run does no harm. multiprocessing is
not used because each of its workers would import Snakemake first.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from powertables._errors import InputError

_START = "import gc; gc.set_threshold(200_000, 50, 50); from powertables._pipeline.workers import serve; serve()"
T = TypeVar("T")


class Worker:
    def __init__(self) -> None:
        # Each has one core. It must also import the library from where this process did.
        settings = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START], stdin=pipe, stdout=pipe, env=os.environ | settings
        )

    def ask(self, function: Callable[..., T], *arguments: Any) -> tuple[T, Exception | None]:
        """The result, or what the function raised."""
        assert self.process.stdin and self.process.stdout
        try:
            pickle.dump((function, arguments), self.process.stdin)
            self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            raise InputError(
                f"a job was stopped from outside (status {self.process.wait()}), perhaps for lack of memory. Earlier "
                "outputs are untouched. Run again to go on from the finished jobs."
            ) from None


class Workers:
    """Started as needed and kept for the next job, so there are as many as jobs run at once."""

    def __init__(self) -> None:
        self._idle: list[Worker] = []

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = Worker()
        result, error = worker.ask(function, *arguments)
        self._idle.append(worker)
        if error:
            raise error
        return result

    def close(self) -> None:
        while self._idle:
            self._idle.pop().process.communicate()


def serve() -> None:
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            # The run has ended or was killed, so any job in hand is of no use.
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, arguments = requests.get()
        try:
            reply: tuple[Any, Exception | None] = function(*arguments), None
        except Exception as error:
            reply = None, error
        pickle.dump(reply, replies)
        replies.flush()
