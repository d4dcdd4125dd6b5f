"""The workbook that a designer fills in. `template.toml` holds its text."""

import io
import os
import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Any

_HOW_TO_START = "Rows that begin with '# ' are examples and do not count. Type your own below them."
_FONT = "Calibri"
_BLUE, _GREY = "1F4E79", "6B7280"
# Rows whose cells are ready as text or percentages: more than most lines have stations.
_FORMATTED_ROWS = 100


def write_template(path: str | os.PathLike[str]) -> None:
    """Write a commented workbook that loads as it is. It appears whole or not at all."""
    from openpyxl import Workbook

    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    text = files(__package__).joinpath("template.toml").read_text("utf-8")
    for index, sheet in enumerate(tomllib.loads(text)["sheets"]):
        _fill(book.create_sheet(sheet["title"]), sheet, is_further=index > 0)
    book.save(content)
    partial = Path(path).with_name(f".{Path(path).name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(content.getvalue())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def _fill(sheet: Any, text: dict[str, Any], is_further: bool) -> None:
    from openpyxl.comments import Comment
    from openpyxl.styles import Alignment, Font, PatternFill

    def put_header(row: int, column: int, entry: dict[str, Any], colour: str) -> Any:
        cell = sheet.cell(row, column, entry["header"])
        cell.font = Font(_FONT, size=11, bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor=colour)
        cell.comment = Comment(entry["note"], "bufopt", height=140, width=300)
        return cell

    for line in text["introduction"] + [_HOW_TO_START] * is_further:
        sheet.append([line])
    sheet["A1"].font = Font(_FONT, bold=True, size=14)
    for row, setting in enumerate(text.get("settings", []), sheet.max_row + 2):
        put_header(row, 1, setting, _GREY)
        sheet.cell(row, 2).fill = PatternFill("solid", fgColor="F3F4F6")
    top = sheet.max_row + 2
    for column, entry in enumerate(text["columns"] + text.get("rare_columns", []), 1):
        number_format = entry.get("format", "General")
        header = put_header(top, column, entry, _BLUE if entry in text["columns"] else _GREY)
        alignment = Alignment(horizontal="left" if number_format == "@" else "right", indent=1)
        header.alignment = alignment
        width = max(len(entry["header"]) + 3, 22 if number_format == "@" else 12)
        sheet.column_dimensions[header.column_letter].width = width
        for row in range(top + 1, top + 1 + _FORMATTED_ROWS):
            cell = sheet.cell(row, column)
            cell.number_format, cell.alignment = number_format, alignment
        for row, value in enumerate(entry.get("values", []), top + 1):
            if value != "":
                sheet.cell(row, column, f"# {value}" if is_further and column == 1 else value)
    sheet.freeze_panes = f"B{top + 1}"
