"""Which columns of a sheet are used, and which of its lines are stations."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from optimizer.model import limits
from optimizer.model.faults import ModelError, listed, shown
from optimizer.model.schema import ALREADY_REPORTED, CAPACITY_EXPLAINED
from optimizer.model.tables.headers import Meaning, find_header, meaning, read_unit, similar_header
from optimizer.model.tables.sheets import Line, Sheet, is_empty, label, letters, too_large

_TOTALS = re.compile(
    r"(?:(?:grand|line|sub)[ -]?)?totals?(?: (?:line|time|cycle time|\(.*|of .*|all .*))?"
    r"|sum|summe|summa|gesamt|totale|totaal|average|mean|avg|overall|σ|∑"
)


class Column(NamedTuple):
    position: int
    header: str
    unit: str
    side: str


@dataclass
class Table:
    """A sheet, understood."""

    sheet: Sheet
    header: Line
    report: Callable[[str, str], None]
    """Takes a place and a fault."""
    warn: Callable[[str], None]
    columns: dict[str, Column] = field(default_factory=dict)
    lines: list[Line] = field(default_factory=list)
    """One for each station."""

    def name(self, line: Line) -> str:
        return label(line.cells.get(self.columns["name"].position))

    def place(self, line: Line, key: str) -> str:
        return self.sheet.place(line, self.columns[key].position)

    def refuse(self, line: Line, key: str, message: str) -> Any:
        """Report a cell, and return what stands in for its value."""
        station = f", station {shown(self.name(line))}" if self.name(line) else ""
        column = f"column {shown(self.columns[key].header)}"
        self.report(f"{self.place(line, key)}{station}, {column}", message)
        return ALREADY_REPORTED


def lay_out(sheet: Sheet, report: Callable[[str, str], None], warn: Callable[[str], None]) -> Table:
    header = find_header(sheet.lines)
    if header is None or not header.is_complete:
        raise _no_table(sheet, header.line if header else next(iter(sheet.lines), None))
    table = Table(sheet, header.line, report, warn)
    below = [line for line in sheet.lines if line.number > header.line.number]
    below = [line for line in below if not _is_comment(line)]
    _choose_columns(table, below)
    used = [column.position for column in table.columns.values()]
    characters = sum(len(label(line.cells.get(at))) for line in below for at in used)
    if characters > limits.TABLE_CHARACTERS:
        raise too_large()
    if below and _take_units(table, below[0]):
        below = below[1:]
    _check_widths(table, below)
    table.lines = [line for line in below if _is_station(table, line)]
    if not table.lines:
        raise ModelError(f"{sheet.place(header.line)}: no station with a name follows. Add one.")
    return table


def _no_table(sheet: Sheet, line: Line | None) -> ModelError:
    message = (
        "found no row of headers with both a name and a cycle time or rate. "
        "Head two columns like 'Station' and 'Cycle time (s)', with one station to a row."
    )
    if line:
        headers = [label(cell) for cell in line.cells.values()]
        message += f" The nearest is {sheet.place(line)}: {listed(headers)}."
        message += "".join(_hint(text, " For {}, did you mean {}?") for text in headers[:20])
    return ModelError(message)


def _hint(header: str, pattern: str) -> str:
    similar = None if meaning(header) else similar_header(header)
    return pattern.format(shown(header), repr(similar)) if similar else ""


def _is_comment(line: Line) -> bool:
    return list(line.cells) == [0] and label(line.cells[0]).startswith("#")


def _choose_columns(table: Table, below: list[Line]) -> None:
    filled = {at for line in below for at, cell in line.cells.items() if not is_empty(cell)}
    headers = {at: label(cell) for at, cell in table.header.cells.items()}
    meanings: dict[int, Meaning] = {
        at: found for at, text in headers.items() if (found := meaning(text))
    }
    unused = filled - meanings.keys()
    for at in sorted(meanings, key=lambda at: (at not in filled, meanings[at].rank)):
        key, unit, side, _ = meanings[at]
        place = f"{table.sheet.place(table.header, at)}, column {shown(headers[at])}"
        if key == "name" and key in table.columns:
            unused |= {at} & filled
        elif at not in filled and key != "name":
            continue
        elif key == "capacity":
            table.report(place, CAPACITY_EXPLAINED)
        elif key in table.columns:
            other = shown(table.columns[key].header)
            table.report(place, f"the column {other} gives {key!r} too. Remove or rename one.")
        else:
            if unit is None:
                table.report(
                    place,
                    "the unit is not understood. Times take s, min, h or d, rates /h and the "
                    "like, shares %, and buffers are counted in places.",
                )
            table.columns[key] = Column(at, headers[at], unit or "", side)
    if unused:
        table.warn(f"columns that are not used: {_describe(sorted(unused), headers)}.")


def _describe(positions: list[int], headers: dict[int, str]) -> str:
    described = [
        _hint(headers[at], "{} (did you mean {}?)") or shown(headers[at])
        if headers.get(at)
        else f"{letters(at)} (no header)"
        for at in positions[:100]
    ]
    return ", ".join(described + ["and more"] * (len(positions) > 100))


def _take_units(table: Table, line: Line) -> bool:
    """Use this line as a row of units under the headers, if it is one."""
    units = {
        key: read_unit(key, label(cell))
        for key, column in table.columns.items()
        if key != "name" and not is_empty(cell := line.cells.get(column.position))
    }
    if None in units.values() or not any(units.values()):
        return False
    for key, unit in units.items():
        column = table.columns[key]
        if unit and column.unit not in ("", unit):
            table.refuse(line, key, "the header gives another unit. Keep one of the two.")
        table.columns[key] = column._replace(unit=unit or column.unit)
    return True


def _check_widths(table: Table, lines: list[Line]) -> None:
    """A delimiter inside a value shifts the rest of its row into the wrong columns."""
    width = table.header.width
    some_fit = any(line.width == width for line in lines)
    for line in lines:
        if line.width > width and (some_fit or max(line.cells) >= width):
            table.report(
                table.sheet.place(line),
                f"there are {line.width} cells under {width} headers. Put quotation marks around "
                f"a value that holds {table.sheet.delimiter!r}, or add the missing header.",
            )


def _is_station(table: Table, line: Line) -> bool:
    has_values = any(
        not is_empty(line.cells.get(column.position)) for column in table.columns.values()
    )
    if has_values and _TOTALS.fullmatch(table.name(line).lower().strip(" :.*")):
        table.refuse(
            line,
            "name",
            "this looks like a row of totals. Delete it, or rename it if it is a station.",
        )
        return False
    if has_values and table.columns["name"].position not in line.cells:
        table.refuse(line, "name", "the row has no name. Give one, or delete a row of totals.")
        return False
    return has_values
