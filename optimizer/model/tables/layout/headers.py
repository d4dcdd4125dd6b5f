"""What a column's header means."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from optimizer.model.faults import nearest
from optimizer.model.quantities import PARTS, TIME_UNITS
from optimizer.model.schema import BUFFER_KEYS, CONVEYOR_KEYS
from optimizer.model.tables.layout.vocabulary import (
    CURRENCY,
    STATIONS,
    Spelling,
    folded,
    in_english,
    keys_of,
    phrases,
    spellings,
    without,
)

FRACTION = "fraction"
# How surely a header means its key: "CT", "Ideal CT", "CT" under "Future", "Time", "Op No".
PLAIN, QUALIFIED, GROUPED, VAGUE, NUMBERED = range(5)

# Longer text is a sentence, and not worth the search.
_LONGEST_HEADER = 100
_CLOCKS = {
    **dict.fromkeys(["mm ss", "m ss", "min sec", "min s"], "mm:ss"),
    **dict.fromkeys(["hh mm", "h mm", "h min"], "h:mm"),
}
_COUNTED = rf"(?:per )?(?:{PARTS}|places?|slots?|pallets?|count|qty|number|no|n|today|current)"
_SPEED = re.compile(f"{PARTS} per ")


class Meaning(NamedTuple):
    key: str
    unit: str | None = ""
    """Such as "min", "/h", "%" or "mm:ss". None if the header has one that is not understood."""
    whose: str = ""
    """If the header says. Of a buffer: "before" or "after". Of a rate: "machine" or "station"."""
    clarity: int = PLAIN
    """Of two headers for one key, the lower wins."""
    rank: int = 0
    """The spelling's place in the vocabulary."""
    product: str = ""
    """Of a time that holds for one product."""


def holds(key: str, kind: str = STATIONS) -> str:
    return keys_of(kind)[key]["holds"]


@lru_cache(maxsize=2**15)
def meaning(header: str, kind: str = STATIONS) -> Meaning | None:
    if len(header) > _LONGEST_HEADER:
        return None
    header = unicodedata.normalize("NFKC", header).strip()
    header = re.sub(r"^#$|#(?= ?of\b)", "number ", header)
    # Splitting at capitals finds the unit in "CycleTimeSec", but garbles "mTtR (mIn)".
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", header)
    found = _meaning(header.lower(), kind)
    if not found and spaced != header:
        found = _meaning(spaced.lower(), kind)
    # "Std" is hours in German, and elsewhere a standard or a deviation.
    in_doubt = folded(spaced).endswith(" std") and not re.search("(?i)zeit|dauer", header)
    return None if found and found.key == "cycle_time" and in_doubt else found


def _meaning(header: str, kind: str) -> Meaning | None:
    bracketed = re.fullmatch(r"([^(\[]+)[(\[](.*)[)\]]\W*", header)
    # "Buffer (min)" could be minutes, so it must not pass as "Buffer min".
    if not (bracketed and bracketed[2].strip() in TIME_UNITS) and (found := _whole(header, kind)):
        return found
    if bracketed and (found := _meaning(bracketed[1], kind) or _stem(bracketed[1], kind)):
        remark = meaning(bracketed[2], kind)
        if holds(found.key, kind) in ("name", "names", "text", "hours"):
            return found
        if remark and remark.key == found.key and bracketed[2].strip() not in TIME_UNITS:
            return found._replace(unit=found.unit or remark.unit)
        unit = read_unit(found.key, bracketed[2], kind)
        # In "CT min (s)" and "MTTR std (s)", what looked like a unit is none.
        if (
            unit
            and found.unit
            and TIME_UNITS.get(unit, unit) != TIME_UNITS.get(found.unit, found.unit)
        ):
            return None
        return found._replace(unit=found.unit if unit == "" else unit)
    return None


def _stem(text: str, kind: str) -> Meaning | None:
    return next(_named(folded(text), kind), None)


def _whole(header: str, kind: str) -> Meaning | None:
    """A spelling and then a unit, perhaps with further words that say which or whose."""
    text = folded(header)
    if found := _spelled(text, kind):
        return found
    if not phrases("mean", "of_a_machine", "of_the_station", "qualifier").search(text):
        return None
    if found := _spelled(without(text, "mean"), kind):
        return found
    for whose, saying in ("machine", "of_a_machine"), ("station", "of_the_station"):
        found = _spelled(without(text, saying), kind)
        if found and found.key in ("speed", "rate"):
            return found._replace(whose=whose)
    found = _spelled(without(text, "mean", "qualifier"), kind)
    if found and holds(found.key, kind) != "name":
        return found._replace(clarity=max(found.clarity, QUALIFIED))
    return None


