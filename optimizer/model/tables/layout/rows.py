"""Which lines below the headers are stations, and which are totals, figures, headings or notes."""

import math
import re
from enum import Enum
from itertools import pairwise

from optimizer.model.faults import shown
from optimizer.model.quantities import PARTS, TIME_UNITS
from optimizer.model.tables.layout.headers import meaning
from optimizer.model.tables.layout.vocabulary import folded, in_english, phrases, says, without
from optimizer.model.tables.sheets import Line, Unreadable, is_empty, is_numeric, label
from optimizer.model.tables.table import Table

_SUMMARY = ("total", "figure", "figure_or_station")
_FOOTNOTE = re.compile(r"[*†‡※]|[-=_>]{2}|\(?\d\) |\[\d\]|[¹²³]")
_LABELLED = re.compile(r".*(?:[:=]|[(\[](?:s|sec|min|h|%|pcs|\w*/\w+)[)\]])")
# A station's name is shorter than a sentence.
_SENTENCE_WORDS = 6
# A total is often shown rounded.
_ROUNDING = 0.005
_MOST_NAMED = 8


class Kind(Enum):
    STATION = "a station"
    TOTAL = "totals"
    FIGURE = "a figure about the line"
    TEXT = "a heading or a note"
    UNSURE = "no station, though it may be one"


def is_comment(line: Line) -> bool:
    first = label(line.cells.get(0))
    return first.startswith("# ") or (first.startswith("#") and len(line.cells) == 1)


def store_of(table: Table, line: Line) -> str | None:
    """ "buffer", "source" or "exit" for a line that stands for one, and None for a machine."""
    kind = label(table.cell(line, "type"))
    has_time = any(_amount(label(table.cell(line, key))) for key in _speed_keys(table))
    sizes = ("buffer", "max_buffer", "capacity")
    has_size = any(not is_empty(table.cell(line, key)) for key in sizes)
    if says(kind, "buffer") or (says(kind, "conveyor") and (has_size or not has_time)):
        return "buffer"
    if not has_time and (end := next((e for e in ("source", "exit") if says(kind, e)), None)):
        return end
    for name in () if kind else _names(table, line):
        stem = re.sub(r"[\d\s]+$|(?<=\d)[a-z]$| [a-z]$", "", folded(name))
        is_called_so = stem == "b" or phrases("buffer", "conveyor").search(stem)
        if (has_size and not has_time and is_called_so) or stem in ("buffer", "puffer"):
            return "buffer"
    return None


def sort_lines(table: Table, lines: list[Line]) -> None:
    """Fill `table.lines` and `table.skipped`, and name what is skipped."""
    lines = [line for line in lines if not all(map(is_empty, line.cells.values()))]
    kinds: list[Kind] = []
    stations: list[Line] = []
    for line in lines:
        kinds.append(_kind(table, line, stations))
        stations += [line] * (kinds[-1] is Kind.STATION)
    gaps = _gaps(table, lines)
    _settle_bare_names(table, lines, kinds, gaps)
    _settle_footer(table, lines, kinds, gaps)
    by_kind = {kind: [ln for ln, k in zip(lines, kinds, strict=True) if k is kind] for kind in Kind}
    table.lines = by_kind[Kind.STATION]
    table.skipped = {
        line.number: kind.value for kind in Kind if kind != Kind.STATION for line in by_kind[kind]
    }
    if sure := sorted(by_kind[Kind.TOTAL] + by_kind[Kind.FIGURE] + by_kind[Kind.TEXT]):
        table.findings.warn(f"skipped as totals, headings or notes: {described(table, sure)}.")
    if unsure := by_kind[Kind.UNSURE]:
        table.findings.doubt(
            f"skipped as no station: {described(table, unsure)}. A station needs a cycle time, "
            "and a place in the table above its totals."
        )
    if len(table.lines) > 3 and _is_sum(table, table.lines[-1], table.lines[:-1]):
        table.findings.doubt(
            f"{described(table, table.lines[-1:])} counts as a station, but its time is the sum "
            "of those above it. If it holds totals, delete it."
        )


def described(table: Table, lines: list[Line]) -> str:
    texts = [
        f"{table.sheet.short_place(line)} ({shown(_title(table, line)[:40])})"
        if _title(table, line)
        else table.sheet.short_place(line)
        for line in lines[:_MOST_NAMED]
    ]
    return ", ".join(texts + [f"{len(lines) - _MOST_NAMED} more"] * (len(lines) > _MOST_NAMED))


def _names(table: Table, line: Line) -> list[str]:
    columns = [column for column in table.names if column.meaning.key == "name"]
    return [text for column in columns if (text := label(line.cells.get(column.position)))]


def _title(table: Table, line: Line) -> str:
    texts = (label(cell) for cell in line.cells.values() if not is_numeric(cell))
    return next(iter(_names(table, line)), "") or next(texts, "")


def _speed_keys(table: Table) -> list[str]:
    return [key for key in table.columns if key.startswith(("cycle_time", "rate", "speed"))]


def _values(table: Table, line: Line) -> int:
    """How many of the used cells hold a number, or an attempt at one."""
    cells = [table.cell(line, key) for key in table.columns if key != "type"]
    return sum(
        is_numeric(cell) or isinstance(cell, Unreadable) or label(cell).startswith(("=", "#"))
        for cell in cells
    ) + (not is_empty(table.cell(line, "next")) and not is_numeric(table.cell(line, "next")))


def _summary(name: str) -> str | None:
    """The list of words that this name is made of, if it is one of totals or of a figure."""
    text = folded(re.sub(r"[(\[].*|[:=].*", "", name))
    for form in text, in_english(text):
        rest = in_english(without(without(form, *_SUMMARY), "filler")).split()
        if all(word in TIME_UNITS or re.fullmatch(f"{PARTS}|per|in|%", word) for word in rest):
            found = next((each for each in _SUMMARY if phrases(each).search(form)), None)
            if found:
                return "figure" if found != "total" and " " in form else found
    return None


