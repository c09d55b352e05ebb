"""Running one job from its script."""

import sys
from collections.abc import Callable

from powertables._errors import InputError

# Marks the lines of Snakemake's output that are meant for the user.
PREFIX = "powertables: "


class MismatchError(Exception):
    """The tables were written, and some disagree with their references."""


def report(message: str) -> None:
    print("\n".join(PREFIX + line for line in message.splitlines()), file=sys.stderr, flush=True)


def explained(error: InputError | OSError) -> str:
    if isinstance(error, InputError):
        return str(error)
    return (
        f"cannot write the output: {error.strerror or error}. Earlier outputs are untouched. Free some space or "
        "check the folder's permissions, and run again; finished jobs are kept."
    )


def run(job: Callable[..., None]) -> None:
    """Call the job with the script's arguments."""
    try:
        job(*sys.argv[1:])
    except MismatchError as error:
        report(str(error))
        sys.exit(1)
    except (InputError, OSError) as error:
        report(explained(error))
        sys.exit(2)
