"""Which column names the stations, and what the names say about the line."""

import re
from collections import Counter
from itertools import groupby, pairwise

from optimizer.model.faults import listed, shown
from optimizer.model.tables.layout.headers import meaning
from optimizer.model.tables.layout.lines import described
from optimizer.model.tables.layout.vocabulary import folded, phrases
from optimizer.model.tables.sheets import Line, Unreadable, label
from optimizer.model.tables.table import Column, Table

_NOT_MODELLED = "repeated visits to one station are not modelled"
# "OP20A", "20.1", "Press 2" and "Press left", but not "M2".
_ONE_OF_SEVERAL = re.compile(
    r"(.*\d) ?(?:[a-z]| \d)(?: .*)?|(\D{3,}?) ?(?:\d| [a-z]| left| right| lh| rh)"
)
_COUNT = re.compile(
    r"(?i)(?<!\w)(?:[x×] ?[2-9]|[2-9] ?[x×]|[2-9] (?:machines|off|parallel))(?! ?\d|\w)"
)
# Twins are timed apart, and rarely to the same second.
_ALIKE = 0.05


def choose_names(table: Table) -> None:
    """Use the first column that gives every station a name of its own."""
    machines = [line for line in table.lines if line.number not in table.stores]
    candidates = [column for column in table.names if column.meaning.key == "name"]

    def flaws(column: Column) -> tuple[int, int]:
        names = _texts(column, machines)
        return names.count(""), len(names) - len(set(names))

    # Under a station's name, rows without one are its further tasks, and no stations.
    has_tasks = _is(candidates[0], "place") and any(_is(column, "step") for column in candidates)
    is_gappy = has_tasks and 0 < flaws(candidates[0])[0] < len(machines)
    chosen = table.columns["name"] = candidates[0] if is_gappy else min(candidates, key=flaws)
    for line in machines:
        if isinstance(cell := table.cell(line, "name"), Unreadable):
            table.refuse(line, "name", cell.cause)
        elif not cell:
            table.refuse(
                line,
                "name",
                "the row has no name. Give one, or delete a row of totals. If it is a further task "
                "of the station above, add its time to that station's.",
            )
    table.lines = [line for line in table.lines if table.name(line) or line.number in table.stores]
    machines = [line for line in machines if table.name(line)]
    _check_visits(table, machines, candidates, chosen)
    if "next" not in table.columns:
        _check_order(table, machines)
        _check_twins(table, machines)
        _check_asides(table, machines)
    if "machines" not in table.columns:
        _check_counts(table, machines)


def _texts(column: Column, lines: list[Line]) -> list[str]:
    return [label(line.cells.get(column.position)) for line in lines]


def _is(column: Column, role: str) -> bool:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", column.header)
    return bool(phrases(role).search(folded(spaced)))


def _repeats(column: Column, lines: list[Line]) -> dict[str, list[Line]]:
    texts = _texts(column, lines)
    counts = Counter(filter(None, texts))
    repeated: dict[str, list[Line]] = {}
    for text, line in zip(texts, lines, strict=True):
        if counts[text] > 1:
            repeated.setdefault(text, []).append(line)
    return repeated


def _check_visits(table: Table, lines: list[Line], columns: list[Column], chosen: Column) -> None:
    """A routing lists operations, and two of them may share one work centre."""
    places = [column for column in columns if _is(column, "place")]
    equipment = places + [column for column in columns if _is(column, "machine")]
    if _repeats(chosen, lines):
        shared = chosen
    elif not equipment or not all(_repeats(column, lines) for column in equipment):
        return
    else:
        shared = equipment[0]
    for name, visits in _repeats(shared, lines).items():
        rows = " and ".join(table.sheet.short_place(line) for line in visits[:5])
        if shared is chosen or shared in places:
            table.findings.report(
                table.sheet.place(visits[1], shared.position),
                f"{shown(name)} stands in {rows}, and {_NOT_MODELLED}. If it is one station, give "
                "it one row with the sum of its times, which keeps its load right. Rename one only "
                "if they are separate machines; count those in parallel under 'Machines'.",
                f"column {shown(shared.header)}",
            )
            if shared is chosen:
                table.lines = [line for line in table.lines if line not in visits[1:]]
        else:
            table.findings.doubt(
                f"{shown(name)} stands in {rows}, and each is taken to be a machine of its own. "
                f"If they share one, the throughput is too high: {_NOT_MODELLED}."
            )


