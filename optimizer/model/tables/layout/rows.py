"""Which lines below the headers are stations, and which are totals, figures, headings or notes."""

import math
import re
from enum import Enum
from itertools import pairwise

from optimizer.model.faults import shown
from optimizer.model.quantities import PARTS, TIME_UNITS
from optimizer.model.tables.layout.headers import meaning
from optimizer.model.tables.layout.lines import (
    count_values,
    described,
    names_in,
    rough_amount,
    speed_keys,
    title_of,
)
from optimizer.model.tables.layout.stores import find_stores
from optimizer.model.tables.layout.vocabulary import folded, in_english, phrases, says, without
from optimizer.model.tables.sheets import Line, is_empty, is_numeric, label
from optimizer.model.tables.table import Table

_SUMMARY = ("total", "figure", "figure_or_station")
_FOOTNOTE = re.compile(r"[*†‡※]|[-=_>]{2}|\(?\d\) |\[\d\]|[¹²³]")
_LABELLED = re.compile(r".*(?:[:=]|[(\[](?:s|sec|min|h|%|pcs|\w*/\w+)[)\]])")
# A station's name is shorter than a sentence.
_SENTENCE_WORDS = 6
# "CMM" and "MEDM" are in capitals without being headings.
_INITIALS = 4
# A total is often shown rounded.
_ROUNDING = 0.005


class Kind(Enum):
    STATION = "a station"
    TOTAL = "totals"
    FIGURE = "a figure about the line"
    TEXT = "a heading or a note"
    UNSURE = "no station, though it may be one"


def is_comment(line: Line) -> bool:
    first = label(line.cells.get(0))
    return first.startswith("# ") or (first.startswith(("#", "```")) and len(line.cells) == 1)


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
    _settle_footer(table, lines, kinds, gaps)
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
    if len(table.lines) > 3 and _is_sum(table, table.lines[-1], table.lines[:-1]):
        table.findings.doubt(
            f"{described(table, table.lines[-1:])} counts as a station, but its time is the sum "
            "of those above it. If it holds totals, delete it."
        )


def _summary(name: str) -> str | None:
    """The list of words that this name is made of, if it is one of totals or of a figure."""
    text = folded(re.sub(r"[(\[].*|[:=].*", "", name))
    for form in text, in_english(text):
        rest = in_english(without(without(form, *_SUMMARY), "filler")).split()
        if all(word in TIME_UNITS or re.fullmatch(f"{PARTS}|per|in|%", word) for word in rest):
            found = next((each for each in _SUMMARY if phrases(each).search(form)), None)
            if found:
                has_unit = re.search(r"\b(?:per|time|rate)\b", f"{form} {in_english(name)}")
                return "figure" if found == "figure_or_station" and has_unit else found
    return None


def _kind(table: Table, line: Line, above: list[Line]) -> Kind:
    names, title = names_in(table, line), title_of(table, line)
    if line.number in table.stores:
        return Kind.STATION
    if _repeats_header(table, line):
        return Kind.TEXT
    summaries = {_summary(name) for name in names or [title]}
    # A first line has nothing to sum up.
    if above and (summaries == {"total"} or all(says(name, "whole") for name in names or [title])):
        return Kind.TOTAL
    if summaries == {"figure"} and (above or count_values(table, line) < 2):
        return Kind.FIGURE
    mentions_total = phrases("total").search(folded(title))
    if (mentions_total or not names) and _is_sum(table, line, above):
        return Kind.TOTAL
    if mentions_total and re.match("sub ?total|zwischensumme|sous total", folded(title)):
        return Kind.TOTAL
    if not count_values(table, line) and (_is_marked_note(title) or not names):
        return Kind.TEXT
    if mentions_total and above:
        table.findings.doubt(
            f"{described(table, [line])} counts as a station. If it holds totals, delete it."
        )
    return Kind.STATION


def _is_note(text: str) -> bool:
    """For a line below the last station."""
    return _is_marked_note(text) or says(text, "note") or len(text.split()) >= _SENTENCE_WORDS


