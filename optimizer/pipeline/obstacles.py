"""Why a goal cannot be met, and what can be had instead."""

import numpy as np

from evaluators.arrays import Ints
from evaluators.plant.bounds import ceiling
from evaluators.plant.times import Distribution
from optimizer import wording
from optimizer.errors import InfeasibleError
from optimizer.model import Goal, Kind, Model, limits
from optimizer.search.objective import NEGLIGIBLE
from optimizer.search.space import Space
from optimizer.search.target import longest_run
from optimizer.search.task import Task


def _rate(model: Model, throughput: float) -> str:
    """In the model's unit, as a target is typed, and per hour too if that unit is seconds."""
    own = wording.number(throughput, 5) + (f"/{model.time_unit}" if model.time_unit else "")
    shown = wording.rate(throughput, model.time_unit, 5)
    return own if own == shown else f"{shown} ({own})"


def _limiting_station(model: Model) -> str:
    top = ceiling(model.plant)
    name = model.plant.stations[top.station].name
    return f"the arrivals at {name!r}" if top.by_arrivals else f"station {name!r}"


def _always_waits(model: Model) -> bool:
    """Whether some time has no upper bound, so that finite buffers only approach the ceiling."""
    unbounded = any(
        each.fails
        or each.arrival_rates
        or each.distribution not in (Distribution.CONSTANT, Distribution.UNIFORM)
        for each in model.plant.stations
    )
    return (
        unbounded
        and bool(model.plant.buffers)
        and not model.plant.has_unlimited_buffer(model.today)
    )


def check_target(model: Model, goal: Goal) -> None:
    top = ceiling(model.plant).throughput
    reachable = top * (1 - NEGLIGIBLE if _always_waits(model) else 1 + NEGLIGIBLE)
    if goal.target is not None and goal.target > reachable:
        raise InfeasibleError(
            f"the target of {_rate(model, goal.target)} cannot be met: even with unlimited buffers "
            f"the throughput is at most {_rate(model, top)}, held there by "
            f"{_limiting_station(model)}. Lower the target, or add capacity there."
        )


def _needed_for(space: Space, cheapest: Ints) -> str:
    if (cheapest == space.low).all():
        return "the lower bounds alone"
    if space.model.plant.closed:
        return "room for the pallets alone"
    return "keeping an unlimited buffer from growing for ever"


def over_budget(space: Space, cheapest: Ints, budget: float) -> InfeasibleError:
    return InfeasibleError(
        f"the budget of {wording.money(budget)} cannot be kept: the cheapest allowed design costs "
        f"{wording.money(float(space.cost(cheapest)))}, for {_needed_for(space, cheapest)}."
    )


def too_few_places(space: Space, cheapest: Ints | None) -> InfeasibleError:
    if cheapest is None:
        return InfeasibleError("the pallets fit in no design within the buffers' bounds.")
    return InfeasibleError(
        f"--max-places {space.max_places:g} cannot be kept: the cheapest allowed design has "
        f"{space.places(cheapest)} places, for {_needed_for(space, cheapest)}."
    )


def out_of_reach(task: Task, best: Ints) -> InfeasibleError:
    """For the best design found, which misses the target or breaks a limit."""
    space, goal, model = task.space, task.objective.goal, task.space.model
    measures = longest_run(task, best, goal.target or 0.0)
    if np.isnan(measures.throughput).any():
        return InfeasibleError("within the goal, an unlimited buffer would grow for ever.")
    throughput, wip, lead_time, _ = measures.means()[0].tolist()
    found = (
        f"throughput {_rate(model, throughput)}, WIP {wording.number(wip)} and lead time "
        f"{wording.duration(lead_time, model.time_unit)}, with "
        f"{wording.plural(int(space.places(best)), 'place')}"
    )
    in_the_way = [
        f"{option} {limit:g}"
        for option, limit, value in (
            ("--max-wip", goal.max_wip, wip),
            ("--max-lead-time", goal.max_lead_time, lead_time),
        )
        if limit is not None and value > 0.8 * limit
    ]
    if task.clock.cut_short:
        return InfeasibleError(
            f"the goal was not met within the time limit. The best design so far has {found}."
        )
    if task.objective.excess(measures)[0] > 0 or goal.target is None:
        return InfeasibleError(
            f"{' and '.join(in_the_way)} cannot be kept. The nearest design found has {found}."
        )
    in_the_way += _reached_bounds(space, best) or ([] if in_the_way else [_limiting_station(model)])
    return InfeasibleError(
        f"the target of {_rate(model, goal.target)} cannot be met. The best design found has "
        f"{found}. In the way: {'; '.join(in_the_way)}."
    )


def _reached_bounds(space: Space, point: Ints) -> list[str]:
    model, reached = space.model, []
    if space.places(point) + space.step.min(initial=1) > space.max_places:
        reached.append(f"--max-places {space.max_places:g}")
    design = space.design(point)
    at_bound = [
        each.target
        for at, each in model.decided(Kind.BUFFER)
        if not each.is_unlimited
        and design[at] + each.step > (limits.PLACES if each.high is None else each.high)
    ]
    if at_bound:
        more = f" and {len(at_bound) - 5} more" if len(at_bound) > 5 else ""
        reached.append(f"'max_buffer' at {', '.join(at_bound[:5])}{more}")
    for at, pallets in model.decided(Kind.POPULATION):
        if design[at] == pallets.high:
            reached.append(f"the population of {pallets.high}")
    return reached
