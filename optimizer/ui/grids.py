"""A table's account as a grid to show: its cells, how each column was read, and its faults."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from optimizer.model.tables.sheets import letters

Account = Mapping[str, Any]

# Of a longer sheet, only the lines with a fault or a remark follow these.
_MOST_LINES = 150
_MOST_COLUMNS = 80


class Cell(NamedTuple):
    text: str
    faults: list[str]
    is_read: bool


class Line(NamedTuple):
    label: str
    role: str
    remark: str
    faults: list[str]
    cells: list[Cell]


class Grid(NamedTuple):
    """With a station to a line, even if the sheet has one to a column."""

    table: Account
    columns: Sequence[Account]
    """The account's, each with the `label` that the sheet gives it."""
    lines: list[Line]
    left_out: int


def grids_of(account: Account) -> list[Grid]:
    return [_grid(table, account["faults"]) for table in account["tables"]]


def not_in(grids: list[Grid], account: Account) -> list[str]:
    """The faults that no grid shows, each with its place in words."""
    lines = [line for grid in grids for line in grid.lines]
    shown = {fault for line in lines for fault in line.faults}
    shown |= {fault for line in lines for cell in line.cells for fault in cell.faults}
    return [each["text"] for each in account["faults"] if each["message"] not in shown]


def read_as(column: Account, account: Account) -> str:
    if not column["key"]:
        return f"Not used. {column['suggestion']}?" if column["suggestion"] else "Not used"
    key = column["key"].replace("speed", "run_rate")
    labels = (each["label"] for each in account["assignable"] if each["key"] == key)
    label = next(labels, key.replace("_", " ").capitalize())
    details = ", ".join(filter(None, [column["unit"], column["whose"]]))
    return f"{label} ({details})" if details else label


def _grid(table: Account, faults: list[Account]) -> Grid:
    def place(entry: Account) -> tuple[int | None, int | None]:
        row, column = entry["row"], entry["column"]
        return (column, row) if table["transposed"] else (row, column)

    line_label, column_label = (_letters, str) if table["transposed"] else (str, _letters)
    texts = {place(cell): cell["text"] for cell in table["cells"]}
    at_fault = defaultdict(list)
    for fault in faults:
        if fault["sheet"] in (table["sheet"], None, ""):
            at_fault[place(fault)].append(fault["message"])
    columns = [{**each, "label": column_label(each["number"])} for each in table["columns"]]
    columns, rows = columns[:_MOST_COLUMNS], {row["number"]: row for row in table["rows"]}

    def line(number: int) -> Line:
        row = rows.get(number, {"role": "outside", "reason": None})
        is_used = row["role"] not in ("skipped", "outside")
        cells = [
            Cell(texts.get(at, ""), at_fault.get(at, []), is_used and bool(column["key"]))
            for column in columns
            for at in [(number, column["number"])]
        ]
        own = at_fault.get((number, None), [])
        return Line(line_label(number), row["role"], row["reason"] or "", own, cells)

    numbers = sorted({number for number, _ in texts if number})
    notable = {number for number, _ in at_fault} | {n for n, row in rows.items() if row["reason"]}
    shown = [n for at, n in enumerate(numbers) if at < _MOST_LINES or n in notable]
    return Grid(table, columns, list(map(line, shown)), len(numbers) - len(shown))


def _letters(number: int) -> str:
    return letters(number - 1)
