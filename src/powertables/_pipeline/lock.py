"""One run to a folder. The system drops the lock when its process dies, so none is ever left to clear."""

import errno
import fcntl
import os
from pathlib import Path
from typing import IO

from powertables._errors import InputError
from powertables._pipeline.publishing import WORK_FOLDER
from powertables._pipeline.work_files import write


def lock_folder(out: Path) -> IO[bytes]:
    """Make the work folder, and hold it until the returned file is closed."""
    work = out / WORK_FOLDER
    try:
        work.mkdir(parents=True, exist_ok=True)
        if not os.access(out, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        if not (work / ".gitignore").exists():
            write(work / ".gitignore", b"*\n")
        file = (work / "lock").open("ab")
    except OSError as error:
        raise InputError(
            f"cannot write to {out}: {error.strerror}. Make it a writable folder, or choose another."
        ) from None
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise InputError(f"another run is working in {out}. Wait for it to end, or choose another folder.") from None
    except OSError:
        # Some cluster file systems have no locks. Every write is atomic, so going on is safe.
        pass
    return file
