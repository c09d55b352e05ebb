"""Telling the user why a run stopped."""

import errno
import sys

from powertables._errors import InputError

# Marks our lines among Snakemake's.
PREFIX = "powertables: "
UNTOUCHED, ALL_NEW = "Earlier outputs are untouched.", "The new outputs are all in place."
_FULL = (errno.ENOSPC, errno.EDQUOT)


class MismatchError(InputError):
    """The tables were made, and some disagree with their references."""


class PartlyNewError(InputError):
    """Publishing failed, and so did putting the old files back."""


def report(message: str) -> None:
    print("\n".join(PREFIX + line for line in message.splitlines()), file=sys.stderr, flush=True)


def explained(error: InputError | OSError, state_of_outputs: str = UNTOUCHED) -> str:
    if isinstance(error, InputError):
        return str(error)
    mend = "Free some space" if error.errno in _FULL else "Check the path, its permissions and any limit on files"
    verb = "find" if error.errno == errno.ENOENT else "write"
    return (
        f"cannot {verb} {error.filename or 'the output'}: {error.strerror or error}. {state_of_outputs} "
        f"{mend}, and run again; finished jobs are kept."
    )
