"""The values of keys that are more than one number: names, words, routes and rate tables."""

import re
import unicodedata
from collections.abc import Mapping

from evaluators.plant.stations import UNLIMITED
from evaluators.plant.times import Distribution
from optimizer.model import limits
from optimizer.model.faults import ModelError, shown, suggestion
from optimizer.model.quantities import (
    SECONDS,
    TIME_UNITS,
    parse_count,
    parse_rate,
    parse_share,
    read_fraction,
)

EXIT, SCRAP = "exit", "scrap"
RateTable = tuple[tuple[float, ...], ...]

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
    words = {kind.value: kind.value for kind in list(Distribution)[:5]}
    words |= {"deterministic": "constant", "fixed": "constant", "log-normal": "lognormal"}
    return Distribution(_parse_word(value, words, "a distribution that is offered"))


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


def parse_places(value: object) -> int:
    if isinstance(value, str) and value.strip().lower() == "unlimited":
        return UNLIMITED
    return parse_count(value, 0, limits.PLACES, ", or unlimited")


def parse_routes(value: object) -> dict[str, float]:
    """Shares by name, as given: whether they sum to 1 is checked with the names."""
    if isinstance(value, list) or value == {}:
        raise ModelError("write one name, or shares by name such as {Fix: 5%, exit: 95%}.")
    if not isinstance(value, dict):
        return {parse_name(value): 1.0}
    shares, problems = {}, []
    for name, share in value.items():
        try:
            if parse_name(name) in shares:
                raise ModelError("it is given twice. Keep one.")
            shares[parse_name(name)] = parse_share(share)
        except ModelError as error:
            problems.append(f"share of {shown(name)}: {error}")
    if problems:
        raise ModelError(" And ".join(problems[:5]))
    return shares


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
