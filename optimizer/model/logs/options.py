"""What the user can tell `fit` about a log, and what `fit` tells back."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from optimizer.model.faults import ModelError, shown

Words = str | int | Iterable[str | int] | None
"""A list, or one text with commas between its entries."""
Pairs = str | Mapping[str, str] | Iterable[str] | None


@dataclass(frozen=True)
class Options:
    """The options of `fit`, which documents them."""

    columns: Mapping[str, str] = field(default_factory=dict)
    stations: Mapping[str, str] = field(default_factory=dict)
    """By the machine's name in the log; under "" for a log that names none."""
    stop: tuple[str, ...] = ()
    working: tuple[str, ...] = ()
    idle: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    date_order: str | None = None
    timezone: str | None = None
    unit: str | None = None
    longest_stop: float | None = None
    """In seconds."""
    sheet: str | None = None
    shift: str | None = None


@dataclass
class Account:
    """All that was done to the log's rows, and all that had to be assumed."""

    rows: int = 0
    counts: Counter[str] = field(default_factory=Counter)
    """Rows that were merged, mended or left out, by what happened to them."""
    readings: list[str] = field(default_factory=list)
    """How columns, states and working hours were understood."""
    warnings: list[str] = field(default_factory=list)

    def count(self, what: str, rows: float) -> None:
        if rows:
            self.counts[what] += int(rows)

    def counted(self) -> list[str]:
        return [f"{what[0].upper()}{what[1:]}: {rows:,}." for what, rows in self.counts.items()]


def as_words(given: Words) -> tuple[str, ...]:
    if given is None:
        return ()
    entries = [given] if isinstance(given, str | int) else given
    return tuple(text for entry in entries if (text := str(entry).strip()))


def as_pairs(given: Pairs, option: str, bare: bool = False) -> dict[str, str]:
    """`a=b,c=d`. With `bare`, a text without an equals sign is the value of the key ""."""
    if isinstance(given, Mapping):
        return {str(key).strip(): str(value).strip() for key, value in given.items()}
    pairs = {}
    for text in as_words(given):
        for entry in text.split(",") if text.count("=") > 1 else [text]:
            key, sign, value = entry.rpartition("=")
            if not sign and not bare:
                raise ModelError(f"{option}: cannot read {shown(entry)}. Write it like a=b.")
            pairs[key.strip()] = value.strip()
    return pairs
