"""The hours and days in which a plant makes its output."""

import math

from evaluators.plant.definition import Plant
from evaluators.plant.shifts import Shift

HOURS_IN_A_WEEK, DAYS_IN_A_WEEK = 168, 7
USUAL_SHIFT_HOURS = 8.0


def last_shift(plant: Plant) -> Shift | None:
    return plant.stations[last_station(plant)].shift


def weekly_hours(shift: Shift) -> float:
    return HOURS_IN_A_WEEK * shift.share


def working_days(shift: Shift) -> int:
    """Days begin when the longest pause ends, so that a night shift counts once."""
    day, periods = shift.week / DAYS_IN_A_WEEK, shift.periods
    ends_before = [periods[-1][1] - shift.week, *(end for _, end in periods[:-1])]
    _, origin = max(
        (start - end, start) for (start, _), end in zip(periods, ends_before, strict=True)
    )
    days = set()
    for start, end in periods:
        first, last = (round((moment - origin) / day, 9) for moment in (start, end))
        days |= {each % DAYS_IN_A_WEEK for each in range(math.floor(first), math.ceil(last))}
    return len(days)


def last_station(plant: Plant) -> int:
    """The station at which throughput is counted."""
    return max(range(len(plant)), key=lambda at: (plant.stations[at].exit_share, -at))
