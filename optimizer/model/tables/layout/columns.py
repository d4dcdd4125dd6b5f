"""Which columns of a sheet are used, and what is said of the others."""

import re
from collections.abc import Mapping

from optimizer.model.faults import ModelError, listed, shown, suggestion
from optimizer.model.tables.layout.headers import (
    PLAIN,
    VAGUE,
    Meaning,
    meaning,
    read_unit,
    similar_header,
)
from optimizer.model.tables.layout.search import Glossary, Header
from optimizer.model.tables.layout.vocabulary import STATIONS, folded, keys_of, phrases, says
from optimizer.model.tables.sheets import (
    Cell,
    Line,
    Unreadable,
    is_empty,
    is_numeric,
    label,
    letters,
)
from optimizer.model.tables.table import Column, Table

HOURS = re.compile(r"\d[:.h]\d\d ?(?:[-–—]|to|bis) ?\d")
_UNUSED = ("unused", "ignore")
_HOW_TO_ASSIGN = "or say what it holds under 'columns' in a model file"
_MOST_NAMED = 12


def read_assignments(columns: object) -> dict[str, Meaning | None]:
    """The `columns` of a model file: for each header, a key with perhaps a unit, or `unused`."""
    if not isinstance(columns, Mapping):
        raise ModelError("write headers and their keys, such as {Zeit: cycle_time (s)}.")
    assigned: dict[str, Meaning | None] = {}
    for header, target in columns.items():
        if target is None or folded(str(target)) in _UNUSED:
            assigned[str(header)] = None
            continue
        found = meaning(str(target))
        if found is None or found.unit is None:
            cure = suggestion(str(target), [*keys_of(STATIONS), "unused"])
            cure = "Its unit is not understood." if found else cure
            raise ModelError(f"{shown(header)} cannot be read as {shown(target)}. {cure}")
        if not found.unit and (own := re.search(r"[(\[].*[)\]]|%", str(header))):
            found = found._replace(unit=read_unit(found.key, own[0]))
        # The user's word wins over any header that we know.
        assigned[str(header)] = found._replace(clarity=PLAIN - 1)
    return assigned


def assign(table: Table, assigned: Mapping[str, Meaning | None], glossary: Glossary) -> None:
    """Check that each assigned header exists. One that does not may be a column's letter."""
    header = table.header
    filled = {at for line in table.sheet.lines for at in line.cells}
    by_letter = {column_id(header, at, by_header=False): at for at in filled}
    for text, found in assigned.items():
        positions = [
            at
            for at, whole in header.labels.items()
            if folded(text) in (folded(whole), folded(label(header.lines[-1].cells.get(at))))
        ] or [at for letter, at in by_letter.items() if letter == text]
        for at in positions:
            header.meanings.pop(at, None)
            header.meanings.update({at: found} if found else {})
            table.dismissed.update(() if found else [at])
        if not positions:
            cure = suggestion(text, [each for each in header.labels.values() if each] or ["A"])
            table.findings.faults.add("columns", f"the table has no header {shown(text)}. {cure}")
    keys = {found.key for found in header.meanings.values()}
    table.header = header._replace(is_complete=glossary.is_enough(keys))


def column_id(header: Header, at: int, *, by_header: bool = True) -> str:
    """What stands for a column in a map: its header if that is unique, and else its letter."""
    texts = [folded(text) for text in header.labels.values()]
    own = folded(header.labels.get(at, ""))
    if by_header and own and texts.count(own) == 1:
        return header.labels[at]
    return str(at + 1) if header.sheet.original else letters(at)


def no_table(table: Table) -> ModelError:
    headers = [text for text in table.header.labels.values() if text] or [""]
    hints = [
        f" For {shown(text)}, did you mean {similar!r}?"
        for text in headers[:20]
        if not meaning(text) and (similar := similar_header(text))
    ]
    return ModelError(
        "found no row of headers with both a name and a cycle time or rate. The nearest is "
        f"{table.sheet.place(table.header.lines[-1])}: {listed(headers)}.{''.join(hints)} "
        "Head two columns like 'Station' and 'Cycle time (s)', or name the table in a model file "
        "and map its headers there, as in 'columns: {Zeit je Teil: cycle_time (s)}'."
    )


def choose_columns(table: Table, lines: list[Line]) -> None:
    labels, meanings = table.header.labels, table.header.meanings
    for at in sorted(meanings, key=lambda at: (meanings[at].clarity, meanings[at].rank)):
        column = Column(at, labels.get(at, ""), meanings[at])
        key = ".".join(filter(None, [column.meaning.key, column.meaning.product]))
        cells = _filled(lines, at)
        if table.kind == STATIONS and key in ("name", "order"):
            table.names += [column] * bool(cells)
        elif not cells or not _fits(table, column, cells):
            continue
        elif key not in table.columns:
            table.columns[key] = column
            if column.meaning.unit is None:
                table.refuse_column(
                    column,
                    "the unit is not understood. Times take s, min, h or d, rates /h and the "
                    "like, shares %, and buffers are counted in places.",
                )
        elif table.columns[key].meaning.clarity == column.meaning.clarity != VAGUE:
            table.dismissed.add(at)
            table.refuse_column(
                column,
                f"the column {table.headed(key)} gives {key!r} too. Remove or rename one.",
            )


