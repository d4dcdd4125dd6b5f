"""Finding the headers of a sheet: in one row or two, or down its first column."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from optimizer.model.tables.layout.headers import (
    GROUPED,
    NUMBERED,
    VAGUE,
    Meaning,
    meaning,
    read_unit,
)
from optimizer.model.tables.layout.vocabulary import (
    STATIONS,
    folded,
    further_sheets,
    settings,
    without,
)
from optimizer.model.tables.sheets import Line, Sheet, is_empty, is_numeric, label

# Enough for any title block and any real table, and few enough to search at once.
LINES_SEARCHED = 100
_COLUMNS_SEARCHED = 200
_SPEEDS = ("cycle_time", "rate", "speed")


@dataclass(frozen=True)
class Glossary:
    """What headers mean on one sheet."""

    kind: str = STATIONS
    assigned: Mapping[str, Meaning | None] = field(default_factory=dict)
    """The user's own headers, folded. None leaves a column unused."""
    products: Sequence[str] = ()

    def meaning(self, header: str) -> Meaning | None:
        if self.assigned and folded(header) in self.assigned:
            return self.assigned[folded(header)]
        for product in sorted(self.products, key=len, reverse=True):
            before, named, after = f" {folded(header)} ".partition(f" {folded(product)} ")
            found = meaning(f"{before} {after}", self.kind) if named else None
            if found and found.key == "cycle_time":
                return found._replace(product=product)
        return meaning(header, self.kind)

    def is_enough(self, keys: set[str]) -> bool:
        if self.kind == STATIONS:
            return "name" in keys and not keys.isdisjoint(_SPEEDS)
        return keys.issuperset(further_sheets()[self.kind]["needs"])


class Header(NamedTuple):
    sheet: Sheet
    """The one that was searched, or that one transposed."""
    lines: tuple[Line, ...]
    labels: dict[int, str]
    meanings: dict[int, Meaning]
    is_complete: bool

    @property
    def score(self) -> tuple[int, ...]:
        """First by the keys that it gives, then by their units and by columns told apart."""
        meanings = self.meanings.values()
        units = sum(bool(found.unit) for found in meanings)
        distinct = len({(found.key, found.clarity) for found in meanings})
        return self.is_complete, len({found.key for found in meanings}), units, distinct


def find_header(sheet: Sheet, glossary: Glossary) -> Header | None:
    """The first header of a whole table, or else the one that comes nearest."""
    candidates = []
    for header in _headers(sheet, glossary):
        # A title block may hold "Process", "Takt time" and a number in one line.
        if header.is_complete and not any(map(_has_numbers, header.lines)):
            return header
        candidates.append(header)
    if glossary.kind == STATIONS and (across := _across(sheet, glossary)):
        candidates.append(across)
    return max(candidates, key=lambda each: (each.score, len(each.labels)), default=None)


def _across(sheet: Sheet, glossary: Glossary) -> Header | None:
    """The headers of a table that has a station in each column."""
    for start, line in enumerate(sheet.lines[:LINES_SEARCHED]):
        below = sheet.lines[start + 1 : start + 2]
        if len(line.cells) < 2 or not below:
            continue
        corner = glossary.meaning(label(line.cells.get(min(below[0].cells))))
        if (corner and corner.key == "name") or min(line.cells) > min(below[0].cells):
            turned = sheet.transposed(sheet.lines[start : start + _COLUMNS_SEARCHED])
            header = next(_headers(turned, glossary))
            if header.is_complete and len(sheet.lines) <= start + _COLUMNS_SEARCHED:
                return header
    return None


def _has_numbers(line: Line) -> bool:
    return any(is_numeric(cell) and "/" not in label(cell) for cell in line.cells.values())


def _headers(sheet: Sheet, glossary: Glossary) -> Iterator[Header]:
    """For each line, the best header that it makes alone or with a neighbour."""
    lines = sheet.lines[:LINES_SEARCHED]
    for index, line in enumerate(lines):
        options = [_header(sheet, (line,), glossary)]
        above, below = lines[max(index - 1, 0)], lines[min(index + 1, len(lines) - 1)]
        if options[0].meanings and _may_stack(line, below):
            stacked = _header(sheet, (line, below), glossary)
            if _splits_columns(options[0], below):
                yield stacked
                continue
            if options[0].is_complete or not _header(sheet, (below,), glossary).is_complete:
                options.append(stacked)
        if options[0].meanings and _may_stack(above, line):
            options.append(_header(sheet, (above, line), glossary))
        yield max(options, key=lambda header: header.score)


