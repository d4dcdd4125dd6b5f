"""The spread of a shift's and a day's output, and the chance of meeting a demand in one."""

from typing import Any

import numpy as np

from evaluators.arrays import Floats
from evaluators.errors import BufoptError, DesignError
from evaluators.plant.definition import Design, Plant
from evaluators.simulation.analysis import effort, output
from optimizer import wording
from optimizer.model import Demand, Model
from optimizer.model.working_time import USUAL_SHIFT_HOURS, last_shift, weekly_hours, working_days

# Days simulated. A range needs a few hundred shifts; a chance to two points, thousands of days.
_DAYS, _DAYS_FOR_A_CHANCE, _FEWEST_DAYS = 150, 2_500, 28
# In work of about 6 ns a unit: a fifth of a second unasked, and five if a demand is given.
_WORK, _WORK_FOR_A_CHANCE = 3e7, 8e8
# Nine periods in ten lie between these.
_RANGE = (0.05, 0.95)


def check_demand(model: Model, demand: Demand | None) -> None:
    if demand and model.time_unit is None:
        raise BufoptError("--demand: a shift's output needs the model's 'time_unit'. Set it.")


def shift_output(
    model: Model, design: Design, throughput: float, demand: Demand | None, seed: tuple[int, ...]
) -> dict[str, dict[str, Any]] | None:
    """By "shift" and "day", both in the working time of the station at which output is counted.
    None where the model has no unit of time, or where nobody asked and it would take long."""
    if model.time_unit is None or not throughput > 0:
        return None
    plant, plan = model.plant_for(design), last_shift(model.plant)
    day_hours = weekly_hours(plan) / working_days(plan) if plan else 24.0
    shifts = max(round(day_hours / USUAL_SHIFT_HOURS), 1)
    day = wording.converted(day_hours, "h", model.time_unit) / (plan.share if plan else 1)
    wanted, work = (_DAYS_FOR_A_CHANCE, _WORK_FOR_A_CHANCE) if demand else (_DAYS, _WORK)
    affordable = int(work / (shifts * output.work_per_period(plant, throughput * day / shifts)))
    if affordable < _FEWEST_DAYS and not demand:
        return None
    days = max(min(wanted, affordable), _FEWEST_DAYS)
    warm_up = int(effort.parts_to_fill(plant, design) / (throughput * day)) + 1
    moments = np.arange(warm_up * shifts, (warm_up + days) * shifts + 1, dtype=np.float64)
    moments *= day / shifts
    try:
        made = output.made_by(plant, design, _on_the_calendar(plant, moments), throughput, seed)
    except DesignError:
        return None
    periods = {"shift": (1, day_hours / shifts), "day": (shifts, day_hours)}
    return {
        name: _spread(np.diff(made[::count]), throughput * day * count / shifts)
        | {"hours": hours}
        | _chance(np.diff(made[::count]), demand if demand and demand.period == name else None)
        for name, (count, hours) in periods.items()
    }


def _on_the_calendar(plant: Plant, moments: Floats) -> Floats:
    """When the last station has worked the share of its plan that these moments are of all time. A
    plant with one plan for all has it stretched over the whole week already."""
    plan = last_shift(plant)
    if plan is None:
        return moments
    starts, ends = np.transpose(plan.periods)
    worked = np.cumsum([0.0, *(ends - starts)])
    # Just before the moment, so that a shift's end stays on its own day.
    weeks, within = np.divmod(moments * (1 - 1e-12), plan.week)
    period = np.searchsorted(worked, within * plan.share, "right") - 1
    return np.asarray(weeks * plan.week + starts[period] + within * plan.share - worked[period])


def _spread(made: Floats, mean: float) -> dict[str, Any]:
    low, high = np.quantile(made, _RANGE).tolist()
    return {"mean": mean, "low": low, "high": high, "simulated": len(made)}


def _chance(made: Floats, demand: Demand | None) -> dict[str, Any]:
    if demand is None:
        return {"demand": None, "chance": None}
    return {"demand": demand.parts, "chance": float(np.mean(made >= demand.parts))}