def _filled(lines: list[Line], at: int) -> list[Cell]:
    return [line.cells[at] for line in lines if not is_empty(line.cells.get(at))]


def _fits(table: Table, column: Column, cells: list[Cell]) -> bool:
    """Whether a header that may mean something else has the unit and the cells of its key."""
    found, texts = column.meaning, [label(cell) for cell in cells]
    if _is_a_minimum(table.header, column):
        return False
    if found.clarity != VAGUE:
        return True
    quantity = table.holds(found.key)
    if quantity == "hours":
        return any(map(HOURS.search, texts))
    if quantity == "unit":
        return any(read_unit("cycle_time", text) or read_unit("rate", text) for text in texts)
    if quantity == "entries":
        return any(text.startswith(("[", "{")) for text in texts)
    if found.key == "cycle_time":
        return found.unit is not None or not table.columns.keys() & {"cycle_time", "rate", "speed"}
    if found.key == "failure_rate":
        # Alone, it may be a share of bad parts.
        keys = {other.key for other in table.header.meanings.values()}
        return bool(found.unit) or (found.unit == "" and "repair_rate" in keys)
    if found.key == "downtime" and not found.unit:
        # Bare numbers may as well be minutes.
        return found.unit == "" and all(re.match(r".*%|0[.,]|0$|\D", text) for text in texts)
    has_unit = found.unit is not None and (found.key != "speed" or bool(found.unit))
    return has_unit and any(map(is_numeric, cells))


def _is_a_minimum(header: Header, column: Column) -> bool:
    """Beside "CT max", "CT min" is no time in minutes."""
    text = folded(column.header)
    twin = re.sub(r"\bmin\b", "max", text)
    return column.unit == "min" and twin != text and twin in map(folded, header.labels.values())


def take_units(table: Table, line: Line) -> bool:
    """Use this line as a row of units under the headers, if it is one."""
    units = {
        key: read_unit(column.meaning.key, label(cell), table.kind)
        for key, column in table.columns.items()
        if table.holds(key) not in ("name", "names", "text", "unit")
        if not is_empty(cell := line.cells.get(column.position))
    }
    if None in units.values() or not any(units.values()):
        return False
    for key, unit in units.items():
        column = table.columns[key]
        if unit and column.unit not in ("", unit):
            table.refuse(line, key, "the header gives another unit. Keep one of the two.")
        table.columns[key] = column.with_unit(unit or column.unit)
    return True


def report_unused(table: Table) -> None:
    """Numbers that are left out may change the answer, and notes cannot."""
    used = {column.position for column in [*table.columns.values(), *table.names]}
    filled = {at for line in table.lines for at, cell in line.cells.items() if not is_empty(cell)}
    weighty, harmless = list[str](), list[str]()
    for at in sorted(filled - used - table.dismissed):
        header, cells = table.header.labels.get(at, ""), _filled(table.lines, at)
        known = at in table.header.meanings or len(weighty) > _MOST_NAMED
        similar = (
            similar_header(header, table.kind, of_values=True) if header and not known else None
        )
        table.unused[at] = _may_matter(header, cells, similar, len(table.lines))
        text = shown(header) if header else f"{column_id(table.header, at)} (no header)"
        if similar and table.unused[at]:
            text += f" (did you mean {similar!r}?)"
        (weighty if table.unused[at] else harmless).append(text)
    where = "" if table.kind == STATIONS else f"on the sheet {table.sheet.title!r}, "
    if weighty:
        subject = "the column {} is" if len(weighty) == 1 else "the columns {} are"
        cure = f" Give each a header that is known, {_HOW_TO_ASSIGN}." * (table.kind == STATIONS)
        table.findings.doubt(
            f"{where}{subject.format(_joined(weighty))} not used, and may change the answer."
            + cure.replace("each", "it" if len(weighty) == 1 else "each"),
            is_clue=True,
        )
    if harmless:
        table.findings.warn(f"{where}columns of notes that are not used: {_joined(harmless)}.")


def _joined(texts: list[str]) -> str:
    more = [f"{len(texts) - _MOST_NAMED} more"] * (len(texts) > _MOST_NAMED)
    return ", ".join(texts[:_MOST_NAMED] + more)


def _may_matter(header: str, cells: list[Cell], similar: str | None, lines: int) -> bool:
    texts, words = [label(cell) for cell in cells], folded(header).split()
    if says(header, "telling"):
        return len(set(texts)) > 1 or len(cells) < lines
    if says(header, "harmless") or (len(words) > 1 and phrases("numbering").fullmatch(words[-1])):
        return False
    if not header and texts in ([str(n + start) for n in range(lines)] for start in (0, 1)):
        return False
    # A header whose letters are those of a known one is a slip, whatever its cells hold.
    if similar and sorted(similar) == sorted(folded(header)):
        return True
    numbers = sum(
        is_numeric(cell) or (isinstance(cell, Unreadable) and "formula" in cell.cause)
        for cell in cells
    )
    return 2 * numbers >= len(cells)
