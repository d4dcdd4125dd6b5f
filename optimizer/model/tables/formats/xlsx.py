"""xlsx files, read by openpyxl."""

import re
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from optimizer.model import limits
from optimizer.model.tables.formats.archive import check_sheet_count, pack, unpack
from optimizer.model.tables.formats.typed import UNSAVED, cell_of
from optimizer.model.tables.sheets import Area, Line, Looks, Sheet, Tab, filled_lines, too_large

_LAST_ROW, _LAST_COLUMN = 2**20, 2**14
_HIDDEN = re.compile(rb'<(?:\w{1,9}:)?(?:row|col) [^>]*\bhidden="(?:1|true)"[^>]*>')


def xlsx_tabs(content: bytes) -> list[Tab]:
    parts = unpack(content)
    check_sheet_count(len(re.findall(rb"<(?:\w+:)?sheet ", parts.get("xl/workbook.xml", b""))))
    return [
        Tab(sheet.title, sheet.sheet_state == "visible", partial(_read, parts, index, sheet))
        for index, sheet in enumerate(_sheets(parts, saved_values=True))
    ]


def _sheets(parts: dict[str, bytes], saved_values: bool) -> list[Any]:
    with warnings.catch_warnings(action="ignore"):  # Of features that saving would lose.
        book = load_workbook(pack(parts), read_only=True, data_only=saved_values, keep_links=False)
    return list(book.worksheets)


def _read(parts: dict[str, bytes], index: int, sheet: Any, last_row: int | None) -> Sheet:
    markup = parts[sheet._worksheet_path]
    looks = _looks(markup)
    with warnings.catch_warnings(action="ignore"):
        lines = {line.number: line for line in filled_lines(_lines(sheet, last_row, looks))}
        if last_row is None and re.search(rb"<(?:\w{1,9}:)?f[ >/]", markup):
            _mark_unsaved(lines, sheet, _sheets(parts, saved_values=False)[index])
    return Sheet(filled_lines(lines[number] for number in sorted(lines)), sheet.title, looks=looks)


def _rows(sheet: Any, last_row: int | None = None) -> Iterator[tuple[int, Any]]:
    # The size that a sheet states is often wrong.
    sheet.reset_dimensions()
    room = limits.TABLE_AREA
    for number, row in enumerate(islice(sheet.iter_rows(), last_row or _LAST_ROW), 1):
        room -= len(row)
        if room < 0:
            raise too_large()
        if row:
            yield number, row


def _lines(sheet: Any, last_row: int | None, looks: Looks) -> Iterator[Line]:
    for number, row in _rows(sheet, last_row):
        cells = {}
        for at, cell in enumerate(row):
            if cell.value is not None and (found := cell_of(cell.value, cell.number_format or "")):
                cells[at] = found
                looks.note_font((number, at), bold=cell.font.b, struck=cell.font.strike)
        yield Line(number, cells)


def _mark_unsaved(lines: dict[int, Line], values: Any, formulas: Any) -> None:
    for (number, saved), (_, typed) in zip(_rows(values), _rows(formulas), strict=True):
        for at, (result, formula) in enumerate(zip(saved, typed, strict=True)):
            # A formula that gives empty text has no value either, but its type says text.
            if formula.data_type == "f" and result.value is None and result.data_type == "n":
                lines.setdefault(number, Line(number, {})).cells[at] = UNSAVED


def _looks(markup: bytes) -> Looks:
    """What openpyxl leaves out when it streams a sheet."""
    looks = Looks()
    for area in re.findall(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"', markup):
        left, top, right, bottom = range_boundaries(area.decode())
        looks.merged.append(Area(top, left - 1, bottom, right - 1))
    for tag in _HIDDEN.findall(markup):
        numbers = {key: int(text) for key, text in re.findall(rb' (r|min|max)="(\d{1,9})"', tag)}
        if b"r" in numbers:
            looks.hidden_rows.add(numbers[b"r"])
        elif len(looks.hidden_columns) < _LAST_COLUMN:
            first = numbers.get(b"min", 1)
            looks.hidden_columns.update(range(first - 1, min(numbers.get(b"max", 0), _LAST_COLUMN)))
    return looks
