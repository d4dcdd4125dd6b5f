"""A grid of cells, whichever kind of file it came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from optimizer.model import limits
from optimizer.model.faults import ModelError

_EMPTY_MARKS = {"", "-", "--", "---", "–", "—", "−", "n/a", "na", "n.a.", "n.a", "none", "null"}


class Unreadable(NamedTuple):
    """A cell that is a fault, but only if its column is used."""

    cause: str


class Number(NamedTuple):
    """A workbook's number, whose decimal mark is not in doubt."""

    value: str
    """As the model takes it, perhaps with a unit: "12.5", "93%", "90.0 s"."""
    label: str
    """As the sheet shows it, for a cell that is a name."""
    hides_seconds: bool = False
    """A time shown as h:mm, which is what a spreadsheet makes of "1:30"."""


Cell = str | Number | Unreadable


class Line(NamedTuple):
    number: int
    cells: dict[int, Cell]
    """By column, from 0. Blank cells are left out."""
    width: int = 0
    """In a text file, the number of fields."""


@dataclass
class Sheet:
    lines: list[Line] = field(default_factory=list)
    title: str = ""
    delimiter: str = ""

    def place(self, line: Line, column: int | None = None) -> str:
        where = f"row {line.number}" if column is None else f"cell {letters(column)}{line.number}"
        return f"sheet {self.title!r}, {where}" if self.title else where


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
