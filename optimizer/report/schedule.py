"""Throughput as a plant counts it: by the scheduled hour, the shift and the day."""

from typing import NamedTuple

from evaluators.plant.scaling import common_shift
from optimizer import wording
from optimizer.model import Model
from optimizer.model.working_time import (
    DAYS_IN_A_WEEK,
    HOURS_IN_A_WEEK,
    USUAL_SHIFT_HOURS,
    last_shift,
    last_station,
    working_days,
)
from optimizer.runs.result import Run

_WEEKS_IN_A_YEAR = 365.25 / 7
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
    hours = measured["hours"] if measured else USUAL_SHIFT_HOURS
    periods = (
        Period("a shift", hours * hour / (shift.share if shift else 1), hours),
        Period("a week", HOURS_IN_A_WEEK * hour),
        Period("a year", _WEEKS_IN_A_YEAR * HOURS_IN_A_WEEK * hour),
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
        ""
        if common_shift(model.plant)
        else f" of {model.plant.stations[last_station(model.plant)].name}"
    )
    rates = [(f"per scheduled hour{whose}", hour / (shift.share if shift else 1))]
    days = working_days(shift) if shift else DAYS_IN_A_WEEK
    if days == DAYS_IN_A_WEEK:
        return [*rates, ("per day", 24 * hour)]
    working_day = HOURS_IN_A_WEEK * hour / days
    return [*rates, ("per working day", working_day), ("per calendar day", 24 * hour)]