def _is_marked_note(text: str) -> bool:
    opening = phrases("note").match(folded(text))
    is_marked = opening and (re.search("[:\uff1a]", text) or " " in opening[0])
    return bool(_FOOTNOTE.match(text) or is_marked)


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
    keys = {found.key for cell in line.cells.values() if (found := meaning(label(cell)))}
    if "name" in keys and len(keys) > 1:
        table.findings.report(
            table.sheet.place(line),
            "a second table begins here, with other headers. Move it to a sheet of its own.",
        )
        return True
    return False


def _is_sum(table: Table, line: Line, above: list[Line]) -> bool:
    """Whether the line's time is the sum of those of two or more lines just above it."""
    for key in speed_keys(table):
        own, total = rough_amount(label(table.cell(line, key))), 0.0
        for count, other in enumerate(reversed(above), 1):
            total += rough_amount(label(table.cell(other, key)))
            is_whole = count == len(above) or (
                count_values(table, line) and title_of(table, line) == ""
            )
            may_be_part = is_whole or phrases("total").search(folded(title_of(table, line)))
            if count > 1 and own and may_be_part and math.isclose(own, total, rel_tol=_ROUNDING):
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
        if index > last and _is_note(title):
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


def _settle_footer(table: Table, lines: list[Line], kinds: list[Kind], gaps: set[int]) -> None:
    """Below the table, a label with one number is a figure even if we do not know the label."""
    for index in range(1, len(lines)):
        follows_summary = kinds[index - 1] in (Kind.TOTAL, Kind.FIGURE)
        if (
            follows_summary
            and kinds[index] is Kind.STATION
            and _summary(title_of(table, lines[index]))
        ):
            kinds[index] = Kind.FIGURE if count_values(table, lines[index]) < 2 else Kind.UNSURE
    stations = [index for index, kind in enumerate(kinds) if kind is Kind.STATION]
    full = [
        index
        for index in stations
        if count_values(table, lines[index]) + len(names_in(table, lines[index])) > 2
        or lines[index].number in table.stores
    ]
    start = max(full, default=min(stations, default=0)) + 1
    breaks = [
        index
        for index in range(start, len(lines))
        if kinds[index] in (Kind.FIGURE, Kind.TOTAL)
        or (
            index in gaps
            and (full or index == max(gaps))
            and not kinds[index] is kinds[0] is Kind.TEXT
        )
        or _LABELLED.fullmatch(title_of(table, lines[index]))
    ]
    totals = [index for index in breaks if kinds[index] is Kind.TOTAL]
    # Totals that follow make those before them subtotals.
    breaks = [index for index in breaks if not totals or index >= totals[-1]]
    footer = range(min(breaks, default=len(lines)), len(lines))
    for index in (index for index in footer if kinds[index] is Kind.STATION):
        title = title_of(table, lines[index])
        if _LABELLED.fullmatch(title) or _summary(title) or _is_note(title):
            kinds[index] = Kind.FIGURE
    has_summary = any(kinds[index] in (Kind.FIGURE, Kind.TOTAL) for index in footer)
    unknown = [index for index in footer if kinds[index] is Kind.STATION]
    for index in unknown:
        if has_summary:
            kinds[index] = Kind.UNSURE
        elif 2 * len(full) >= len(stations) - len(unknown):
            kinds[index] = Kind.TEXT
            table.findings.report(
                table.sheet.place(lines[index]),
                f"{shown(title_of(table, lines[index]))} stands apart and has one number: is "
                "it a station, or a figure about the line? Delete it, or the empty row above it.",
            )
    apart = [lines[index] for index in unknown if kinds[index] is Kind.STATION]
    # A footer is no longer than its table.
    apart = apart if 2 * len(apart) <= len(stations) else []
    last = lines[stations[-1]] if stations else None
    if last and not footer and stations[-1] not in full:
        apart = [last] if phrases(*_SUMMARY).search(folded(title_of(table, last))) else []
    if apart:
        table.findings.doubt(
            f"counted as stations: {described(table, apart)}. Delete what is only a figure about "
            "the line."
        )
