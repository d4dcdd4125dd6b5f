"""Why a goal cannot be met, and what can be had instead."""

import numpy as np

from evaluators.arrays import Ints
from evaluators.plant.bounds import ceiling
from evaluators.plant.times import Distribution
from optimizer import wording
from optimizer.errors import InfeasibleError
from optimizer.improvement.shortfall import what_would_reach
from optimizer.model import Goal, Kind, Model, limits
from optimizer.search.equipment import best_equipped
from optimizer.search.objective import NEGLIGIBLE
from optimizer.search.space import Space
from optimizer.search.target import longest_run
from optimizer.search.task import Task

# A limit is named as an obstacle if the best design comes this near to it.
_NEAR_ITS_LIMIT = 0.8


def _rate(model: Model, throughput: float) -> str:
    """In the model's unit, as a target is typed, and per hour too if that unit is seconds."""
    own = wording.number(throughput, 5) + (f"/{model.time_unit}" if model.time_unit else "")
    shown = wording.rate(throughput, model.time_unit, 5)
    return own if own == shown else f"{shown} ({own})"


def _always_waits(model: Model) -> bool:
    """Whether some time has no upper bound, so that finite buffers only approach the ceiling."""
    plant, bounded = (
        model.plant,
        (Distribution.CONSTANT, Distribution.UNIFORM, Distribution.TRIANGULAR),
    )
    times = (
        time
        for station in plant.stations
        for machine in station.kinds_of_machine
        for time in (*machine.cycle_times, *(stop.repair for stop in machine.stops))
    )
    unbounded = any(time.distribution not in bounded for time in times) or any(
        station.arrival_rates and station.arrival_cv for station in plant.stations
    )
    return unbounded and bool(plant.buffers) and not plant.has_unlimited_buffer(model.today)


def check_target(space: Space, target: float | None) -> None:
    plant = None if target is None else best_equipped(space)
    if target is None or plant is None:
        return
    model, top = space.model, ceiling(plant)
    if target > top.throughput * (1 - NEGLIGIBLE if _always_waits(model) else 1 + NEGLIGIBLE):
        offered = " and all that is on offer" * bool(space.is_equipment.any())
        cure = what_would_reach(plant, target) or "add capacity there"
        raise InfeasibleError(
            f"the target of {_rate(model, target)} cannot be met: even with unlimited buffers"
            f"{offered} the throughput is at most {_rate(model, top.throughput)}, held there by "
            f"{top.cause}. Lower the target, or {cure}."
        )


def _needed_for(space: Space, cheapest: Ints) -> str:
    if (cheapest == space.low).all():
        return "the lower bounds alone"
    if space.model.plant.closed:
        return "room for the pallets alone"
    return (
        "keeping an unlimited buffer from growing for ever"
        if space.has_open_queue
        else "keeping the plant from deadlock"
    )


def over_budget(task: Task, cheapest: Ints) -> InfeasibleError:
    space, goal, model = task.space, task.objective.goal, task.space.model
    cost, standing = float(space.cost(cheapest)), model.cost(model.today)
    if goal.spend is not None:
        return InfeasibleError(
            f"spending {wording.money(goal.spend, model.currency)} is not enough: the cheapest "
            f"allowed design adds {wording.money(cost - standing, model.currency)}, for "
            f"{_needed_for(space, cheapest)}."
        )
    budget = task.objective.budget
    hint = " A budget counts what stands today too; --spend counts only new money."
    return InfeasibleError(
        f"the budget of {wording.money(budget, model.currency)} cannot be kept: the cheapest "
        f"allowed design costs {wording.money(cost, model.currency)}, for "
        f"{_needed_for(space, cheapest)}.{hint * (model.has_baseline and standing > budget)}"
    )


def too_few_stops(
    model: Model, goal: Goal, needed: float, cause: InfeasibleError
) -> InfeasibleError:
    return InfeasibleError(
        f"a chance of {goal.confidence or 0:.0%} cannot be had. So few stops were observed that "
        f"the model must make {_rate(model, needed)} for it, and {cause} A longer log would narrow "
        "the doubt, and without --confidence the run gives the chance that the target has."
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
        return InfeasibleError(
            "within the goal, an unlimited buffer would grow for ever."
            if space.has_open_queue
            else "within the goal, every design found deadlocks."
        )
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
        if limit is not None and value > _NEAR_ITS_LIMIT * limit
    ]
    if task.clock.cut_short:
        return InfeasibleError(
            f"the goal was not met within the time limit. The best design so far has {found}."
        )
    if task.objective.excess(measures)[0] > 0 or goal.target is None:
        return InfeasibleError(
            f"{' and '.join(in_the_way)} cannot be kept. The nearest design found has {found}."
        )
    in_the_way += _reached_bounds(space, best) or (
        [] if in_the_way else [ceiling(space.plant).cause]
    )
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
        reached.append(f"'max_buffer' at {wording.some_of(at_bound, 5)}")
    for at, pallets in model.decided(Kind.POPULATION):
        if design[at] == pallets.high:
            reached.append(f"the population of {pallets.high}")
    for at, each in enumerate(model.decisions):
        if each.kind in (Kind.CARRIERS, Kind.CREW) and design[at] == each.high:
            reached.append(f"the {each.high} of {each.target!r}")
    return reached
