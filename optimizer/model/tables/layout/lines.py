"""A first look at a line, before its cells are read."""

import re

from optimizer.model.faults import shown
from optimizer.model.tables.sheets import Line, Unreadable, is_empty, is_numeric, label
from optimizer.model.tables.table import Table

# A warning should fit on a few lines.
_MOST_NAMED = 12


def names_in(table: Table, line: Line) -> list[str]:
    columns = [column for column in table.names if column.meaning.key == "name"]
    return [text for column in columns if (text := label(line.cells.get(column.position)))]


def title_of(table: Table, line: Line) -> str:
    texts = (label(cell) for cell in line.cells.values() if not is_numeric(cell))
    return next(iter(names_in(table, line)), "") or next(texts, "")


def speed_keys(table: Table) -> list[str]:
    return [key for key in table.columns if key.startswith(("cycle_time", "rate", "speed"))]


def count_values(table: Table, line: Line) -> int:
    """How many of the used cells hold a number, or an attempt at one."""
    cells = [table.cell(line, key) for key in table.columns if key != "type"]
    return sum(
        is_numeric(cell) or isinstance(cell, Unreadable) or label(cell).startswith(("=", "#"))
        for cell in cells
    ) + (not is_empty(table.cell(line, "next")) and not is_numeric(table.cell(line, "next")))


def rough_amount(text: str) -> float:
    """Roughly the number in a cell, to compare it with others."""
    found = re.search(r"\d+(?:[.,]\d+)?(?::\d\d)*", text)
    parts = found[0].replace(",", ".").split(":") if found else []
    return sum(float(part) * 60**power for power, part in enumerate(parts[::-1][:3]))


def described(table: Table, lines: list[Line]) -> str:
    texts = [
        f"{table.sheet.short_place(line)} ({shown(title_of(table, line)[:40])})"
        if title_of(table, line)
        else table.sheet.short_place(line)
        for line in lines[:_MOST_NAMED]
    ]
    return ", ".join(texts + [f"{len(lines) - _MOST_NAMED} more"] * (len(lines) > _MOST_NAMED))
