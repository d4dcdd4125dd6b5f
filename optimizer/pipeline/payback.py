"""What a design earns in a year over today's, and how soon that pays for what it adds."""

from dataclasses import replace

import numpy as np

from evaluators.errors import BufoptError
from evaluators.plant.bounds import ceiling
from evaluators.plant.capacity import shift_share
from optimizer.model import Goal, Model
from optimizer.model.quantities import SECONDS
from optimizer.runs.result import Allocation, Payback

_HOURS_A_YEAR = 365 * 24


def check_payback(model: Model, goal: Goal) -> None:
    """Before the search, so that no answer is lost to a missing figure."""
    if goal.margin is None:
        return
    if model.time_unit is None:
        raise BufoptError("--margin: a payback needs the model's 'time_unit'. Set it.")
    if goal.part_value is not None:
        raise BufoptError(
            "--margin: with --part-value, costs are per time unit, so there is no payback. "
            "Give one of the two."
        )
    if goal.hours_per_year is None and not any(each.shift for each in model.plant.stations):
        raise BufoptError(
            "--margin: a payback needs the hours worked in a year. Give --hours-per-year, such as "
            "4000 for two shifts, or a 'shift' in the model."
        )


def hours_per_year(model: Model, goal: Goal) -> float | None:
    """As given, or else the shift plan in every week of the year."""
    if goal.margin is None:
        return None
    return goal.hours_per_year or _HOURS_A_YEAR * _working_share(model)


def with_payback(
    model: Model, goal: Goal, design: Allocation, today: Allocation | None
) -> Allocation:
    hours = hours_per_year(model, goal)
    if hours is None or goal.margin is None or model.time_unit is None or today is None:
        return design
    # Estimates are held against estimates, so that the method's bias cancels.
    more = design.throughput - today.throughput
    if design.validation and today.validation:
        more = design.validation.throughput - today.validation.throughput
    per_working_hour = more * SECONDS["h"] / SECONDS[model.time_unit] / _working_share(model)
    yearly_gain = per_working_hour * hours * goal.margin
    months = 12 * (design.new_cost or 0.0) / yearly_gain if yearly_gain > 0 else None
    return replace(design, payback=Payback(yearly_gain, months))


def _working_share(model: Model) -> float:
    """Of the calendar, at the station from which most good parts leave."""
    plant = model.plant
    leaving = ceiling(plant).flows * plant.column("exit_share")
    return shift_share(plant.stations[int(np.argmax(leaving))])