def _check_order(table: Table, lines: list[Line]) -> None:
    """A sheet that was sorted by another column no longer shows the flow."""
    for column in table.names:
        numbered = [
            re.fullmatch(r"(?i)(?:op|afo)?[ -]?(\d{1,9})", t) for t in _texts(column, lines)
        ]
        if (column.meaning.key == "order" or _is(column, "step")) and all(numbered):
            numbers = [int(found[1]) for found in numbered if found]
            if any(later < earlier for earlier, later in pairwise(numbers)):
                table.findings.doubt(
                    f"parts flow in the order of the rows, which is not that of the column "
                    f"{shown(column.header)}. If that column gives the flow, sort by it."
                )
                return


def _check_asides(table: Table, lines: list[Line]) -> None:
    if names := [n for n in map(table.name, lines) if phrases("aside").search(folded(n))]:
        table.findings.doubt(
            f"every part is taken to pass {listed(names)}. If only some do, give the shares in a "
            "column 'Next', as in 'Fix: 5%; exit: 95%'."
        )


def _check_counts(table: Table, lines: list[Line]) -> None:
    if names := [name for name in map(table.name, lines) if _COUNT.search(name)]:
        table.findings.doubt(
            f"one machine each is taken to work at {listed(names)}. Count more under 'Machines'."
        )


def _check_twins(table: Table, lines: list[Line]) -> None:
    """Machines in parallel are often listed one below the other."""
    told: set[int] = set()
    for column in table.names:
        stems = dict(zip((ln.number for ln in lines), _stems(column, lines), strict=True))
        for stem, group in groupby(lines, key=lambda line: stems[line.number]):
            twins = list(group)
            is_whole_line = len(twins) == len(lines) and not re.search(r"\d", stem)
            if not stem or len(twins) < 2 or is_whole_line or twins[0].number in told:
                continue
            if _are_alike(table, twins):
                told.add(twins[0].number)
                table.findings.doubt(
                    f"{listed([table.name(line) for line in twins])} have like names and times, "
                    "and are taken to work one after the other. If they work in parallel, give "
                    f"them one row, with {len(twins)} under 'Machines'."
                )


def _stems(column: Column, lines: list[Line]) -> list[str]:
    stems = []
    for text in map(folded, _texts(column, lines)):
        found = _ONE_OF_SEVERAL.fullmatch(text)
        stem = (found[1] or found[2]) if found else text
        is_generic = (known := meaning(stem)) and known.key == "name"
        stems.append("" if is_generic else stem)
    return stems


def _are_alike(table: Table, lines: list[Line]) -> bool:
    for key in table.columns.keys() & {"cycle_time", "rate", "speed"}:
        texts = [label(table.cell(line, key)).replace(",", ".") for line in lines]
        if texts[0] and len(set(texts)) == 1:
            return True
        if all(re.fullmatch(r"\d+(?:\.\d+)?", text) for text in texts):
            numbers = list(map(float, texts))
            return max(numbers) <= (1 + _ALIKE) * min(numbers)
    return False


def check_looks(table: Table) -> None:
    """What is hidden or struck out counts like the rest, which may not be what was meant."""
    looks, used = table.sheet.looks, {column.position for column in table.columns.values()}
    hidden = [line for line in table.lines if line.number in looks.hidden_rows]
    struck = [line for line in table.lines if any((line.number, at) in looks.struck for at in used)]
    for lines, how in (hidden, "hidden"), (struck, "struck out"):
        if lines:
            table.findings.doubt(
                f"{how}, but counted: {described(table, lines)}. Delete what is not in the line."
            )
    if headers := [c.header for c in table.columns.values() if c.position in looks.hidden_columns]:
        table.findings.doubt(f"hidden, but used: {listed(headers)}. Delete what no longer holds.")
