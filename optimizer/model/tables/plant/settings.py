"""Top-level keys, from lines outside the table such as `Population | 12`."""

import re
from collections.abc import Iterator
from typing import Any

from optimizer.model.faults import Address, ModelError
from optimizer.model.schema import ALREADY_REPORTED
from optimizer.model.tables.layout.columns import HOURS
from optimizer.model.tables.layout.vocabulary import settings, words
from optimizer.model.tables.sheets import Cell, Line, Sheet, is_empty, label
from optimizer.model.tables.table import Table
from optimizer.model.tables.values.cells import read_cell
from optimizer.model.tables.values.compound import split_pairs

# A title block may say "Shift: B" or "Products: housings". Only these forms are settings.
_FORMS = {
    "shift": HOURS,
    "products": re.compile(r"[:=] *\d"),
    "sequence": re.compile(r"^\D+$"),
    "carriers": re.compile(r"^[\[{]"),
    "crews": re.compile(r"^[\[{]"),
}


def setting_in(line: Line) -> tuple[str, Cell] | None:
    first, *rest = line.cells.values()
    name, _, inline = label(first).partition(":")
    key, cell = "_".join(words(name)), inline.strip() or next(iter(rest), "")
    has_form = key not in _FORMS or _FORMS[key].search(label(cell))
    return (key, cell) if key in settings() and has_form and not is_empty(cell) else None


def products_in(sheet: Sheet) -> list[str]:
    """The products that a line names, which headers may then speak of."""
    for key, cell in filter(None, map(setting_in, sheet.lines)):
        if key == "products":
            return list(split_pairs(label(cell).strip("{}")) or ())
    return []


def read_settings(table: Table) -> Iterator[tuple[str, Any, Address]]:
    sheet = table.sheet.original or table.sheet
    first = table.header.lines[0]
    top = (
        min(first.cells | table.sheet.lines[-1].cells) + 1 if table.sheet.original else first.number
    )
    for line in sheet.lines:
        is_outside = line.number < top or (sheet is table.sheet and line.number in table.skipped)
        if is_outside and (found := setting_in(line)):
            key, cell = found
            try:
                value = read_cell(cell, key, settings()[key], table.decimal_mark)
            except ModelError as error:
                table.findings.report(sheet.place(line), str(error))
                value = ALREADY_REPORTED
            if table.skipped.pop(line.number, None) or key == "shift":
                table.findings.assumptions.append(f"{key!r} is taken from {sheet.place(line)}.")
            yield key, value, sheet.place(line)
