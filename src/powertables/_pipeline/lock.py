"""One run to a folder. The system drops a lock when its process dies, so none is ever left to clear."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from powertables._errors import InputError
from powertables._pipeline.work_files import write

WORK_FOLDER = ".powertables"


@contextmanager
def locked(path: Path, wait: bool) -> Iterator[None]:
    # A lock that is only a file's presence would outlive a killed run.
    lock = FileLock(path, blocking=wait, thread_local=False, fallback_to_soft=False)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"another run is working in {path.parents[1]}. Wait for it to end, or choose another folder."
        ) from None
    except (NotImplementedError, OSError):
        # Some cluster file systems have no locks. Every write is atomic, so going on is safe.
        pass
    try:
        yield
    finally:
        lock.release()


@contextmanager
def lock_folder(out: Path) -> Iterator[None]:
    """Make the work folder, and hold it."""
    work = out / WORK_FOLDER
    try:
        work.mkdir(parents=True, exist_ok=True)
        if not os.access(out, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        if not (work / ".gitignore").exists():
            write(work / ".gitignore", b"*\n")
    except OSError as error:
        raise InputError(
            f"cannot write to {out}: {error.strerror}. Make it a writable folder, or choose another."
        ) from None
    with locked(work / "lock", wait=False):
        yield
