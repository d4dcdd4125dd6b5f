"""Throughput as a plant counts it: by the scheduled hour, the shift and the day."""

import math
from typing import NamedTuple

from evaluators.plant.definition import Plant
from evaluators.plant.scaling import common_shift
from evaluators.plant.shifts import Shift
from optimizer import wording
from optimizer.model import Model
from optimizer.runs.result import Run

_HOURS_IN_A_WEEK, _DAYS_IN_A_WEEK, _WEEKS_IN_A_YEAR = 168, 7, 365.25 / 7
_USUAL_SHIFT_HOURS = 8.0
# Nobody plans in less than a handful of parts, so a slow line is counted over a longer period.
_FEWEST_PARTS = 5


class Period(NamedTuple):
    name: str
    """Such as "a shift"."""
    length: float
    """The calendar time in which the plant works one, in the model's time unit."""
    shift_hours: float | None = None


def output_period(run: Run, model: Model) -> Period:
    """A shift, unless the model has no unit of time or makes next to nothing in one."""
    if model.time_unit is None:
        return Period("per time unit", 1.0)
    hour, shift = wording.converted(1, "h", model.time_unit), last_shift(model.plant)
    measured = ((run.output or {}).get("recommended") or {}).get("shift")
    hours = measured["hours"] if measured else _USUAL_SHIFT_HOURS
    periods = (
        Period("a shift", hours * hour / (shift.share if shift else 1), hours),
        Period("a week", _HOURS_IN_A_WEEK * hour),
        Period("a year", _WEEKS_IN_A_YEAR * _HOURS_IN_A_WEEK * hour),
    )
    rate = run.recommended.throughput
    return next((each for each in periods if rate * each.length >= _FEWEST_PARTS), periods[0])


def scheduled_rates(model: Model) -> list[tuple[str, float]]:
    """With shifts: what else a throughput is counted per, and the factor that gives it."""
    shift = last_shift(model.plant)
    if model.time_unit is None or not any(each.shift for each in model.plant.stations):
        return []
    hour = wording.converted(1, "h", model.time_unit)
    whose = (
        "" if common_shift(model.plant) else f" of {model.plant.stations[_last(model.plant)].name}"
    )
    rates = [(f"per scheduled hour{whose}", hour / (shift.share if shift else 1))]
    days = working_days(shift) if shift else _DAYS_IN_A_WEEK
    if days == _DAYS_IN_A_WEEK:
        return [*rates, ("per day", 24 * hour)]
    working_day = _HOURS_IN_A_WEEK * hour / days
    return [*rates, ("per working day", working_day), ("per calendar day", 24 * hour)]


def last_shift(plant: Plant) -> Shift | None:
    return plant.stations[_last(plant)].shift


def weekly_hours(shift: Shift) -> float:
    return _HOURS_IN_A_WEEK * shift.share


def working_days(shift: Shift) -> int:
    """Days begin when the longest pause ends, so that a night shift counts once."""
    day, periods = shift.week / _DAYS_IN_A_WEEK, shift.periods
    ends_before = [periods[-1][1] - shift.week, *(end for _, end in periods[:-1])]
    _, origin = max(
        (start - end, start) for (start, _), end in zip(periods, ends_before, strict=True)
    )
    days = set()
    for start, end in periods:
        first, last = (round((moment - origin) / day, 9) for moment in (start, end))
        days |= {each % _DAYS_IN_A_WEEK for each in range(math.floor(first), math.ceil(last))}
    return len(days)


def _last(plant: Plant) -> int:
    """The station at which throughput is counted."""
    return max(range(len(plant)), key=lambda at: (plant.stations[at].exit_share, -at))
