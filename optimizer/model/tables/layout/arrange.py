"""From a sheet to a table: its headers, the columns that are used, and its stations."""

from collections.abc import Mapping, Sequence

from optimizer.model import limits
from optimizer.model.faults import ModelError
from optimizer.model.tables.layout.columns import assign, choose_columns, no_table, take_units
from optimizer.model.tables.layout.headers import Meaning
from optimizer.model.tables.layout.names import check_looks, choose_names
from optimizer.model.tables.layout.rows import is_comment, sort_lines
from optimizer.model.tables.layout.search import Glossary, Header, find_header
from optimizer.model.tables.layout.vocabulary import STATIONS, folded
from optimizer.model.tables.sheets import Line, Sheet, Unreadable, is_empty, label, too_large
from optimizer.model.tables.table import Findings, Table

_MERGED = Unreadable(
    "the cell is merged with its neighbour, so it is unclear whether the value holds for each "
    "station or for all together. Unmerge it."
)


def glossary_of(assigned: Mapping[str, Meaning | None], products: Sequence[str] = ()) -> Glossary:
    return Glossary(STATIONS, {folded(text): each for text, each in assigned.items()}, products)


def stations_table(
    sheet: Sheet,
    findings: Findings,
    assigned: Mapping[str, Meaning | None],
    products: Sequence[str],
) -> Table:
    glossary = glossary_of(assigned, products)
    header = find_header(sheet, glossary)
    if header is None:
        raise ModelError("the table is empty. 'bufopt init xlsx' writes one to start from.")
    table = Table(STATIONS, header, findings, products)
    findings.tables.insert(0, table)
    assign(table, assigned, glossary)
    if not table.header.is_complete:
        raise no_table(table)
    lines = _body(table)
    if any(column.meaning.key == "name" for column in table.names):
        sort_lines(table, lines)
    elif lines:
        raise ModelError(f"{table.sheet.place(lines[0])}: the row has no name. Give one.")
    if table.lines:
        _check_widths(table)
        choose_names(table)
    if not table.lines:
        place = table.sheet.place(header.lines[-1])
        raise ModelError(f"{place}: no station with a name follows. Add one.")
    check_looks(table)
    return table


def further_table(kind: str, header: Header, findings: Findings) -> Table:
    table = Table(kind, header, findings)
    findings.tables.append(table)
    lines = _body(table)
    table.lines = [
        line for line in lines if not all(is_empty(table.cell(line, key)) for key in table.columns)
    ]
    check_looks(table)
    return table


def _body(table: Table) -> list[Line]:
    """Choose the columns, and return the lines below the headers and their units."""
    last = table.header.lines[-1].number
    below = [line for line in table.sheet.lines if line.number > last]

    below = [line for line in below if not is_comment(table, line)]
    known = table.header.meanings
    characters = sum(len(label(line.cells.get(at))) for line in below for at in known)
    if characters > limits.TABLE_CHARACTERS:
        raise too_large()
    choose_columns(table, below)
    if below and take_units(table, below[0]):
        below = below[1:]
    _unmerge(table, below)
    return below


def _unmerge(table: Table, lines: list[Line]) -> None:
    """A name or a word that is merged over several lines holds for each. A number may not."""
    by_number = {line.number: line for line in lines}
    texts = {column.position for column in table.names} | {
        column.position
        for key, column in table.columns.items()
        if table.holds(key) in ("name", "text", "hours")
    }
    for top, left, bottom, _ in table.sheet.looks.merged:
        if top in by_number and left in by_number[top].cells:
            for number in range(top + 1, min(bottom, lines[-1].number) + 1):
                if number not in by_number:
                    break
                by_number[number].cells[left] = (
                    by_number[top].cells[left] if left in texts else _MERGED
                )


def _check_widths(table: Table) -> None:
    """A delimiter inside a value shifts the rest of its row into the wrong columns."""
    width = max(line.width for line in table.header.lines)
    some_fit = any(line.width == width for line in table.lines)
    for line in table.lines:
        if line.width > width and (some_fit or max(line.cells) >= width):
            table.findings.report(
                table.sheet.place(line),
                f"there are {line.width} cells under {width} headers. Put quotation marks around "
                f"a value that holds {table.sheet.delimiter!r}, or add the missing header.",
            )
