"""xlsx files. Only this module and the template import openpyxl."""

import datetime
import re
import warnings
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from optimizer.model import limits
from optimizer.model.faults import ModelError, listed
from optimizer.model.tables.archive import pack, unpack
from optimizer.model.tables.headers import LINES_SEARCHED, find_header
from optimizer.model.tables.sheets import (
    Cell,
    Line,
    Number,
    Sheet,
    Unreadable,
    filled_lines,
    tidy,
    too_large,
)

_MOST_SHEETS = 200
_LAST_ROW = 2**20
_UNSAVED = Unreadable(
    "the formula has no saved value. Open the workbook in a spreadsheet program and save it, "
    "or type the value."
)
_MERGED = Unreadable(
    "the cell is merged with the one above, so it is unclear whether the value holds for each "
    "station or for all together. Unmerge it."
)
_DATE = Unreadable("the cell holds a date. Format it as a number or text, and type it again.")


def read_workbook(content: bytes) -> Sheet:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ModelError("this workbook has a password or the old xls format. Save it as .xlsx.")
    try:
        with warnings.catch_warnings():
            # They concern features that would be lost on saving.
            warnings.simplefilter("ignore")
            return _read(unpack(content))
    except ModelError:
        raise
    except Exception as error:  # openpyxl meets a damaged file with errors of every kind.
        raise ModelError(
            f"this is not a readable xlsx workbook ({str(error)[:80] or type(error).__name__}). "
            "Open it in a spreadsheet program and save it as .xlsx or .csv."
        ) from None


def _read(parts: dict[str, bytes]) -> Sheet:
    def sheets(saved_values: bool) -> list[Any]:
        book = load_workbook(pack(parts), read_only=True, data_only=saved_values, keep_links=False)
        return list(book.worksheets)

    if len(re.findall(rb"<(?:\w+:)?sheet ", parts.get("xl/workbook.xml", b""))) > _MOST_SHEETS:
        raise ModelError(f"there are over {_MOST_SHEETS} sheets. Copy the table to a new workbook.")
    candidates = sheets(saved_values=True)
    chosen = _choose(candidates)
    markup = parts[chosen._worksheet_path]
    lines = {line.number: line for line in filled_lines(_lines(chosen))}
    if re.search(rb"<(?:\w{1,9}:)?f[ >/]", markup):
        _mark_unsaved(lines, chosen, sheets(saved_values=False)[candidates.index(chosen)])
    _mark_merged(lines, markup)
    return Sheet(filled_lines(lines[number] for number in sorted(lines)), title=chosen.title)


def _choose(sheets: list[Any]) -> Any:
    """The sheet with the table of stations."""
    scores, room = {}, limits.TABLE_CELLS // 5
    for sheet in sheets:
        top = list(_lines(sheet, last_row=2 * LINES_SEARCHED))
        room -= sum(len(line.cells) for line in top)
        if room < 0:
            raise too_large()
        header = find_header(line for line in top if line.cells)
        scores[sheet] = header.score if header else (False, 0)
    tables = [sheet for sheet in sheets if scores[sheet][0]]
    tables = [sheet for sheet in tables if sheet.sheet_state == "visible"] or tables
    tables = [sheet for sheet in tables if sheet.title.strip().lower() == "stations"] or tables
    if len(tables) > 1:
        raise ModelError(
            f"the sheets {listed([sheet.title for sheet in tables])} each hold a table of "
            "stations. Name the one to use 'Stations', or hide the others."
        )
    return tables[0] if tables else max(sheets, key=scores.__getitem__)


def _rows(sheet: Any, last_row: int = _LAST_ROW) -> Iterator[tuple[int, Any]]:
    # The size that a sheet states is often wrong.
    sheet.reset_dimensions()
    room = 4 * limits.TABLE_CELLS
    for number, row in enumerate(islice(sheet.iter_rows(), last_row), 1):
        room -= len(row)
        if room < 0:
            raise too_large()
        if row:
            yield number, row


def _lines(sheet: Any, last_row: int = _LAST_ROW) -> Iterator[Line]:
    for number, row in _rows(sheet, last_row):
        cells = ((at, _cell(cell)) for at, cell in enumerate(row) if cell.value is not None)
        yield Line(number, {at: cell for at, cell in cells if cell})


def _cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, str | bool):
        return tidy(str(value).replace("_x000D_", ""))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    elif isinstance(value, datetime.datetime) and value.year == 1900 and value.month < 3:
        # A time of 24 hours or more, in a format that shows no days.
        value -= datetime.datetime(1899, 12, 31)
    if isinstance(value, datetime.timedelta):
        hides_seconds = "s" not in cell.number_format.lower() and not value.seconds % 60
        return Number(f"{value.total_seconds():.15g} s", str(value), hides_seconds)
    if isinstance(value, datetime.date):
        return _DATE
    text = repr(value).removesuffix(".0")
    pattern = (cell.number_format or "").partition(";")[0]
    if "%" in re.sub(r'"[^"]*"|[\\_*].', "", pattern):
        text = f"{Decimal(f'{value:.15g}').scaleb(2):f}%"
    elif unit := re.search(r'(?:"|\\)\s*(%|s|sec|min|h|d)"?$', pattern):
        return Number(f"{text} {unit[1]}", text)
    elif re.fullmatch(r"0+(\.0+)?", pattern):
        decimals = len(pattern.partition(".")[2])
        return Number(text, f"{value:0{len(pattern)}.{decimals}f}")
    return Number(text, text)


def _mark_unsaved(lines: dict[int, Line], values: Any, formulas: Any) -> None:
    for (number, saved), (_, typed) in zip(_rows(values), _rows(formulas), strict=True):
        for at, (result, formula) in enumerate(zip(saved, typed, strict=True)):
            # A formula that gives empty text has no value either, but its type says text.
            if formula.data_type == "f" and result.value is None and result.data_type == "n":
                lines.setdefault(number, Line(number, {})).cells[at] = _UNSAVED


def _mark_merged(lines: dict[int, Line], markup: bytes) -> None:
    header = find_header(lines[number] for number in sorted(lines))
    for area in re.findall(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"', markup):
        left, top, _, bottom = range_boundaries(area.decode())
        in_table = header and top > header.line.number and top in lines and top + 1 in lines
        if in_table and bottom > top and left - 1 in lines[top].cells:
            lines[top + 1].cells[left - 1] = _MERGED
