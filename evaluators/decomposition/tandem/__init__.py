"""`tandem`: serial lines of exponential machines, by Brandwajn and Jow (1988).

Each pair of neighbouring stations is solved as a Markov chain. The rest of the line appears in it
as rates of arrival and departure that depend on the parts at the nearer station (4), and that the
neighbouring pairs supply. With two buffers or fewer there is one pair, and the answer is exact.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from evaluators import assumptions
from evaluators.arrays import Floats
from evaluators.decomposition.solver import anderson
from evaluators.decomposition.tandem.pair import Grid, Scratch, grid_of
from evaluators.decomposition.tandem.queues import blank_queues, capacities, layout
from evaluators.decomposition.tandem.sweeps import Report, solve_line
from evaluators.errors import NotConvergedError
from evaluators.plant.bounds import ceiling
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import Feature
from evaluators.plant.flows import visits
from evaluators.plant.topology import line_order
from evaluators.result import Evaluation, Settings, assemble

# Work is counted in multiplications, of which a core does a few thousand million a second.
_MOST_WORK = 3e10
# Filling in a state's rates and reading its probability costs as much as so many.
_WORK_PER_STATE = 200
# Even a short line solves each pair about so often.
_SOLVES_OF_SHORT_LINE = 20
# Entries of one pair's band: 160 MB.
_MOST_BAND = 20_000_000
# Lines of 300 stations settle well within this, so one that has not is cycling.
_MOST_SWEEPS = 5000
# Steps that Anderson's method remembers. Older ones only make its fit ill-conditioned.
_HISTORY = 8

# Where the paper found its answers poor (example 2).
_LARGE_CAPACITY = 8
_LARGE_JUMP = 10
_NOTABLE_BLOCKING = 0.1


def _has_a_buffer(plant: Plant, design: Design) -> str | None:
    return "it needs a station with a buffer" if plant.is_source.all() else None


_never_stalls = assumptions.every_station(
    lambda station: (
        all(row[0] > 0 for row in station.rate_table)
        and all(rate > 0 for rate in station.arrival_rates[:1])
    ),
    "rates above 0 while the station that receives the parts is empty",
)


def _pairs_are_small(plant: Plant, design: Design) -> str | None:
    if line_order(plant) is None or plant.is_source.all():
        return None
    grids = _grids(plant, design)
    if _work(grids) * _solves(grids) <= _MOST_WORK and max(map(_band_size, grids)) <= _MOST_BAND:
        return None
    largest = max(range(len(grids)), key=lambda first: _band_size(grids[first]))
    names = (plant.stations[at].name for at in layout(plant).queues[largest : largest + 2])
    return (
        "it needs smaller buffers or a shorter line to answer within seconds (the largest pair of "
        f"buffers is at {' and '.join(names)})"
    )


SUPPORTS = frozenset(
    {
        Feature.BEFORE_SERVICE,
        Feature.STATE_DEPENDENT_RATES,
        Feature.ARRIVALS,
        Feature.SCRAP,
    }
)
ASSUMPTIONS = (
    assumptions.finite_buffers,
    _has_a_buffer,
    _never_stalls,
    _pairs_are_small,
)


def evaluate(plant: Plant, design: Design, settings: Settings) -> Evaluation:
    source, queues, slowest_rate, _ = layout(plant)
    report, sweeps = _solve(plant, design)

    per_part = visits(plant)[0]
    entering = report.flow[0] * slowest_rate / per_part[queues[0]]
    most_entering = ceiling(plant).loads[queues[0]] * plant.stations[queues[0]].top_rate
    flows = per_part * min(entering, most_entering / per_part[queues[0]])

    busy, blocked, mean_parts = np.ones((3, len(plant)))
    busy[queues], blocked[queues] = report.busy, report.blocked
    mean_parts[queues] = report.mean_parts
    if source is not None:
        blocked[source] = report.full[0] if plant.before_service else report.overflowing[0]
        busy[source] -= blocked[source]

    occupancy, extras = _distributions(plant, design, report) if settings.detail else (None, {})
    return assemble(
        "tandem",
        plant,
        design,
        flows,
        mean_parts=mean_parts,
        occupancy=occupancy,
        busy=busy,
        blocked=blocked,
        warnings=list(_warnings(plant, design, report.full)),
        extras={**extras, "sweeps": sweeps},
    )


def work(plant: Plant, design: Design) -> float:
    """What one evaluation costs, in the units of `simulation.pace`."""
    grids = _grids(plant, design)
    return _work(grids) * _solves(grids) / 20


def _solves(grids: list[Grid]) -> int:
    return _SOLVES_OF_SHORT_LINE + len(grids) if len(grids) > 2 else 1


def _grids(plant: Plant, design: Design) -> list[Grid]:
    after_service = not plant.before_service
    return [grid_of(*pair, after_service) for pair in pairwise(capacities(plant, design))]


def _band_size(grid: Grid) -> int:
    return grid.states * (2 * grid.reach + 1)


def _work(grids: list[Grid]) -> int:
    """Of solving each pair once."""
    return sum(grid.states * (grid.reach**2 + _WORK_PER_STATE) for grid in grids)


def _solve(plant: Plant, design: Design) -> tuple[Report, int]:
    line, grids = blank_queues(plant, design), _grids(plant, design)
    counts = int(line.capacity.max()) + 2
    scratch = Scratch(
        band=np.empty(max(map(_band_size, grids))),
        probabilities=np.empty(max(grid.states for grid in grids)),
        mass=np.empty((2, counts)),
        flow=np.empty((3, counts)),
    )
    unknowns = line.departure[0].size if plant.before_service else line.departure.size
    past = anderson.history(unknowns if len(grids) > 2 else 0, _HISTORY)
    joint_size = int((line.capacity[:-1] + 1) @ (line.capacity[1:] + 1))
    flow, busy, blocked, mean_parts, full, overflowing = np.zeros((6, len(grids)))
    report = Report(flow, busy, blocked, mean_parts, full, overflowing, np.zeros(joint_size))
    most_sweeps = min(int(_MOST_WORK / _work(grids)), _MOST_SWEEPS)
    sweeps = solve_line(line, scratch, past, most_sweeps, report)
    if sweeps < 0 or not np.isfinite(flow).all():
        raise NotConvergedError(
            f"tandem did not settle within {most_sweeps} sweeps of this line. "
            "Use --method simulation."
        )
    return report, sweeps


def _distributions(
    plant: Plant, design: Design, report: Report
) -> tuple[list[Floats], dict[str, Any]]:
    """Each station's occupancy, and the joint distributions of neighbours as a JSON key."""
    source, queues, _, _ = layout(plant)
    joints, start = [], 0
    for first, second in pairwise(capacities(plant, design)):
        stop = start + (first + 1) * (second + 1)
        joints.append(report.joint[start:stop].reshape(first + 1, second + 1))
        start = stop
    order = queues
    if source is not None:
        order = [source, *queues]
        joints.insert(0, np.outer([0.0, 1.0], joints[0].sum(axis=1)))
    marginals = {station: joint.sum(axis=1) for station, joint in zip(order, joints, strict=True)}
    names = [plant.stations[station].name for station in order]
    listed = [
        {"stations": list(pair), "probabilities": joint.tolist()}
        for pair, joint in zip(pairwise(names), joints[:-1], strict=True)
    ]
    return [marginals[station] for station in range(len(plant))], {"joint_occupancy": listed}


def _warnings(plant: Plant, design: Design, full: Floats) -> Iterator[str]:
    queues = layout(plant).queues
    if len(queues) <= 2:
        return
    for (first, second), (first_full, second_full) in zip(
        pairwise(queues), pairwise(full.tolist()), strict=True
    ):
        jumps = second_full >= max(_LARGE_JUMP * first_full, _NOTABLE_BLOCKING)
        if jumps and plant.station_places(design)[first] + 1 > _LARGE_CAPACITY:
            yield (
                f"tandem may understate the queue at {plant.stations[first].name}: its large "
                f"buffer is full {first_full:.1%} of the time, but the next, at "
                f"{plant.stations[second].name}, {second_full:.1%}. The method is known to be "
                "less accurate after such a jump. Check with --method accurate."
            )