def _may_stack(top: Line, below: Line) -> bool:
    first = folded(label(next(iter(top.cells.values())))).replace(" ", "_")
    is_title = list(top.cells) == [0] or (first in settings() and len(top.cells) <= 2)
    has_numbers = _has_numbers(top) or _has_numbers(below)
    return below.number == top.number + 1 and not is_title and not has_numbers


def _splits_columns(header: Header, below: Line) -> bool:
    """Whether the line holds subheaders, such as "Manual" and "Auto" under "Cycle time"."""
    named = [at for at, found in header.meanings.items() if found.key == "name"]
    if not named or any(at in below.cells for at in named):
        return False
    return any(
        at in below.cells and at + 1 in below.cells and at + 1 not in header.labels
        for at in header.labels
    )


def _header(sheet: Sheet, lines: tuple[Line, ...], glossary: Glossary) -> Header:
    labels, meanings = {}, {}
    above = _spread(sheet, *lines) if len(lines) == 2 else {}
    own = {at: label(cell) for at, cell in islice(lines[-1].cells.items(), _COLUMNS_SEARCHED)}
    for at in sorted(above.keys() | own.keys()):
        top, text = above.get(at, ""), "" if is_empty(own.get(at)) else own[at]
        labels[at] = f"{top} {text}".strip()
        found = _stacked(top, text, glossary) if top and text else glossary.meaning(labels[at])
        if found:
            meanings[at] = found
    keys = {found.key for found in meanings.values()}
    if glossary.kind == STATIONS and "name" not in keys and not keys.isdisjoint(_SPEEDS):
        # The names may stand under an empty corner, or be no more than a numbering.
        numbers = [at for at, found in meanings.items() if found.key == "order"]
        corner = [] if min(labels) == 0 or any(map(_has_numbers, lines)) else [min(labels) - 1]
        after = sheet.lines[sheet.lines.index(lines[-1]) + 1 :][:1]
        for at in [*numbers, *(at for at in corner for line in after if at in line.cells)][:1]:
            meanings[at] = Meaning("name", clarity=NUMBERED)
            labels.setdefault(at, "")
            keys.add("name")
    return Header(sheet, lines, labels, meanings, glossary.is_enough(keys))


def _spread(sheet: Sheet, top: Line, below: Line) -> dict[int, str]:
    """The upper header of each column. One that is merged stands in its first column only."""
    merged = {area.left: area.right for area in sheet.looks.merged if area.top == top.number}
    labels = {}
    for start, cell in islice(top.cells.items(), _COLUMNS_SEARCHED):
        labels[start] = label(cell)
        at = start + 1
        while start in below.cells and at in below.cells and at not in top.cells:
            if merged and at > merged.get(start, start):
                break
            labels[at] = label(cell)
            at += 1
    return labels


def _stacked(top: str, text: str, glossary: Glossary) -> Meaning | None:
    for header in f"{top} {text}", text:
        if folded(header) in glossary.assigned:
            return glossary.meaning(header)
    upper, lower = glossary.meaning(top), glossary.meaning(text)
    stem, _, unit = top.replace("[", "(").partition("(")
    if upper and (below := read_unit(upper.key, text, glossary.kind)):
        if upper.unit in ("", below):
            return (glossary.meaning(f"{stem} ({text})") or upper)._replace(unit=below)
        return upper._replace(unit=None) if folded(text) != "min" else None
    found = glossary.meaning(f"{stem} {text}")
    if not found or found.unit is None:
        found = glossary.meaning(f"{text} {stem}") or found
    if upper and upper.key == "name" and lower and lower.key != "order":
        found = lower if lower.key != "name" else found or lower
    elif not found and lower and not (lower.clarity == VAGUE and (upper or _is_unit(text))):
        found = lower._replace(
            clarity=max(lower.clarity, GROUPED) if lower.key != "name" else lower.clarity
        )
    elif not found and upper and not without(folded(text), "mean", "qualifier"):
        found = upper
    if found and found.unit == "" and unit:
        return found._replace(unit=read_unit(found.key, unit, glossary.kind) or "")
    return found


def _is_unit(text: str) -> bool:
    return bool(read_unit("cycle_time", text))