def _spelled(text: str, kind: str) -> Meaning | None:
    words = text.split()
    for end in range(len(words), 0, -1):
        for found in _named(" ".join(words[:end]), kind):
            rest = " ".join(words[end:])
            if holds(found.key, kind) == "name" and phrases("numbering").fullmatch(rest):
                return found._replace(clarity=NUMBERED)
            unit = read_unit(found.key, rest, kind)
            if unit is None or (found.key == "speed" and found.clarity == VAGUE and not unit):
                continue
            counts_parts = _SPEED.match(in_english(rest).removeprefix("in "))
            if found.key == "rate" and counts_parts and not text.startswith("service"):
                found = found._replace(key="speed")
            return found._replace(unit=unit)
    return _unit_alone(text) if kind == STATIONS else None


def _unit_alone(text: str) -> Meaning | None:
    """Headers such as "JPH" and "Hours"."""
    english = in_english(text)
    if _SPEED.match(english) and (unit := read_unit("speed", english)):
        # "PPM" may count defects.
        return Meaning("speed", unit, clarity=VAGUE if text == "ppm" else PLAIN)
    # Shorter words, such as "Min" and "D", mean too many things.
    is_time = len(text) > 3 and (unit := read_unit("cycle_time", english))
    return Meaning("cycle_time", unit, clarity=VAGUE) if is_time else None


def _named(text: str, kind: str) -> Iterator[Meaning]:
    def of(spelling: Spelling, whose: str = "") -> Meaning:
        clarity = VAGUE if spelling.language == "vague" else PLAIN
        return Meaning(spelling.key, "", whose, clarity, spelling.rank)

    known = spellings(kind)
    yield from map(of, known.get(text.replace(" ", ""), ()))
    for side in ("before", "after") if phrases("before", "after").search(text) else ():
        if (rest := without(text, side)) != text:
            for spelling in known.get(without(rest, "station").replace(" ", ""), ()):
                if spelling.key in (*BUFFER_KEYS, *CONVEYOR_KEYS):
                    yield of(spelling, side)


def read_unit(key: str, text: str, kind: str = STATIONS) -> str | None:
    """The unit that this text gives a column: "" for none, and None if it makes no sense."""
    quantity = holds(key, kind)
    if quantity == "share" and folded(text) == "ppm":
        return "ppm" if key == "scrap" else None
    if quantity == "money" or key == "holding_cost":
        text = re.sub(CURRENCY, " ", text.lower())
    text = in_english(text).removeprefix("in ")
    if not text:
        return ""
    if quantity == "time":
        # "Time/s" is the scientist's way to write "Time (s)".
        text = re.sub(f" ?per (?:{PARTS}|cycle)$", "", text).removeprefix("per ")
        if text in ("", "h mm ss", "hh mm ss"):
            return ""
        return text if text in TIME_UNITS else _CLOCKS.get(text)
    if quantity == "rate":
        period = re.fullmatch(rf"(?:1 |(?:per )?{PARTS} )?per (\w+)", text)
        return f"/{period[1]}" if period and period[1] in TIME_UNITS else None
    if quantity == "share":
        return (
            "%"
            if text == "%"
            else FRACTION
            if text in (FRACTION, "share", "ratio", "0 1")
            else None
        )
    if quantity == "name":
        return "" if phrases("naming").fullmatch(text) else None
    return "" if quantity in ("count", "money") and re.fullmatch(_COUNTED, text) else None


def similar_header(header: str, kind: str = STATIONS, *, of_values: bool = False) -> str | None:
    """The English spelling that this header may be a slip for."""
    known = [
        spelling.text
        for alike in spellings(kind).values()
        for spelling in alike
        if spelling.language in ("", "en")
        and not (of_values and holds(spelling.key, kind) == "name")
    ]
    words = folded(re.split(r"[(\[]", header)[0]).split()
    stem = " ".join(words[:-1] if len(words) > 1 and words[-1] in TIME_UNITS else words)
    # About one wrong letter in four, or in six of a longer header. More draws false hints.
    return None if stem in known else nearest(stem, known, 0.74 if len(stem) < 6 else 0.83)
