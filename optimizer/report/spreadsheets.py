"""Tables as CSV and xlsx, in which a name is always text and a number always a number."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

Cell = str | int | float | bool | None

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MOST_LETTERS_IN_A_CELL = 32_767
# Columns, in letters: room for a number with its decimals, and for no more than a screen.
_NARROWEST, _WIDEST = 13, 100
# In place of the time of writing, so that the same run gives the same bytes.
_FIXED_DATE = (2000, 1, 1, 0, 0, 0)


class Sheet(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    number_formats: Mapping[int, str] = {}
    """Excel's, by column from 0."""


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    """None is an empty cell. Text that Excel would take for a formula gets a leading apostrophe.

    It starts with the byte-order mark, without which Excel reads UTF-8 as the local code page.
    """
    text = io.StringIO()
    text.write("\ufeff")
    writer = csv.writer(text)
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _inert(cell: Cell) -> Cell:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def xlsx_bytes(sheets: Mapping[str, Sheet]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.writer.excel import ExcelWriter

    workbook = Workbook(write_only=True)
    workbook.properties.creator = "bufopt"
    workbook.properties.created = workbook.properties.modified = datetime(*_FIXED_DATE)
    for title, sheet in sheets.items():
        _fill(workbook.create_sheet(title), sheet)
    draft, final = io.BytesIO(), io.BytesIO()
    ExcelWriter(workbook, zipfile.ZipFile(draft, "w")).save()
    with zipfile.ZipFile(draft) as source, zipfile.ZipFile(final, "w") as target:
        for name in source.namelist():
            entry = zipfile.ZipInfo(name, _FIXED_DATE)
            target.writestr(entry, source.read(name), zipfile.ZIP_DEFLATED)
    return final.getvalue()


def _fill(worksheet: Any, sheet: Sheet) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    wrapped = Alignment(wrap_text=True, vertical="top")
    bold, shaded = Font(name="Calibri", size=11, bold=True), PatternFill("solid", fgColor="E3ECF4")

    def text_cell(text: str) -> Any:
        cell = WriteOnlyCell(worksheet, _NOT_IN_XML.sub("\ufffd", text)[:_MOST_LETTERS_IN_A_CELL])
        # The prefix keeps it text even after someone edits the cell.
        cell.data_type, cell.quotePrefix = "s", text.startswith(_FORMULA_STARTS)
        if len(text) > _WIDEST:
            cell.alignment = wrapped
        return cell

    def body_cell(column: int, value: Cell) -> Any:
        if isinstance(value, str):
            return text_cell(value)
        if not isinstance(value, float) or column not in sheet.number_formats:
            return value
        cell = WriteOnlyCell(worksheet, value)
        cell.number_format = sheet.number_formats[column]
        return cell

    header = [text_cell(title) for title in sheet.header]
    for column, cell in enumerate(header):
        cell.font, cell.fill, cell.alignment = bold, shaded, wrapped
        letters = [len(text) for row in sheet.rows if isinstance(text := row[column], str)]
        width = min(max([_NARROWEST, *letters]), _WIDEST) + 2
        worksheet.column_dimensions[get_column_letter(column + 1)].width = width
    worksheet.freeze_panes = "B2"
    worksheet.append(header)
    for row in sheet.rows:
        worksheet.append([body_cell(column, value) for column, value in enumerate(row)])
