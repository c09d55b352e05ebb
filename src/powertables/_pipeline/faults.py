"""Telling the user why a run stopped."""

import errno
import sys

from powertables._errors import InputError

# Marks our lines among Snakemake's.
PREFIX = "powertables: "
_FULL = (errno.ENOSPC, errno.EDQUOT)


class MismatchError(InputError):
    """The tables were made, and some disagree with their references."""


def report(message: str) -> None:
    print("\n".join(PREFIX + line for line in message.splitlines()), file=sys.stderr, flush=True)


def explained(error: InputError | OSError) -> str:
    if isinstance(error, InputError):
        return str(error)
    mend = "Free some space" if error.errno in _FULL else "Check the path, its permissions and any limit on files"
    verb = "find" if error.errno == errno.ENOENT else "write"
    return (
        f"cannot {verb} {error.filename or 'the output'}: {error.strerror or error}. Earlier outputs are untouched. "
        f"{mend}, and run again; finished jobs are kept."
    )
