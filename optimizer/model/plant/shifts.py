"""Shifts as people write them: "Mon-Fri 06:00-14:00, 14:30-22:00; Sat 06:00-12:00"."""

import re
from collections.abc import Iterable
from typing import Any

from evaluators.plant.shifts import Shift
from optimizer.model.faults import ModelError, shown
from optimizer.model.quantities import SECONDS

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY, _WEEK = 24 * 60, 7 * 24 * 60
_GROUPS = {"daily": range(7), "weekdays": range(5), "weekends": range(5, 7)}
_ALWAYS = ("always", "24/7")
_CLOCK = r"([0-9]{1,2})[:.]([0-9]{2})(?::00)? ?([ap]m)?"
_HOURS = re.compile(rf"{_CLOCK}-{_CLOCK}[ ,]*")
_NAMES = re.compile(r"([a-z]+)\.?(?:-([a-z]+)\.?)?[ ,:/]*")
_CURE = 'Write days and hours like "Mon-Fri 06:00-14:00, 14:30-22:00; Sat 06:00-12:00", or always.'

Period = tuple[int, int]
"""In minutes from Monday 00:00."""


def parse_shift(value: Any, time_unit: str | None) -> Shift:
    texts = value if isinstance(value, list) else [value]
    if not texts or not all(isinstance(text, str) for text in texts):
        raise ModelError(f"cannot read {shown(value)}. {_CURE}")
    periods = _joined(period for text in texts for period in _periods(text))
    if not periods:
        raise ModelError(f"the shift has no hours. {_CURE}")
    if time_unit is None and periods != [(0, _WEEK)]:
        raise ModelError(
            "a shift needs the unit of the model's times. Set 'time_unit' to s, min, h or d."
        )
    minute = 60 / SECONDS[time_unit or "min"]
    return Shift(tuple((start * minute, end * minute) for start, end in periods), _WEEK * minute)


def shift_text(shift: Shift) -> str:
    """As `parse_shift` reads it. Hours past midnight stand under the day on which they begin."""
    periods = [(round(start / shift.week * _WEEK), round(end / shift.week * _WEEK))
               for start, end in shift.periods]  # fmt: skip
    if periods == [(0, _WEEK)]:
        return _ALWAYS[0]
    if periods[0][0] == 0 and periods[-1][1] == _WEEK:
        periods = [*periods[1:-1], (periods[-1][0], _WEEK + periods[0][1])]
    hours: list[list[str]] = [[] for _ in _DAYS]
    for start, end in periods:
        for begin in range(start, end, _DAY):
            finish = min(end, begin + _DAY) % _DAY or _DAY
            hours[begin // _DAY % 7].append(f"{_clock(begin % _DAY)}-{_clock(finish)}")
    runs: list[list[int]] = []
    for day in range(7):
        if day and hours[day] == hours[day - 1]:
            runs[-1].append(day)
        else:
            runs.append([day])
    return "; ".join(
        "-".join(dict.fromkeys(_DAYS[day][:3].title() for day in (run[0], run[-1])))
        + f" {', '.join(hours[run[0]])}"
        for run in runs
        if hours[run[0]]
    )


def _clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def _periods(text: str) -> Iterable[Period]:
    tidy = re.sub(r" ?(?:[-–—−]|\bto\b) ?", "-", " ".join(text.replace("\n", ";").lower().split()))
    if tidy in _ALWAYS:
        yield 0, _WEEK
        return
    # Days hold for all hours after them, until other days are named.
    days, named, has_hours = list(range(7)), False, True
    for section in re.sub(r"\band\b|&", ",", tidy).split(";"):
        rest = section.strip(" ,")
        while rest:
            if found := _HOURS.match(rest):
                start, end = _minutes(*found.groups()[:3]), _minutes(*found.groups()[3:])
                if start == end and not named:
                    raise ModelError(f"{shown(found[0].strip(' ,'))} ends as it starts. {_CURE}")
                length = (end - start) % _DAY or _DAY
                yield from ((day * _DAY + start, day * _DAY + start + length) for day in days)
                has_hours = True
            elif found := _NAMES.match(rest):
                days = [*([] if has_hours else days), *_days(found[1], found[2])]
                named, has_hours = True, False
            else:
                raise ModelError(f"cannot read {shown(rest)} in the shift. {_CURE}")
            rest = rest[found.end() :]
        if not has_hours:
            if re.search("[0-9]", section):
                raise ModelError(f"in {shown(text)}, days follow their hours. {_CURE}")
            yield from ((day * _DAY, (day + 1) * _DAY) for day in days)
            has_hours = True


def _minutes(hour: str, minute: str, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    if int(minute) > 59 or hours * 60 + int(minute) > _DAY or (half and int(hour) > 12):
        raise ModelError(f"{hour}:{minute} is no time of day. Write from 00:00 to 24:00.")
    return hours * 60 + int(minute)


def _days(first: str, last: str | None) -> list[int]:
    if first in _GROUPS and not last:
        return list(_GROUPS[first])
    start, end = _day(first), _day(last or first)
    return [(start + step) % 7 for step in range((end - start) % 7 + 1)]


def _day(word: str) -> int:
    for day, name in enumerate(_DAYS):
        if len(word) > 1 and name.startswith(word):
            return day
    raise ModelError(f"{shown(word)} is no day of the week. {_CURE}")


def _joined(periods: Iterable[Period]) -> list[Period]:
    """Within one week, with those that touch or overlap made one."""
    pieces = []
    for start, end in periods:
        pieces += [(start, min(end, _WEEK)), (max(start - _WEEK, 0), end - _WEEK)]
    joined: list[Period] = []
    for start, end in sorted(piece for piece in pieces if piece[0] < piece[1]):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined
