"""Replacing several files of a folder, all or none."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from powertables._errors import InputError
from powertables._pipeline.faults import UNTOUCHED, PartlyNewError


def _set_aside(path: Path, backup: Path) -> None:
    """The file also stays where it is, so that a killed run leaves no gap."""
    try:
        os.link(path, backup)
    except OSError:
        shutil.copyfile(path, backup)


def _make_like(path: Path, wanted: Path) -> None:
    if wanted.exists():
        wanted.replace(path)
    else:
        path.unlink()


def replace_all(out: Path, names: Sequence[str], new: Path, old: Path) -> None:
    """Move these files from `new` into `out`, and remove those that `new` lacks. `old` is an empty folder to use."""
    for name in names:
        if (out / name).exists():
            _set_aside(out / name, old / name)
    for done, name in enumerate(names):
        try:
            _make_like(out / name, new / name)
        except OSError as error:
            left = _put_back(out, names[:done], old)
            state = f"These files are already new: {', '.join(left)}." if left else UNTOUCHED
            failure = PartlyNewError if left else InputError
            raise failure(
                f"cannot replace {out / name}: {error.strerror}. {state} If that file is open, as in Word or Excel, "
                "close it. Then run again; finished jobs are kept."
            ) from None
        except KeyboardInterrupt:
            _put_back(out, names[:done], old)
            raise


def _put_back(out: Path, names: Sequence[str], old: Path) -> list[str]:
    """Gives those that cannot be."""
    left = []
    for name in names:
        try:
            _make_like(out / name, old / name)
        except OSError:
            left.append(name)
    return left
