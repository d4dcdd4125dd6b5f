"""xls and ods files, whose values python-calamine reads.

It drops number formats and errors, so 2% would pass for 0.02% and #DIV/0! for an empty cell.
Those, and what is hidden or struck out, come from xlrd and from the ods file's own XML. They are
read first, which also keeps a sheet of a billion repeated cells away from calamine.
"""

import io
import re
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from optimizer.model import limits
from optimizer.model.tables.formats.archive import check_sheet_count, pack, unpack
from optimizer.model.tables.formats.typed import UNSAVED, cell_of
from optimizer.model.tables.sheets import (
    Area,
    Cell,
    Line,
    Looks,
    Sheet,
    Tab,
    filled_lines,
    too_large,
)

_ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"


@dataclass
class _Formats:
    """Of one sheet, by row and column."""

    looks: Looks = field(default_factory=Looks)
    number_formats: dict[tuple[int, int], str] = field(default_factory=dict)
    errors: dict[tuple[int, int], Cell] = field(default_factory=dict)
    area: int = 0


def _tabs(file: io.BytesIO, formats: dict[str, _Formats]) -> list[Tab]:
    check_sheet_count(len(formats))
    if sum(each.area for each in formats.values()) > limits.TABLE_AREA:
        raise too_large()
    file.seek(0)
    book = CalamineWorkbook.from_filelike(file)
    return [
        Tab(
            sheet.name,
            sheet.visible == SheetVisibleEnum.Visible,
            partial(_read, book, sheet.name, formats[sheet.name]),
        )
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _read(book: CalamineWorkbook, title: str, formats: _Formats, last_row: int | None) -> Sheet:
    rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False, nrows=last_row)
    lines = {number: Line(number, {}) for number in range(1, len(rows) + 1)}
    for number, row in enumerate(rows, 1):
        for at, value in enumerate(row):
            if cell := cell_of(value, formats.number_formats.get((number, at), "")):
                lines[number].cells[at] = cell
    for (number, at), error in formats.errors.items() if last_row is None else ():
        lines.setdefault(number, Line(number, {})).cells[at] = error
    in_order = (Line(n, dict(sorted(lines[n].cells.items()))) for n in sorted(lines))
    return Sheet(filled_lines(in_order), title, looks=formats.looks)


def xls_tabs(content: bytes) -> list[Tab]:
    import xlrd.compdoc

    _check_chains(xlrd.compdoc.CompDoc(content, logfile=io.StringIO()).SSAT)
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    formats = {sheet.name: _xls_formats(book, sheet) for sheet in book.sheets()}
    return _tabs(io.BytesIO(content), formats)


def _check_chains(following: list[int]) -> None:
    """xlrd would follow a ring of small sectors for ever."""
    visited: dict[int, int] = {}
    for start in range(len(following)):
        sector = start
        while 0 <= sector < len(following) and sector not in visited:
            visited[sector], sector = start, following[sector]
        if visited.get(sector) == start:
            raise ValueError("its sectors form a ring")


def _xls_formats(book: Any, sheet: Any) -> _Formats:
    import xlrd

    formats = _Formats(area=sheet.nrows * sheet.ncols)
    if formats.area > limits.TABLE_AREA:
        raise too_large()
    looks = formats.looks
    looks.merged = [
        Area(top + 1, left, end, right - 1) for top, end, left, right in sheet.merged_cells
    ]
    looks.hidden_rows = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
    looks.hidden_columns = {at for at, info in sheet.colinfo_map.items() if info.hidden}
    for number, row in enumerate(sheet.get_rows(), 1):
        for at, cell in enumerate(row):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                formats.errors[number, at] = xlrd.error_text_from_code.get(cell.value, "#N/A")
            elif cell.value != "":
                style = book.xf_list[cell.xf_index]
                font = book.font_list[style.font_index]
                looks.note_font((number, at), bold=font.weight > 400, struck=font.struck_out)
                formats.number_formats[number, at] = (
                    book.format_map[style.format_key].format_str or ""
                )
    return formats


def ods_tabs(content: bytes) -> list[Tab]:
    parts = unpack(content)
    root = ElementTree.fromstring(parts["content.xml"])
    fonts = {
        _attributes(style).get("name", ""): _attributes(font)
        for style in root.iterfind(".//{*}style")
        for font in style.iterfind("{*}text-properties")
    }
    formats = {
        _attributes(table).get("name", ""): _ods_formats(table, fonts)
        for table in root.iterfind(".//{*}table")
    }
    return _tabs(pack({"mimetype": _ODS_TYPE, **parts}), formats)


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    """Without their namespaces. LibreOffice's own type, which alone knows errors, comes last."""
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _ods_formats(table: ElementTree.Element, fonts: dict[str, dict[str, str]]) -> _Formats:
    formats, number, width, at = _Formats(), 1, 0, 0
    for column in map(_attributes, table.iterfind(".//{*}table-column")):
        end = at + int(column.get("number-columns-repeated", 1))
        if column.get("visibility", "visible") != "visible":
            formats.looks.hidden_columns.update(range(at, min(end, limits.STATIONS)))
        at = end
    for row in table.iterfind(".//{*}table-row"):
        repeats, at = int(_attributes(row).get("number-rows-repeated", 1)), 0
        for cell in row:
            own = _attributes(cell)
            end = at + int(own.get("number-columns-repeated", 1))
            if len(cell) or own.keys() & {"value-type", "value", "formula"}:
                width = max(width, end)
                formats.area = (number + repeats) * width
                if formats.area > limits.TABLE_AREA:
                    raise too_large()
                text = "".join(text for p in cell.iterfind("{*}p") for text in p.itertext())
                for line in range(number, number + repeats):
                    if _attributes(row).get("visibility", "visible") != "visible":
                        formats.looks.hidden_rows.add(line)
                    for column_at in range(at, end):
                        _note_ods_cell(formats, (line, column_at), own, text, fonts)
            at = end
        number += repeats
    return formats


def _note_ods_cell(
    formats: _Formats,
    at: tuple[int, int],
    cell: dict[str, str],
    text: str,
    fonts: dict[str, dict[str, str]],
) -> None:
    font = fonts.get(cell.get("style-name", ""), {})
    struck = font.get("text-line-through-style", "none") != "none"
    formats.looks.note_font(at, bold=font.get("font-weight") == "bold", struck=struck)
    rows, columns = (int(cell.get(f"number-{each}-spanned", 1)) for each in ("rows", "columns"))
    if rows * columns > 1:
        formats.looks.merged.append(Area(*at, at[0] + rows - 1, at[1] + columns - 1))
    if cell.get("value-type") == "error":
        formats.errors[at] = text if text.startswith("#") else "#VALUE!"
    elif "formula" in cell and "value-type" not in cell and not text:
        formats.errors[at] = UNSAVED
    else:
        formats.number_formats[at] = _ods_number_format(cell, text)


def _ods_number_format(cell: dict[str, str], text: str) -> str:
    """Enough of it for `cell_of`, judged by what the cell shows."""
    if cell.get("value-type") == "percentage":
        return "0%"
    if cell.get("value-type") == "time":
        hours_and_minutes = re.findall(r"(\d+)[HM]", cell.get("time-value", ""))
        shown = re.findall(r"\d+", text)
        return "h:mm" if [*map(int, shown)] == [*map(int, hours_and_minutes)] else "h:mm:ss"
    if unit := re.fullmatch(r"[\d.,]+ ?([a-z%]+)", text):
        return f'0"{unit[1]}"'
    return "0" * len(text) if re.fullmatch(r"0\d+", text) else ""