def _kind(table: Table, line: Line, above: list[Line]) -> Kind:
    names, title = _names(table, line), _title(table, line)
    if store_of(table, line):
        return Kind.STATION
    if _repeats_header(table, line):
        return Kind.TEXT
    summaries = {_summary(name) for name in names or [title]}
    # A first line has nothing to sum up.
    if summaries == {"total"} and above:
        return Kind.TOTAL
    if summaries == {"figure"} and (above or _values(table, line) < 2):
        return Kind.FIGURE
    mentions_total = phrases("total").search(folded(title))
    if (mentions_total or not names) and _is_sum(table, line, above):
        return Kind.TOTAL
    if mentions_total and re.match("sub ?total|zwischensumme|sous total", folded(title)):
        return Kind.TOTAL
    if not _values(table, line) and (_is_note(title) or not names):
        return Kind.TEXT
    if mentions_total and above:
        table.findings.doubt(
            f"{described(table, [line])} counts as a station. If it holds totals, delete it."
        )
    return Kind.STATION


def _is_note(text: str) -> bool:
    words = folded(text)
    opening = phrases("note").match(words)
    is_marked = opening and (
        opening[0] == words or re.search("[:\uff1a]", text) or " " in opening[0]
    )
    return bool(_FOOTNOTE.match(text) or is_marked or len(text.split()) >= _SENTENCE_WORDS)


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


def _amount(text: str) -> float:
    """Roughly the number in a cell, to compare it with others."""
    found = re.search(r"\d+(?:[.,]\d+)?(?::\d\d)*", text)
    parts = found[0].replace(",", ".").split(":") if found else []
    return sum(float(part) * 60**power for power, part in enumerate(parts[::-1][:3]))


def _is_sum(table: Table, line: Line, above: list[Line]) -> bool:
    """Whether the line's time is the sum of those of two or more lines just above it."""
    for key in _speed_keys(table):
        own, total = _amount(label(table.cell(line, key))), 0.0
        for count, other in enumerate(reversed(above), 1):
            total += _amount(label(table.cell(other, key)))
            is_whole = count == len(above) or (_values(table, line) and _title(table, line) == "")
            may_be_part = is_whole or phrases("total").search(folded(_title(table, line)))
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
    bare = [i for i in stations if not _values(table, lines[i]) and not store_of(table, lines[i])]
    whole = [_title(table, lines[index]) for index in set(stations) - set(bare)]
    patterns = {re.sub(r"\d+", "0", name) for name in whole if re.search(r"\d", name)}
    last = max(set(stations) - set(bare), default=-1)
    for index in bare if whole else ():
        line, title = lines[index], _title(table, lines[index])
        has_text = any(table.cell(line, key) for key in table.columns)
        is_below = index > last and any(
            at in gaps or kinds[at] is not Kind.STATION for at in range(last + 1, index + 1)
        )
        if is_below:
            kinds[index] = Kind.UNSURE
        elif has_text or len(_names(table, line)) > 1 or re.sub(r"\d+", "0", title) in patterns:
            continue
        elif _looks_like_heading(table, line, whole):
            kinds[index] = Kind.TEXT
        elif index < last:
            kinds[index] = Kind.TEXT if index == 0 or index in gaps else Kind.UNSURE


def _looks_like_heading(table: Table, line: Line, stations: list[str]) -> bool:
    title, looks = _title(table, line), table.sheet.looks
    is_merged = any(area.top == line.number and area.right > area.left for area in looks.merged)
    bold_lines = {number for number, at in looks.bold if at == min(line.cells)}
    return (
        is_merged
        or (line.number in bold_lines and len(bold_lines) < len(stations) + 2)
        or title.endswith(":")
        or (title.isupper() and not any(name.isupper() for name in stations))
        or bool(phrases("section").search(folded(title)))
    )


def _settle_footer(table: Table, lines: list[Line], kinds: list[Kind], gaps: set[int]) -> None:
    """Below the table, a label with one number is a figure even if we do not know the label."""
    stations = [index for index, kind in enumerate(kinds) if kind is Kind.STATION]
    full = [
        index
        for index in stations
        if _values(table, lines[index]) + len(_names(table, lines[index])) > 2
        or store_of(table, lines[index])
    ]
    start = max(full, default=min(stations, default=0)) + 1
    breaks = [
        index
        for index in range(start, len(lines))
        if kinds[index] in (Kind.FIGURE, Kind.TOTAL)
        or (index in gaps and (full or index == max(gaps)))
        or _LABELLED.fullmatch(_title(table, lines[index]))
    ]
    totals = [index for index in breaks if kinds[index] is Kind.TOTAL]
    # Totals that follow make those before them subtotals.
    breaks = [index for index in breaks if not totals or index >= totals[-1]]
    footer = range(min(breaks, default=len(lines)), len(lines))
    for index in (index for index in footer if kinds[index] is Kind.STATION):
        title = _title(table, lines[index])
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
                f"{shown(_title(table, lines[index]))} stands apart and has one number, so it may "
                "be a station or a figure about the line. Delete it, or the empty row above it.",
            )
    apart = [lines[index] for index in unknown if kinds[index] is Kind.STATION]
    last = lines[stations[-1]] if stations else None
    if last and not footer and _summary(_title(table, last)) and stations[-1] not in full:
        apart = [last]
    if apart:
        table.findings.doubt(
            f"counted as stations: {described(table, apart)}. Delete what is only a figure about "
            "the line."
        )
