"""Which lines below the headers are stations, and which are totals, figures, headings or notes."""

import math
import re
from itertools import pairwise

from optimizer.model.tables.layout.footers import settle_footer
from optimizer.model.tables.layout.headers import VAGUE, meaning
from optimizer.model.tables.layout.labels import Kind, is_marked_note, is_note, summary_of
from optimizer.model.tables.layout.lines import (
    count_values,
    described,
    names_in,
    rough_amount,
    speed_keys,
    title_of,
)
from optimizer.model.tables.layout.stores import find_stores
from optimizer.model.tables.layout.vocabulary import (
    STATIONS,
    folded,
    phrases,
    says,
)
from optimizer.model.tables.sheets import Line, is_empty, is_numeric, label
from optimizer.model.tables.table import Table

# "CMM" and "MEDM" are in capitals without being headings.
_INITIALS = 4
# A total is often shown rounded.
_ROUNDING = 0.005


def is_comment(table: Table, line: Line) -> bool:
    """On a further sheet, a whole row may be commented out, as the template's examples are."""
    first = label(line.cells.get(0))
    return (first.startswith("# ") and table.kind != STATIONS) or (
        first.startswith(("#", "```")) and len(line.cells) == 1
    )


def sort_lines(table: Table, lines: list[Line]) -> None:
    """Fill `table.lines` and `table.skipped`, and name what is skipped."""
    lines = [line for line in lines if not all(map(is_empty, line.cells.values()))]
    find_stores(table, lines)
    kinds: list[Kind] = []
    stations: list[Line] = []
    for line in lines:
        kinds.append(_kind(table, line, stations))
        stations += [line] * (kinds[-1] is Kind.STATION)
    gaps = _gaps(table, lines)
    _settle_bare_names(table, lines, kinds, gaps)
    settle_footer(table, lines, kinds, gaps)
    for index, (kind, following) in enumerate(pairwise([*kinds, None])):
        # Among the stations and as full as they are, it may be one with an odd name.
        is_among = index and kinds[index - 1] is Kind.STATION and index not in gaps
        is_like = following is Kind.STATION or count_values(table, lines[index]) > 1
        if kind is Kind.FIGURE and is_among and is_like:
            kinds[index] = Kind.UNSURE
    by_kind = {kind: [ln for ln, k in zip(lines, kinds, strict=True) if k is kind] for kind in Kind}
    table.lines = by_kind[Kind.STATION]
    table.skipped = {
        line.number: kind.value for kind in Kind if kind != Kind.STATION for line in by_kind[kind]
    }
    _report(table, by_kind)


def _report(table: Table, by_kind: dict[Kind, list[Line]]) -> None:
    if sure := sorted(by_kind[Kind.TOTAL] + by_kind[Kind.FIGURE] + by_kind[Kind.TEXT]):
        table.findings.warn(f"skipped as totals, headings or notes: {described(table, sure)}.")
    headings = [
        ln for ln in by_kind[Kind.TEXT] if phrases("line").search(folded(title_of(table, ln)))
    ]
    if len([ln for ln in headings if table.lines and ln.number < table.lines[-1].number]) > 1:
        table.findings.doubt(
            f"the stations under {described(table, headings)} are taken as one line. "
            "If they are several, give each its own sheet."
        )
    if unsure := by_kind[Kind.UNSURE]:
        table.findings.doubt(
            f"skipped as no station: {described(table, unsure)}. If one is, give it a cycle time, "
            "a name that is no figure's, and a row among the others."
        )
    if totals := [
        ln for ln in table.lines[1:] if phrases("total").search(folded(title_of(table, ln)))
    ]:
        table.findings.doubt(f"counted as stations: {described(table, totals)}. Delete any totals.")
    if len(table.lines) > 3 and _is_sum(table, table.lines[-1], table.lines[:-1]):
        table.findings.doubt(
            f"{described(table, table.lines[-1:])} counts as a station, but its time is the sum "
            "of those above it. If it holds totals, delete it."
        )


def _kind(table: Table, line: Line, above: list[Line]) -> Kind:
    names, title = names_in(table, line), title_of(table, line)
    if line.number in table.stores:
        return Kind.STATION
    if _repeats_header(table, line):
        return Kind.TEXT
    if re.match(r"# \D", title):
        return Kind.UNSURE if count_values(table, line) else Kind.TEXT
    # Of "Takt | customer demand", the first cell decides. Of "OP30 | Average", none does.
    first = label(next(iter(line.cells.values())))
    summary = summary_of(first if first in names or len(names) > 1 else title)
    if summary == "total" or (above and all(says(name, "whole") for name in names or [title])):
        return Kind.TOTAL
    if summary == "figure" and (above or count_values(table, line) < 2):
        return Kind.FIGURE
    mentions_total = phrases("total").search(folded(title))
    if (mentions_total or not names) and _is_sum(table, line, above):
        return Kind.TOTAL
    if mentions_total and re.match("sub ?total|zwischensumme|sous total", folded(title)):
        return Kind.TOTAL
    if not count_values(table, line) and (is_marked_note(title) or not names):
        return Kind.TEXT
    return Kind.STATION


