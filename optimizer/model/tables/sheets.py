"""A grid of cells, whichever kind of file it came from."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from optimizer.model import limits
from optimizer.model.faults import Address, ModelError

_EMPTY_MARKS = {"", "-", "--", "---", "–", "—", "−", "n/a", "na", "n.a.", "n.a", "none", "null"}
_EMPTY_MARKS |= {"/", "k.a.", "无"}
# A number with perhaps a sign, a currency or a short unit; a clock time; a list; or a spread.
_NUMERIC = re.compile(
    r"(?:[-+−~<>≈$€£¥' ]|ca\.)*[.,]?\d[\d.,:'’ \u202f]*(?:e[-+]?\d+)?(?:[^\d]{0,12}|[^\d]{1,5}\d.*)"
    r"|[\[{].*\d.*|\w+ ?\([\d., ;]+\).{0,10}|[^:;]+[:=] ?\d[^:;]*(?:[;,][^:;]+[:=] ?\d[^:;]*)+",
    re.IGNORECASE | re.DOTALL,
)


class Unreadable(NamedTuple):
    """A cell that is a fault, but only if its column is used."""

    cause: str


class Number(NamedTuple):
    """A workbook's number, whose decimal mark is not in doubt."""

    value: str
    """As the model takes it, perhaps with a unit: "12.5", "93%", "90.0 s"."""
    label: str
    """As the sheet shows it, for a cell that is a name."""
    clock: str = ""
    """Of a time, its format: "h:mm:ss", or "h:mm", which is what a spreadsheet makes of "1:30"."""


Cell = str | Number | Unreadable


class Line(NamedTuple):
    number: int
    cells: dict[int, Cell]
    """By column, from 0. Blank cells are left out."""
    width: int = 0
    """In a text file, the number of fields."""


class Area(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Looks:
    """What a workbook shows beside the values. Rows count from 1, and columns from 0."""

    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    bold: set[tuple[int, int]] = field(default_factory=set)

    def note_font(self, at: tuple[int, int], *, bold: bool, struck: bool) -> None:
        if bold:
            self.bold.add(at)
        if struck:
            self.struck.add(at)

    def transposed(self) -> "Looks":
        return Looks(
            [Area(a.left + 1, a.top - 1, a.right + 1, a.bottom - 1) for a in self.merged],
            {column + 1 for column in self.hidden_columns},
            {row - 1 for row in self.hidden_rows},
            {(column + 1, row - 1) for row, column in self.struck},
            {(column + 1, row - 1) for row, column in self.bold},
        )


@dataclass
class Sheet:
    lines: list[Line] = field(default_factory=list)
    title: str = ""
    delimiter: str = ""
    looks: Looks = field(default_factory=Looks)
    original: "Sheet | None" = None
    """Of a sheet that was transposed, so that its stations are lines."""
    index: dict[int, str] | None = None
    """Of a DataFrame, which has no cells such as B2: the label of each line."""

    def place(self, line: Line | None, column: int | None = None) -> Address:
        """Where the user finds a line, a column or a cell."""
        row = line and line.number
        if self.original:
            row, column = (None if column is None else column + 1), (row and row - 1)
        if self.index is not None:
            text = f"row {self.index[row]}" if row in self.index else "the headers"
        elif column is None:
            text = f"row {row}"
        else:
            text = f"cell {letters(column)}{row}" if row else f"column {letters(column)}"
        text = f"sheet {self.title!r}, {text}" if self.title else text
        return Address(text, self.title or None, row, None if column is None else column + 1)

    def short_place(self, line: Line | None, column: int | None = None) -> str:
        return self.place(line, column).text.rpartition("', ")[2]

    def transposed(self, lines: Iterable[Line]) -> "Sheet":
        """These lines as columns."""
        columns: dict[int, dict[int, Cell]] = {}
        for line in lines:
            for at, cell in line.cells.items():
                columns.setdefault(at, {})[line.number - 1] = cell
        turned = [Line(at + 1, columns[at]) for at in sorted(columns)]
        return Sheet(turned, self.title, self.delimiter, self.looks.transposed(), self, self.index)


class Tab(NamedTuple):
    """A sheet that has not been read yet."""

    title: str
    is_visible: bool
    read: Callable[[int | None], Sheet]
    """Takes the last row that is wanted, or None for all."""


def letters(column: int) -> str:
    higher, last = divmod(column, 26)
    return (letters(higher - 1) if higher else "") + chr(ord("A") + last)


def tidy(text: str) -> Cell:
    if len(text) > limits.TEXT_LENGTH:
        return Unreadable(f"the text is too long. The limit is {limits.TEXT_LENGTH:,} characters.")
    # Web pages and mail leave invisible spaces in what is pasted from them.
    return text.replace("\u200b", "").replace("\ufeff", "").replace("\xa0", " ").strip()


def is_empty(cell: Cell | None) -> bool:
    return cell is None or (isinstance(cell, str) and cell.lower() in _EMPTY_MARKS)


def is_numeric(cell: Cell | None) -> bool:
    """Whether the cell is meant as a number, readable or not."""
    if isinstance(cell, str):
        return len(cell) <= limits.NAME_LENGTH and bool(_NUMERIC.fullmatch(cell))
    return isinstance(cell, Number)


def label(cell: Cell | None) -> str:
    """The cell as a name or header: on one line."""
    if isinstance(cell, str):
        return " ".join(part.strip() for part in cell.split("\n"))
    return cell.label if isinstance(cell, Number) else ""


def filled_lines(lines: Iterable[Line]) -> list[Line]:
    """The lines that hold anything. Stops early on a table that is too large."""
    kept, cells = [], 0
    for line in lines:
        if line.cells:
            kept.append(line)
            cells += len(line.cells)
            if len(kept) > limits.STATIONS + 200 or cells > limits.TABLE_CELLS:
                raise too_large()
    return kept


def too_large() -> ModelError:
    return ModelError(
        f"the table is too large. The limits are {limits.STATIONS:,} stations, "
        f"{limits.TABLE_CELLS:,} cells, and {limits.TABLE_CHARACTERS:,} characters in the columns "
        "that are used."
    )
