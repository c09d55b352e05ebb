"""The rows of an SPSS or Stata file, with its value labels in place of their codes."""

import math
import struct
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from powertables import _limits
from powertables._errors import InputError
from powertables._files.sheet_numbers import readings
from powertables._files.sheets import Declared, Labelled, Sheet, Stored

_SPSS, _STATA = (b"$FL2", b"$FL3"), b"<stata_dta>"
# Offsets in a sav file's header, and the layout of the records of variables that follow it.
_LAYOUT_CODE, _WEIGHT_INDEX, _HEADER_BYTES = 64, 76, 176
_VARIABLE_RECORD, _VARIABLE_BYTES, _NUMERIC = 2, 32, 0


def is_statistical(content: bytes, path: Path) -> bool:
    return content.startswith((*_SPSS, _STATA)) or (
        path.suffix.lower() == ".dta" and content[:1] in b"hiklnopqrs" and b"\0" in content[:4]
    )


def _text(value: Any, storage: str = "") -> str:
    if not isinstance(value, int | float):
        return unicodedata.normalize("NFC", str(value)).strip()
    if storage == "float" and value % 1:
        # Stata's float has single precision, and 0.1 is the shortest decimal that gives 0.100000001490116.
        value = float(str(np.float32(value)))
    return Stored(f"{value:.15g}")


def _as_seen(text: str) -> Decimal | str:
    """What a reader takes the text for: 2.0 is 2, and spaces do not show."""
    return min(readings(text).values(), default=" ".join(text.split()))


def _names(labels: Mapping[str, str]) -> dict[str, str]:
    """A different name for each code: its label, the code if it has none, or both if the label would not tell it."""
    names = {code: label or code for code, label in labels.items()}
    uses = Counter(map(_as_seen, names.values()))
    in_full = {code: f"{code}: {label}" for code, label in labels.items() if label}
    taken = set(in_full.values())
    for code in in_full:
        label = labels[code]
        names[code] = name = Labelled(in_full[code] if uses[_as_seen(label)] > 1 or label in taken else label)
        name.label = label
    return names


def _in_order(codes: Collection[str]) -> list[str]:
    """A text variable's codes may be numbers too, and then 10 comes after 9."""
    return sorted(codes, key=lambda code: (min(readings(code).values(), default=math.inf), code))


def _weight_among_numeric(content: bytes) -> int | None:
    """Which of a sav file's numeric variables weights its cases. pyreadstat does not say.

    The header counts records, and a text variable takes one for every 8 bytes of its width.
    """
    order = "<" if struct.unpack_from("<i", content, _LAYOUT_CODE)[0] in (2, 3) else ">"
    (index,) = struct.unpack_from(f"{order}i", content, _WEIGHT_INDEX)
    at, numeric = _HEADER_BYTES, 0
    for record in range(1, index + 1):
        kind, width, has_label, missing_values = struct.unpack_from(f"{order}4i", content, at)
        if kind != _VARIABLE_RECORD:
            break
        if record == index and width == _NUMERIC:
            return numeric
        numeric += width == _NUMERIC
        at += _VARIABLE_BYTES
        if has_label:
            (length,) = struct.unpack_from(f"{order}I", content, at)
            at += 4 + (length + 3) // 4 * 4
        at += 8 * abs(missing_values)
    return None


def _weight_variable(content: bytes, about: Any) -> str:
    """A Stata file has none: its weights are given with each command."""
    if not content.startswith(_SPSS) or (place := _weight_among_numeric(content)) is None:
        return ""
    numeric = [name for name in about.column_names if about.readstat_variable_types[name] != "string"]
    return numeric[place] if place < len(numeric) else ""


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
        weight = _weight_variable(content, about)
    except InputError:
        raise
    # A damaged file fails in many ways, and not every version of pyreadstat exports its own errors.
    except Exception as error:
        raise InputError(
            f"{path} is not a readable SPSS or Stata file ({error}). Export it again, or as CSV."
        ) from None
    if not 0 < len(frame) <= _limits.DATA_FILE_ROWS:
        raise InputError(
            f"{path} must have from 1 to {_limits.DATA_FILE_ROWS:,} rows. Check that it is the right file."
        )
    columns, orders, value_labels = [], {}, {}
    for name, column in frame.items():
        storage = about.readstat_variable_types[name]
        codes = {value: _text(value, storage) for value in column.dropna().unique().tolist()}
        labels = {_text(code, storage): _text(text) for code, text in about.variable_value_labels.get(name, {}).items()}
        if any(map(labels.get, codes.values())):
            value_labels[name] = names = _names({code: labels.get(code, "") for code in _in_order(codes.values())})
            orders[name] = list(names.values())
            codes = {value: names[code] for value, code in codes.items()}
        columns.append([name, *(codes.get(value, "") for value in column.tolist())])
    declared = Declared(has_header=True, value_labels=value_labels, weight=weight)
    return Sheet(path, list(zip(*columns, strict=True)), list(range(len(frame) + 1)), orders=orders, declared=declared)
