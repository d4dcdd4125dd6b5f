"""Gathering what is wrong with a model, so that the user reads it all in one message."""

import difflib
import heapq
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from evaluators.errors import BufoptError

_MOST_FAULTS = 50

Report = Callable[[str | None, str], None]
"""Takes the key at fault, if there is one, and the cause with its cure."""


class ModelError(BufoptError, ValueError):
    """A model, or a value meant for one, cannot be used. The message has a line for each fault."""


class Address(NamedTuple):
    """A cell, a row or a column of a table. Rows and columns count from 1."""

    text: str
    sheet: str | None = None
    row: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        return self.text


class InnerKey(str):
    """A key that holds a list, of whose entries one is at fault."""

    paths: Sequence[str] = ()
    """To the value and to its entry, such as "stops.0.mttr" and "stops.0"."""


class Faults:
    """The faults of one model, each with the place where the user finds it."""

    def __init__(self, source: str = "") -> None:
        self.source = source
        self.table = ""
        """The file that holds the stations, if that is a table."""
        self.cells: Sequence[Mapping[str | None, Address]] = ()
        """For each station of that table, the cell of each key, and under None the row."""
        self.top_cells: Mapping[str, Address] = {}
        """The cell of each top-level key that the table gives."""
        self.located: dict[str, tuple[str, Address | None]] = {}
        """For each fault's whole line, its cause with the cure, and its cell."""
        self._topics: set[str] = set()

    def add(
        self,
        key: str | None,
        message: str,
        place: str = "",
        file: str = "",
        address: Address | None = None,
    ) -> None:
        if not place and (cell := _cell_of(key, self.top_cells)):
            address = cell
            place, file = address.text, self.table
        where = ", ".join(filter(None, [place, "" if key is None else f"key {shown(key)}"]))
        line = ": ".join(filter(None, [file or self.source, where, message]))
        self.located[line] = message, address
        if len(self.located) >= _MOST_FAULTS:
            raise ModelError("\n".join([f"The first {_MOST_FAULTS} faults:", *self.located]))

    def at_station(self, index: int, name: str | None) -> Report:
        return partial(self._add_at_station, index, name)

    def is_first(self, topic: str) -> bool:
        """True once for each topic: one cause should not fill the message."""
        first = topic not in self._topics
        self._topics.add(topic)
        return first

    def raise_any(self) -> None:
        if self.located:
            heading = [f"{len(self.located)} faults:"] if len(self.located) > 1 else []
            raise ModelError("\n".join([*heading, *self.located]))

    def _add_at_station(self, index: int, name: str | None, key: str | None, message: str) -> None:
        place = f"station {name!r}" if name else f"station number {index + 1}"
        cell = None
        if self.cells:
            cell = _cell_of(key, self.cells[index]) or self.cells[index][None]
            place = f"{cell}, {place}" if name else cell.text
        self.add(key, message, place, self.table, cell)


def within(report: Report, key: str, index: int, label: str) -> Report:
    """For the faults of one entry of the list under `key`."""

    def report_entry(inner: str | None, message: str) -> None:
        outer = InnerKey(key)
        outer.paths = f"{key}.{index}.{inner}", f"{key}.{index}"
        report(outer, f"{label}{'' if inner is None else f', key {shown(inner)}'}: {message}")

    return report_entry


def _cell_of(key: str | None, cells: Mapping[Any, Address]) -> Address | None:
    paths = (*key.paths, key) if isinstance(key, InnerKey) else (key,)
    return next((cells[path] for path in paths if path in cells), None)


def shown(value: object) -> str:
    """A value as a message quotes it: short, and with control characters escaped."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a mapping"
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: "an empty value"}[value]
    if isinstance(value, int) and abs(value) > 10**30:
        return "a number of over 30 digits"
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:77]}…"


def listed(names: Collection[str], most: int = 12) -> str:
    quoted = [shown(name) for name, _ in zip(names, range(most), strict=False)]
    if len(names) > most:
        quoted.append(f"{len(names) - most} more")
    return " and ".join(filter(None, [", ".join(quoted[:-1]), quoted[-1]]))


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that this one is probably a misspelling of."""
    word = word.casefold()[:100]
    by_folded = {candidate.casefold(): candidate for candidate in known}
    if word in by_folded:
        return by_folded[word]
    # difflib is too slow for thousands of names, so it sees those with most letter pairs in common.
    pairs = {word[start : start + 2] for start in range(len(word) - 1)}
    likely = heapq.nlargest(200, by_folded, key=lambda text: sum(pair in text for pair in pairs))
    # Swapped letters count for more than difflib thinks: "mtfb" is "mtbf" rather than "mttf".
    swapped = [text for text in likely if sorted(text) == sorted(word)]
    matches = difflib.get_close_matches(word, swapped or likely, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def suggestion(word: str, known: Collection[str]) -> str:
    match = nearest(word, known)
    return f"Did you mean {match!r}?" if match else f"Choose from {listed(known, most=20)}."
