"""The rows of an SPSS or Stata file, with its value labels in place of their codes."""

from pathlib import Path
from typing import Any

from powertables import _limits
from powertables._errors import InputError
from powertables._files.sheets import Sheet, Stored

_SPSS, _STATA = (b"$FL2", b"$FL3"), b"<stata_dta>"


def is_statistical(content: bytes, path: Path) -> bool:
    return content.startswith((*_SPSS, _STATA)) or (
        path.suffix.lower() == ".dta" and content[:1] in b"hiklnopqrs" and b"\0" in content[:4]
    )


def _text(value: Any) -> str:
    return Stored(f"{value:.15g}") if isinstance(value, int | float) else str(value).strip()


def statistical_sheet(content: bytes, path: Path) -> Sheet:
    """Declared missing values come out empty."""
    try:
        import pyreadstat
    except ImportError:
        raise InputError(
            f"{path} is an SPSS or Stata file, which needs an extra: pip install pyreadstat. Or save it as CSV."
        ) from None
    read = pyreadstat.read_sav if content.startswith(_SPSS) else pyreadstat.read_dta
    try:
        about = read(str(path), metadataonly=True)[1]
        if (about.number_rows or 0) * (about.number_columns or 0) > _limits.DATA_FILE_CELLS:
            raise InputError(
                f"{path} has over {_limits.DATA_FILE_CELLS:,} values. Save only the columns that you need."
            )
        frame = read(str(path), row_limit=_limits.DATA_FILE_ROWS + 1)[0]
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError, OverflowError) as error:
        raise InputError(
            f"{path} is not a readable SPSS or Stata file ({error}). Export it again, or as CSV."
        ) from None
    if not 0 < len(frame) <= _limits.DATA_FILE_ROWS:
        raise InputError(
            f"{path} must have from 1 to {_limits.DATA_FILE_ROWS:,} rows. Check that it is the right file."
        )
    columns, orders = [], {}
    for name, column in frame.items():
        labels = about.variable_value_labels.get(name, {})
        texts = {value: _text(labels.get(value, value)) for value in sorted(column.dropna().unique().tolist())}
        if labels.keys() & texts.keys():
            orders[name] = list(texts.values())
        columns.append([name, *(texts.get(value, "") for value in column.tolist())])
    return Sheet(path, list(zip(*columns, strict=True)), list(range(len(frame) + 1)), orders=orders)
