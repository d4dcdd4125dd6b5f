"""Numbers as people write them: `52`, `6 min`, `0:01:30`, `55/h`, `93%`."""

import math
import re
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

from optimizer.model import limits
from optimizer.model.faults import ModelError, shown

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]{1,4})?"
PARTS = r"(?:parts?|pieces?|pcs?|units?|jobs?|items?)"
PER_HOUR = r"(?:jph|uph|pph)"

_TIME_TERM = rf"({NUMBER}) ?([a-z]+)\.? ?"
_CLOCK = r"(?:([0-9]+) days?, )?([0-9]+):([0-5]?[0-9]):([0-5]?[0-9](?:\.[0-9]+)?)"
_RATE = rf"({NUMBER}) ?{PARTS}? ?(?:/|per ) ?(.+)"


class Quantity(NamedTuple):
    amount: float
    unit: str | None
    """A key of SECONDS, or None for a bare number. A rate is per this unit."""


class UnitNeededError(ModelError):
    """A value carries a unit, in a model that has none."""


TIME_UNITS = {
    spelling: quantity
    for quantity, spellings in [
        (Quantity(0.001, "s"), "ms msec millisecond milliseconds"),
        (Quantity(1, "s"), "s sec secs second seconds"),
        (Quantity(1, "min"), "min m mins minute minutes"),
        (Quantity(1, "h"), "h hr hrs hour hours"),
        (Quantity(1, "d"), "d day days"),
    ]
    for spelling in spellings.split()
}


def read_number(value: object, expected: str = "a number") -> float:
    """A finite number that is not negative."""
    if isinstance(value, str) and re.fullmatch(NUMBER, _tidy(value)):
        number = float(_tidy(value))
    elif isinstance(value, Real | Decimal) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
    else:
        raise _unreadable(value, expected)
    if not math.isfinite(number):
        raise ModelError(f"{shown(value)} is not a finite number. Write {expected}.")
    if number < 0:
        raise ModelError(f"{shown(value)} is negative. Write {expected}, without a minus sign.")
    return abs(number)


def read_time(value: object) -> Quantity:
    expected = "a time such as 52, 6 min or 0:01:30 (the units are s, min, h and d)"
    text = _tidy(value)
    if clock := re.fullmatch(_CLOCK, text):
        days, hours, minutes, seconds = map(float, clock.groups("0"))
        return Quantity(((days * 24 + hours) * 60 + minutes) * 60 + seconds, "s")
    if re.fullmatch(r"[0-9]+:[0-9.]+", text):
        raise ModelError(
            f"{shown(value)} could be hours and minutes, or minutes and seconds. "
            f"Write {text}:00 or 0:{text}."
        )
    if re.fullmatch(NUMBER, text) or not re.fullmatch(f"(?>{_TIME_TERM}){{1,4}}", text):
        return Quantity(read_number(value, expected), None)
    terms = re.findall(_TIME_TERM, text)
    if any(spelling not in TIME_UNITS for _, spelling in terms):
        raise _unreadable(value, expected)
    if any(number.startswith("-") for number, _ in terms):
        raise ModelError(f"{shown(value)} is negative. Write a time without a minus sign.")
    unit, amount = TIME_UNITS[terms[-1][1]].unit, 0.0
    for number, spelling in terms:
        one = TIME_UNITS[spelling]
        amount += read_number(number, expected) * one.amount * _ratio(one.unit, unit)
    return Quantity(amount, unit)


def read_rate(value: object) -> Quantity:
    expected = "a rate such as 0.8 or 55/h (the units are s, min, h and d)"
    found = re.fullmatch(_RATE, re.sub(f"{PER_HOUR}$", "/h", _tidy(value)))
    if not found:
        return Quantity(read_number(value, expected), None)
    try:
        period = TIME_UNITS.get(found[2]) or read_time(found[2])
        return Quantity(read_number(found[1], expected) / period.amount, period.unit)
    except (ModelError, ZeroDivisionError):
        raise _unreadable(value, f"{expected}, above 0") from None


