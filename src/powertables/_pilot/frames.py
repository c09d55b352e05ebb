"""A DataFrame as a sheet."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from powertables._errors import InputError
from powertables._files.sheets import Declared, Sheet, Stored, column_key
from powertables._pilot.heading_levels import joined_headings


def _text(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, float | np.floating) and np.isfinite(value):
        # Unlike repr, str gives the bare digits of NumPy's floats too.
        return Stored(value)
    return str(value).strip()


def _index_columns(frame: pd.DataFrame, is_numeric: bool, named: Sequence[str]) -> list[list[str]]:
    """An index that is not the default labels the rows. It has a heading only where it may be a variable."""
    index, keys = frame.index, set(map(column_key, named))
    is_table = is_numeric and (index.name or isinstance(frame.columns, pd.RangeIndex | pd.MultiIndex))
    columns = []
    for level, name in enumerate(map(_text, index.names)):
        is_asked_for = column_key(name) in keys and name not in map(_text, frame.columns)
        is_variable = is_asked_for or (index.nlevels > 1 and (is_numeric or frame.shape[1] == 1))
        if is_table or is_variable or index.dtype.kind not in "iu":
            columns.append([name if is_variable else "", *map(str, index.get_level_values(level))])
    return columns


def frame_sheet(frame: pd.DataFrame, named: Sequence[str] = ()) -> Sheet:
    """As its CSV file would be read. `named` are the columns that the options name."""
    if frame.empty:
        raise InputError("the DataFrame is empty.", key="data")
    is_numeric = all(dtype.kind in "iuf" for dtype in frame.infer_objects().dtypes)
    has_levels = frame.columns.nlevels > 1
    levels = [tuple(map(_text, name if has_levels else [name])) for name in frame.columns]
    headings, labels = joined_headings(levels), _index_columns(frame, is_numeric, named)
    cells, orders = list(labels), {}
    for heading, (_, column) in zip(headings, frame.items(), strict=True):
        # As Python's floats, those of single precision would gain digits: 0.1 would be 0.10000000149011612.
        values = column.to_numpy() if column.dtype.kind == "f" else column.tolist()
        cells.append([heading, *map(_text, values)])
        if getattr(column.dtype, "ordered", False):
            orders[heading] = list(map(_text, column.cat.categories))
    # A crosstab names the variable of its columns.
    is_crosstab = is_numeric and (has_levels or (frame.index.nlevels > 1 and frame.columns.name is not None))
    declared = Declared(
        has_header=is_crosstab,
        has_names=True,
        label_columns=len(labels) if is_crosstab else None,
        heading_levels=dict(zip(headings, levels, strict=True)) if has_levels else {},
    )
    rows = list(zip(*cells, strict=True))
    return Sheet(Path("DataFrame"), rows, list(range(1, len(frame) + 2)), orders=orders, declared=declared)