def _repeats_header(table: Table, line: Line) -> bool:
    if any(map(is_numeric, line.cells.values())):
        return False
    own = {at: folded(label(cell)) for at, cell in line.cells.items()}
    for header in table.header.lines:
        if own == {at: folded(label(cell)) for at, cell in header.cells.items()}:
            if header is table.header.lines[0]:
                table.findings.doubt(
                    f"the headers stand again in {table.sheet.short_place(line)}, and the stations "
                    "below them are taken to go on the same line. Give another line its own sheet."
                )
            return True
    meanings = filter(None, (meaning(label(cell)) for cell in line.cells.values()))
    keys = {found.key for found in meanings if found.clarity != VAGUE}
    if "name" in keys and len(keys) > 1:
        table.findings.report(
            table.sheet.place(line),
            "a second table begins here, with other headers. Move it to a sheet of its own.",
        )
        return True
    return False


def _is_sum(table: Table, line: Line, above: list[Line]) -> bool:
    """Whether the line's time is the sum of those of two or more lines just above it."""
    title = folded(title_of(table, line))
    may_be_subtotal = not title or phrases("total").search(title)
    for key in speed_keys(table):
        own, total = rough_amount(label(table.cell(line, key))), 0.0
        for count, other in enumerate(reversed(above), 1):
            total += rough_amount(label(table.cell(other, key)))
            may_end = count > 1 and (may_be_subtotal or count == len(above))
            if own and may_end and math.isclose(own, total, rel_tol=_ROUNDING):
                return True
            if total > 2 * own:
                break
    return False


def _gaps(table: Table, lines: list[Line]) -> set[int]:
    """The lines that an empty one sets apart, by index. In a double-spaced table none is."""
    before = {line.number: above.number for above, line in pairwise(table.sheet.lines)}
    steps = [line.number - before[line.number] for line in lines[1:]]
    usual = min(steps, default=1)
    return {index for index, step in enumerate(steps, 1) if step > usual}


def _settle_bare_names(table: Table, lines: list[Line], kinds: list[Kind], gaps: set[int]) -> None:
    """A name without numbers is a heading, or a station whose numbers are missing."""
    stations = [index for index, kind in enumerate(kinds) if kind is Kind.STATION]
    bare = [
        i
        for i in stations
        if not count_values(table, lines[i]) and lines[i].number not in table.stores
    ]
    whole = [title_of(table, lines[index]) for index in set(stations) - set(bare)]
    patterns = {re.sub(r"\d+", "0", name) for name in whole if re.search(r"\d", name)}
    last = max(set(stations) - set(bare), default=-1)
    openers = {i for i in bare if i < last and (not i or i in gaps or kinds[i - 1] is Kind.TOTAL)}
    for index in bare if whole else ():
        line, title = lines[index], title_of(table, lines[index])
        has_text = any(table.cell(line, key) for key in table.columns)
        is_below = index > last and any(
            at in gaps or kinds[at] is not Kind.STATION for at in range(last + 1, index + 1)
        )
        if index > last and is_note(title):
            kinds[index] = Kind.TEXT
        elif is_below:
            kinds[index] = Kind.UNSURE
        elif has_text or len(names_in(table, line)) > 1 or re.sub(r"\d+", "0", title) in patterns:
            continue
        elif _looks_like_heading(table, line, whole):
            kinds[index] = Kind.TEXT
        elif index < last:
            # One alone may as well be a station whose time was forgotten.
            kinds[index] = Kind.TEXT if index in openers and len(openers) > 1 else Kind.UNSURE


def _looks_like_heading(table: Table, line: Line, stations: list[str]) -> bool:
    title, looks = title_of(table, line), table.sheet.looks
    is_merged = any(area.top == line.number and area.right > area.left for area in looks.merged)
    bold_lines = {number for number, at in looks.bold if at == min(line.cells)}
    return (
        is_merged
        or (line.number in bold_lines and len(bold_lines) < len(stations) + 2)
        or title.endswith(":")
        or (
            title.isupper()
            and len(title) > _INITIALS
            and not any(name.isupper() for name in stations)
        )
        or bool(phrases("section").match(folded(title)))
    )
