"""The values of keys that are more than one number: names, words, routes and rate tables."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from evaluators.plant.stations import UNLIMITED, FailureClock, Routing
from evaluators.plant.times import Distribution
from optimizer.model import limits
from optimizer.model.definition import Demand
from optimizer.model.faults import ModelError, shown, suggestion
from optimizer.model.quantities import (
    PARTS,
    SECONDS,
    TIME_UNITS,
    parse_amount,
    parse_count,
    parse_rate,
    parse_share,
    read_fraction,
)

EXIT, SCRAP = "exit", "scrap"
RateTable = tuple[tuple[float, ...], ...]
Value = TypeVar("Value")
_HOURS_IN_A_LEAP_YEAR = 366 * 24

# Also what reorders or breaks a line of text, and what XML and UTF-8 cannot hold.
CONTROL_CHARACTER = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)


def parse_name(value: object) -> str:
    if isinstance(value, list | dict) or value is None:
        raise ModelError(f"{shown(value)} is not a name. Write text, in quotes if it has brackets.")
    name = unicodedata.normalize("NFC", str(value)).strip()
    if not name:
        raise ModelError("the name is empty. Write one.")
    if CONTROL_CHARACTER.search(name):
        raise ModelError(f"{shown(name)} holds a control character. Remove it.")
    if len(name) > limits.NAME_LENGTH:
        raise ModelError(f"{shown(name)} is too long. Use {limits.NAME_LENGTH} characters at most.")
    return name


def name_in(entry: object) -> str | None:
    with suppress(ModelError):
        return parse_name(entry.get("name")) if isinstance(entry, dict) else None
    return None


def parse_names(value: object) -> list[str]:
    names = [parse_name(name) for name in (value if isinstance(value, list) else [value])]
    if not names:
        raise ModelError("the list is empty. Write at least one name.")
    if twice := [name for name, times in Counter(names).items() if times > 1]:
        raise ModelError(f"{shown(twice[0])} is given twice. Keep one.")
    return names


def parse_texts(value: Any) -> tuple[str, ...]:
    texts = value if isinstance(value, list) else [value]
    if not all(isinstance(text, str) for text in texts):
        raise ModelError("write a sentence, or a list of them, in quotes.")
    return tuple(CONTROL_CHARACTER.sub(" ", text).strip() for text in texts)


def parse_station_name(value: object) -> str:
    name = parse_name(value)
    if name in (EXIT, SCRAP):
        raise ModelError(f"{name!r} is reserved for parts that leave. Choose another name.")
    return name


def parse_time_unit(value: object) -> str:
    units = {spelling: one.unit for spelling, one in TIME_UNITS.items() if one.amount == 1}
    unit = units.get(str(value).strip().lower())
    if unit is None:
        raise ModelError(f"{shown(value)} is not a time unit. Write one of {', '.join(SECONDS)}.")
    return unit


def parse_blocking(value: object) -> str:
    kinds = {kind: kind for kind in ("after-service", "before-service")}
    return _parse_word(value, kinds, "a kind of blocking")


def parse_distribution(value: object) -> Distribution:
    words = {kind.value: kind.value for kind in Distribution}
    words |= {"deterministic": "constant", "fixed": "constant", "log-normal": "lognormal"}
    return Distribution(_parse_word(value, words, "a distribution that is offered"))


def parse_clock(value: object) -> FailureClock:
    words = {"working": "working", "elapsed": "elapsed"}
    return FailureClock(_parse_word(value, words, "a failure clock"))


def parse_dispatch(value: object) -> Routing:
    rules = (Routing.LEAST_FULL, Routing.PRIORITY, Routing.ROUND_ROBIN)
    return Routing(_parse_word(value, {str(rule): rule.value for rule in rules}, "a dispatch rule"))


def parse_sequence(value: object) -> str:
    words = {"lots": "lots", "random": "random", "fixed": "lots", "cyclic": "lots"}
    return _parse_word(value, words, "a sequence")


def _parse_word(value: object, words: Mapping[str, str], kind: str) -> str:
    word = "-".join(str(value).lower().replace("_", " ").split())
    if word not in words:
        known = list(dict.fromkeys(words.values()))
        raise ModelError(f"{shown(value)} is not {kind}. {suggestion(word, known)}")
    return words[word]


def parse_cv(value: object) -> float:
    cv = read_fraction(value, "the standard deviation over the mean, such as 0.3")
    if cv and not limits.SMALLEST_CV <= cv <= limits.LARGEST_CV:
        raise ModelError(
            f"{shown(value)} is out of range. Write the standard deviation over the mean: "
            f"0, or from {limits.SMALLEST_CV:g} to {limits.LARGEST_CV:g}."
        )
    return cv


def parse_availability(value: object) -> float:
    share = parse_share(value)
    if share == 0:
        raise ModelError("a machine that is never up makes nothing. Write a share above 0.")
    return share


def parse_confidence(value: object) -> float:
    chance = parse_share(value)
    if not 0 < chance < 1:
        raise ModelError(f"{shown(value)} cannot be promised. Write a chance such as 90%.")
    return chance


def parse_hours_per_year(value: object) -> float:
    bare = re.sub(r" ?h(ours?)?$", "", value) if isinstance(value, str) else value
    hours = parse_amount(bare, allow_zero=False)
    if hours > _HOURS_IN_A_LEAP_YEAR:
        raise ModelError(f"a year has no {hours:,g} hours. Write those worked, such as 4000.")
    return hours


def parse_demand(value: object) -> Demand:
    text = " ".join(value.lower().split()) if isinstance(value, str) else ""
    found = re.fullmatch(rf"([^a-z/]+){PARTS}? ?(?:/|per |a ) ?(shift|day|d)", text)
    if not found and re.search("[a-df-z/]", text):
        raise ModelError(f"cannot read {shown(value)}. Write parts like 420/shift or 1200/day.")
    parts = parse_amount(found[1] if found else value, allow_zero=False)
    return Demand(parts, "day" if found and found[2] != "shift" else "shift")


def parse_places(value: object, low: int = 0, high: int = limits.PLACES) -> int:
    if isinstance(value, str) and value.strip().lower() == "unlimited":
        return UNLIMITED
    return parse_count(value, low, high, ", or unlimited")


def parse_machines(value: object) -> int | list[dict[str, Any]]:
    if not isinstance(value, list):
        return parse_places(value, 1, limits.MACHINES)
    if not 0 < len(value) <= limits.MACHINES:
        raise ModelError(f"list from 1 to {limits.MACHINES:,} machines, or give their number.")
    if not all(isinstance(entry, dict | None) for entry in value):
        raise ModelError("write how each machine differs, like [{}, {cycle_time: 240}].")
    return [entry or {} for entry in value]


def parse_entries(value: Any) -> tuple[dict[str, Any], ...]:
    """A list of mappings. One alone needs no list around it."""
    entries = value if isinstance(value, list) else [value]
    for entry in entries:
        if not isinstance(entry, dict):
            raise ModelError(f"found {shown(entry)}. Write entries like '- {{name: A, …}}'.")
    if len(entries) > limits.ENTRIES:
        raise ModelError(f"{len(entries):,} entries are too many. Give {limits.ENTRIES} at most.")
    return tuple(entries)


def parse_by_name(
    value: Mapping[str, object], parse: Callable[[object], Value], noun: str = "value"
) -> dict[str, Value]:
    parsed, problems = {}, []
    for name, entry in value.items():
        try:
            if parse_name(name) in parsed:
                raise ModelError("it is given twice. Keep one.")
            parsed[parse_name(name)] = parse(entry)
        except ModelError as error:
            problems.append(f"{noun} of {shown(name)}: {error}")
    if problems or not parsed:
        raise ModelError(" And ".join(problems[:5]) or "the braces are empty. Give values by name.")
    return parsed


def parse_one_or_by_name(
    value: object, time_unit: str | None, parse: Callable[[object, str | None], Value]
) -> Value | dict[str, Value]:
    if isinstance(value, dict):
        return parse_by_name(value, lambda entry: parse(entry, time_unit))
    return parse(value, time_unit)


def parse_next(value: object) -> dict[str, float] | list[str]:
    """Shares by name, whose sum is checked with the names; or a list of names to choose among."""
    if isinstance(value, dict):
        return parse_by_name(value, parse_share, "share")
    names = parse_names(value)
    return names if len(names) > 1 else {names[0]: 1.0}


def parse_counts(value: object) -> dict[str, int]:
    """Parts by station, of an assembly or a disassembly. A list has one of each."""
    if isinstance(value, dict):
        return parse_by_name(value, partial(parse_count, low=1, high=limits.BATCH), "count")
    return dict.fromkeys(parse_names(value), 1)


def parse_products(value: object) -> dict[str, float]:
    if not isinstance(value, dict):
        raise ModelError(
            "write each product with the size of its lots, like {Left: 80, Right: 40}."
        )
    if len(value) > limits.ENTRIES:
        raise ModelError(f"{len(value):,} products are too many. Give {limits.ENTRIES} at most.")
    return parse_by_name(value, _parse_lot, "lot")


def _parse_lot(value: object) -> float:
    lot = read_fraction(value, "a number of parts")
    if not limits.SMALLEST_SHARE <= lot <= limits.COUNT:
        raise ModelError(f"write a number above 0 and up to {limits.COUNT:,}, or drop the product.")
    return lot


def parse_arrivals(value: object, time_unit: str | None) -> tuple[float, ...]:
    rates = _parse_rates(value, time_unit)
    if rates[0] == 0:
        raise ModelError(
            "no part would ever arrive at the empty station. Start with a rate above 0, "
            "or remove the key."
        )
    return rates


def parse_rate_table(value: object, time_unit: str | None) -> float | RateTable:
    """A plain rate, or a rectangular table in which short rows repeat their last entry."""
    if not isinstance(value, list):
        return parse_rate(value, time_unit)
    rows = [_parse_rates(row, time_unit) for row in value or [[]]]
    width = max(map(len, rows))
    _check_entries(width * len(rows))
    if any(row[0] == 0 for row in rows):
        raise ModelError(
            "a rate of 0 would stop the station for ever. Write rates above 0; only a table "
            "of rows may hold 0, and not in its first column."
        )
    return tuple(row + row[-1:] * (width - len(row)) for row in rows)


def _parse_rates(value: object, time_unit: str | None) -> tuple[float, ...]:
    entries = value if isinstance(value, list) else [value]
    if not entries:
        raise ModelError("the list is empty. Write at least one rate.")
    _check_entries(len(entries))
    return tuple(parse_rate(entry, time_unit, allow_zero=True) for entry in entries)


def _check_entries(count: int) -> None:
    if count > limits.RATE_TABLE_ENTRIES:
        raise ModelError(
            f"{count:,} rates are too many. Give at most {limits.RATE_TABLE_ENTRIES:,}: "
            "the last one holds for all larger counts."
        )