def read_fraction(value: object, expected: str) -> float:
    """`0.25`, `25%` or `1/4`."""
    text = _tidy(value)
    if percent := re.fullmatch(f"({NUMBER}) ?%", text):
        read_number(percent[1], expected)
        # In decimal arithmetic, 90.49% is exactly the number that 0.9049 is.
        return abs(float(Decimal(percent[1]) / 100))
    if ratio := re.fullmatch("([0-9]{1,15}) ?/ ?([1-9][0-9]{0,15})", text):
        return int(ratio[1]) / int(ratio[2])
    return read_number(value, expected)


def parse_share(value: object) -> float:
    """A number from 0 to 1, perhaps written as a percentage."""
    share = read_fraction(value, "a share such as 0.25 or 25%")
    if share > 1:
        bare = share <= 100 and "%" not in _tidy(value)
        cure = f"If it is a percentage, write {share:g}%." if bare else "Write 100% or less."
        raise ModelError(f"{shown(value)} is more than the whole. {cure}")
    if 0 < share < limits.SMALLEST_SHARE:
        raise ModelError(f"{shown(value)} is below {limits.SMALLEST_SHARE:g}. Write 0, or more.")
    return share


def parse_duration(value: object, time_unit: str | None, *, allow_zero: bool = False) -> float:
    """A time in `time_unit`, which is also the unit of a bare number."""
    amount, unit = read_time(value)
    _need_unit(value, unit, time_unit)
    return _bounded(value, amount * _ratio(unit, time_unit), allow_zero)


def parse_rate(value: object, time_unit: str | None, *, allow_zero: bool = False) -> float:
    """A rate per `time_unit`."""
    amount, unit = read_rate(value)
    _need_unit(value, unit, time_unit)
    return _bounded(value, amount / _ratio(unit, time_unit), allow_zero)


def parse_amount(value: object, *, allow_zero: bool = True) -> float:
    """Money, or any other number without a unit."""
    amount = read_number(value)
    if amount > limits.MONEY:
        raise ModelError(f"{shown(value)} is too large. Write at most {limits.MONEY:g}.")
    if amount == 0 and allow_zero:
        return amount
    if amount < limits.SMALLEST:
        raise ModelError(f"{shown(value)} is too small. Write a number above 0 (at least 1e-12).")
    return amount


def parse_count(value: object, low: int, high: int, alternative: str = "") -> int:
    expected = f"a whole number from {low} to {high:,}{alternative}"
    number = read_number(value, expected)
    # A spreadsheet's formula may give 3.0000000000000004 for 3.
    if abs(number - round(number)) > 1e-9 or not low <= round(number) <= high:
        raise ModelError(f"{shown(value)} is not allowed. Write {expected}.")
    return round(number)


def _tidy(value: object) -> str:
    if not isinstance(value, str) or len(value) > limits.NAME_LENGTH:
        return ""
    return " ".join(value.lower().replace("−", "-").split())


def _ratio(unit: str | None, other: str | None) -> float:
    return SECONDS[unit] / SECONDS[other] if unit and other else 1.0


def _need_unit(value: object, unit: str | None, time_unit: str | None) -> None:
    if unit and not time_unit:
        raise UnitNeededError(
            f"{shown(value)} carries a unit, but the unit of the model's bare numbers is unknown. "
            "Set 'time_unit' to s, min, h or d, or give the first cycle time a unit "
            "(in a table, head its column like 'Cycle time (s)')."
        )


def _bounded(value: object, number: float, allow_zero: bool) -> float:
    if number == 0 and not allow_zero:
        raise ModelError(f"{shown(value)} is not allowed. Write a number above 0.")
    if number != 0 and not limits.SMALLEST <= number <= limits.LARGEST:
        raise ModelError(
            f"{shown(value)} is out of range. Times and rates must lie between "
            f"{limits.SMALLEST:g} and {limits.LARGEST:g}, in the model's time unit."
        )
    return number


def _unreadable(value: object, expected: str) -> ModelError:
    has_comma = re.search("[0-9],[0-9]", _tidy(value))
    hint = ", with a decimal point and no thousands separator" if has_comma else ""
    return ModelError(f"cannot read {shown(value)}. Write {expected}{hint}.")
