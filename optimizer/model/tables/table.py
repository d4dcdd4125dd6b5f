"""A sheet as it is understood, and what is said to the user about it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from optimizer.model.faults import Address, Faults, shown
from optimizer.model.schema import ALREADY_REPORTED
from optimizer.model.tables.layout.headers import VAGUE, Meaning, holds
from optimizer.model.tables.layout.search import Header
from optimizer.model.tables.sheets import Cell, Line, Sheet, label


@dataclass
class Findings:
    """All that reading a model brings to light, beside the model."""

    faults: Faults
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """The warnings that may change the answer."""
    assumptions: list[str] = field(default_factory=list)
    clues: list[str] = field(default_factory=list)
    """The doubts that may explain a fault."""
    titles: list[str] = field(default_factory=list)
    """Of a workbook's sheets."""
    tables: list["Table"] = field(default_factory=list)
    file_name: str = ""

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.file_name}: {message}" if self.file_name else message)

    def doubt(self, message: str, *, is_clue: bool = False) -> None:
        self.warn(message)
        self.doubts.append(self.warnings[-1])
        if is_clue:
            self.clues.append(message)

    def report(self, address: Address, message: str, context: str = "") -> None:
        place = f"{address}, {context}" if context else address.text
        self.faults.add(None, message, place, self.faults.table, address)


class Column(NamedTuple):
    position: int
    header: str
    meaning: Meaning

    @property
    def unit(self) -> str:
        return self.meaning.unit or ""

    def with_unit(self, unit: str) -> "Column":
        return self._replace(meaning=self.meaning._replace(unit=unit))


@dataclass
class Table:
    kind: str
    """"stations", or the kind of a further sheet."""
    header: Header
    findings: Findings
    products: Sequence[str] = ()
    columns: dict[str, Column] = field(default_factory=dict)
    """By key; the cycle time of one product by "cycle_time.Product"."""
    names: list[Column] = field(default_factory=list)
    """Every column that names or numbers the lines."""
    dismissed: set[int] = field(default_factory=set)
    """The columns that are left unused at the user's word, or that the user has been told of."""
    unused: dict[int, bool] = field(default_factory=dict)
    """The other filled columns, and whether each may change the answer."""
    lines: list[Line] = field(default_factory=list)
    """One for each station, or for each entry of a further sheet."""
    skipped: dict[int, str] = field(default_factory=dict)
    """What each of the other lines below the headers was taken for, by its number."""
    stores: dict[int, str] = field(default_factory=dict)
    """The lines that are no machines, by number: "buffer", "source" or "exit"."""
    decimal_mark: str | None = ""
    """Empty if the table has no decimals, and None if its mark is in doubt."""

    @property
    def sheet(self) -> Sheet:
        return self.header.sheet

    def holds(self, key: str) -> str:
        return holds(key.partition(".")[0], self.kind)

    def is_vague(self, key: str) -> bool:
        return key in self.columns and self.columns[key].meaning.clarity == VAGUE

    def cell(self, line: Line, key: str) -> Cell:
        return line.cells.get(self.columns[key].position, "") if key in self.columns else ""

    def name(self, line: Line) -> str:
        return label(self.cell(line, "station") or self.cell(line, "name"))

    def place(self, line: Line, key: str) -> Address:
        return self.sheet.place(line, self.columns[key].position)

    def headed(self, key: str) -> str:
        return shown(self.columns[key].header)

    def refuse(self, line: Line, key: str, message: str) -> Any:
        """Report a cell, and return what stands in for its value."""
        is_station = self.kind == "stations" or "station" in self.columns
        owner = f"{'station ' * is_station}{shown(self.name(line))}, " if self.name(line) else ""
        self.findings.report(self.place(line, key), message, f"{owner}column {self.headed(key)}")
        return ALREADY_REPORTED

    def refuse_column(self, column: Column, message: str) -> None:
        line = next(
            (line for line in self.header.lines[::-1] if column.position in line.cells),
            self.header.lines[0],
        )
        address = self.sheet.place(line, column.position)
        self.findings.report(address, message, f"column {shown(column.header)}")

    def set_aside(self, key: str, reason: str) -> None:
        """Leave a known column unused after all, as a doubt."""
        self.findings.doubt(f"the column {self.headed(key)} is not used: {reason}")
        position = self.columns.pop(key).position
        self.dismissed.add(position)
        self.unused[position] = True


@dataclass
class Row:
    """The values of one line, on their way into the document."""

    line: Line
    name: str
    values: dict[str, Any]
    places: dict[str | None, Address]
    """The cell of each key, and under None the line."""

    def add_entry(self, key: str, entry: dict[str, Any]) -> None:
        """Add to a list such as `stops`."""
        entries = self.values.setdefault(key, [])
        if ALREADY_REPORTED in entry.values():
            self.values[key] = ALREADY_REPORTED
        elif isinstance(entries, list):
            entries.append(entry)
