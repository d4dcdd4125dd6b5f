"""pandas DataFrames. Whoever holds one has imported pandas already."""

import json
import re
import sys
from numbers import Integral, Real
from typing import Any

from optimizer.model import limits
from optimizer.model.plain import plain_document
from optimizer.model.tables.formats.typed import cell_of
from optimizer.model.tables.sheets import Cell, Line, Sheet, Tab, filled_lines, too_large


def is_frame(source: object) -> bool:
    return "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)


def frame_tabs(frame: Any) -> list[Tab]:
    if frame.size > limits.TABLE_AREA:
        raise too_large()
    labels = list(frame.index)
    # An index of bare row numbers says nothing, and any other is a column.
    if any(frame.index.names) or not all(isinstance(each, Integral) for each in labels):
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    levels = range(frame.columns.nlevels)
    headers = [list(map(_header, frame.columns.get_level_values(level))) for level in levels]
    rows = [*headers, *frame.itertuples(index=False, name=None)]
    lines = (
        Line(number, {at: cell for at, value in enumerate(row) if (cell := _cell(value))})
        for number, row in enumerate(rows, 1)
    )
    index = {number: str(each) for number, each in enumerate(labels, len(headers) + 1)}
    sheet = Sheet(filled_lines(lines), index=index)
    return [Tab("", True, lambda _: sheet)]


def _header(name: object) -> object:
    """Undo what pandas calls a column that had no header."""
    return None if re.fullmatch(r"Unnamed: \d+(_level_\d+)?", str(name)) else name


def _cell(value: Any) -> Cell:
    import numpy
    import pandas

    if isinstance(value, list | tuple | dict | numpy.ndarray):
        return cell_of(json.dumps(plain_document({"cell": value})["cell"], ensure_ascii=False))
    if pandas.isna(value):
        return ""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        return cell_of(number) if numpy.isfinite(number) else str(number)
    return cell_of(value)
