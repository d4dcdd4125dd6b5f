"""Where a search begins: the cheapest design that is a candidate at all."""

import math

import numpy as np

from evaluators import methods
from evaluators.arrays import Floats, Ints
from evaluators.plant.topology import deadlock_cycle
from evaluators.result import Settings
from optimizer.model import Kind
from optimizer.search.space import Space
from optimizer.search.task import Task

# A plant that has no steady state with buffers of this size is taken to have none at all.
_MOST_FOR_STEADY_STATE = 1_000
# The method `closed` is not precise enough to pursue smaller gains.
_WORTH_A_PALLET = 1e-3


def cheapest_candidate(space: Space) -> Ints | None:
    """In a closed network the pallets must fit, and perhaps must not be able to fill any cycle.

    That is a covering problem. Cycles join it one by one, as solutions turn out to break them.
    """
    if space.is_candidate(space.low):
        return space.low if space.within(space.low, math.inf) else None
    if not len(space):
        return None
    from scipy.optimize import Bounds, LinearConstraint, milp

    plant, lowest = space.plant, space.lowest
    capacities = plant.capacities(lowest)

    def room_in(stations: tuple[int, ...], needed: int) -> LinearConstraint:
        inside = set(np.flatnonzero(np.isin(plant.buffer_stations, stations)).tolist())
        places: Floats = space.step * np.array(
            [sum(at in inside for at in group) for group in space.groups]
        )
        return LinearConstraint(places[None], lb=max(needed - capacities[list(stations)].sum(), 0))

    constraints = [
        room_in(tuple(range(len(plant))), plant.population(lowest) + plant.before_service),
        LinearConstraint(
            (space.width * space.step)[None], ub=space.max_places - space.places(space.low)
        ),
    ]
    while True:
        solution = milp(
            space.ranking_price * space.step / space.ranking_price.max(),
            integrality=np.ones(len(space)),
            bounds=Bounds(0, (space.high - space.low) // space.step * (space.width > 0)),
            constraints=constraints,
            options={"mip_rel_gap": 0},
        )
        if solution.x is None:
            return None
        point: Ints = space.low + np.rint(solution.x).astype(np.int64) * space.step
        cycle = deadlock_cycle(plant, space.design(point))
        if space.is_candidate(point) or cycle is None:
            return point
        constraints.append(room_in(cycle, plant.population(lowest) + 1))


def with_steady_state(task: Task, point: Ints) -> Ints | None:
    """A plant may deadlock, or an unlimited buffer grow for ever, until others are large enough."""
    space = task.space
    if not math.isnan(task.throughput(point)):
        return point
    while math.isnan(task.throughput(point)):
        larger = space.snap(point + space.strides(point, 1.0) * ~space.of_kind(Kind.POPULATION))
        if (larger == point).all() or larger.max() > _MOST_FOR_STEADY_STATE + space.low.max(
            initial=0
        ):
            return None
        point = larger
    # Doubling overshoots, so take back what is not needed, dearest first.
    for coarseness in (0.25, 0.05, 0.0):
        before = None
        while before is not point:
            before = point
            for dimension in np.argsort(-space.price * (point - space.low), kind="stable"):
                smaller = space.snap(point - np.diag(space.strides(point, coarseness))[dimension])
                if (smaller != point).any() and not math.isnan(task.throughput(smaller)):
                    point = smaller
                    break
    return point


def with_likely_population(space: Space, point: Ints, budget: float) -> Ints:
    """Let `closed` say how many free pallets suit these buffers. It is quick, and good at that."""
    pallets = space.of_kind(Kind.POPULATION) & (space.price == 0)
    if not pallets.any():
        return point
    plant, best, best_throughput = space.plant, point, 0.0
    while space.within(point, budget) and space.is_candidate(point):
        design = space.design(point)
        if methods.objection("closed", plant, design):
            break
        throughput = methods.evaluate(plant, design, "closed", Settings(detail=False)).throughput
        if throughput < best_throughput * (1 + _WORTH_A_PALLET):
            break
        best, best_throughput, point = (
            point,
            throughput,
            point + space.strides(point, 0.1) * pallets,
        )
    return best
