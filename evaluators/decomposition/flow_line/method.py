"""What `flow-line` assumes, its answer for one design, and when to doubt that answer."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from evaluators import assumptions
from evaluators.decomposition.flow_line.line import block_system, measured_cell, pace
from evaluators.decomposition.solver import fixed_point
from evaluators.decomposition.solver.warm_start import WarmSolver
from evaluators.plant.bounds import ceiling
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import Feature
from evaluators.plant.flows import visits
from evaluators.result import Evaluation, Settings, assemble

SUPPORTS = frozenset(
    {
        Feature.GENERAL_TIMES,
        Feature.BREAKDOWNS,
        Feature.PARALLEL_MACHINES,
        Feature.ARRIVALS,
        Feature.SCRAP,
    }
)
ASSUMPTIONS = (
    assumptions.every_station(
        lambda station: station.machines == 1 or not station.arrival_rates,
        "one machine at a station with arrivals",
    ),
)


def warm_solver(plant: Plant) -> WarmSolver:
    return WarmSolver(plant, block_system(plant))


def evaluate(plant: Plant, design: Design, settings: Settings) -> Evaluation:
    system = block_system(plant)
    work = fixed_point.solution("flow-line", plant, design, system)
    flow = min(float(work.flows[measured_cell(plant)]), 1.0)
    blocked_times = work.state.reshape(len(plant), 2, -1)[1:, 0].sum(axis=1)
    mean_parts, blocked = np.zeros((2, len(plant)))
    mean_parts[system.station] = work.mean_parts
    blocked[system.station[:-1]] = flow * blocked_times
    flows = visits(plant)[0] * flow / pace(plant)
    found = assemble("flow-line", plant, design, flows, mean_parts=mean_parts, blocked=blocked)
    warnings = tuple(
        f"flow-line can be up to about 5 % off {where}. Check with --method accurate."
        for where in _weaknesses(plant, design, found, flow)
    )
    return replace(found, throughput=flow * ceiling(plant).throughput, warnings=warnings)


def _weaknesses(
    plant: Plant, design: Design, found: Evaluation, share_of_ceiling: float
) -> Iterator[str]:
    """A clause for each measured weak spot of the method on this line."""
    erratic = [station.name for station in plant.stations if station.cv > 1.5]
    if erratic:
        yield f"with a cv above 1.5, as at {erratic[0]}"

    places = plant.station_places(design)
    cramped = [
        station.name
        for index, station in enumerate(plant.stations)
        for beside in (index, *plant.successors[index])
        if station.machines >= 5
        and not plant.is_source[beside]
        and places[beside] < station.machines
    ]
    if cramped:
        yield f"with many parallel machines beside a small buffer, as at {cramped[0]}"

    # Such a station joins its two buffers into one, which the decomposition does not see.
    idle_both_ways = [
        station.name
        for station in found.stations
        if min(station.starved or 0, station.blocked or 0) > max(1 - share_of_ceiling, 0.15)
    ]
    if idle_both_ways:
        yield f"with a much faster station between two bottlenecks, as at {idle_both_ways[0]}"

    if len(plant) >= 20 and share_of_ceiling < 0.55:
        yield "on a long line that loses about half of its ceiling or more to small buffers"
