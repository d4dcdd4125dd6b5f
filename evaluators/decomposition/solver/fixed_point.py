"""The fixed point x = F(x) of a cell system, and what a change of each buffer would gain.

Sweeps pass news on by diffusion, so a line of n stations needs of the order of n² of them. After
a few sweeps we therefore take Newton steps on the banded Jacobian J of F, damped as
((1 + δ) I − J) step = F(x) − x. That is an implicit step of length 1/δ along the path that sweeps
would follow, so it keeps their safety far from the solution and has Newton's speed near it.
"""

import math

from evaluators.arrays import Floats, Ints
from evaluators.decomposition.solver import banded
from evaluators.decomposition.solver.building_blocks import BlockSystem, solve_block
from evaluators.decomposition.solver.newton import follow_up, linearize, newton_step
from evaluators.decomposition.solver.rival_bottlenecks import impose_flow, slowest_settled_stretch
from evaluators.decomposition.solver.workspace import (
    TOLERANCE,
    Workspace,
    find_residual,
    gather_inputs,
    restart,
    sweep,
    workspace,
)
from evaluators.errors import NotConvergedError, growing_queue
from evaluators.jit.decorators import hot_subkernel, kernel
from evaluators.jit.references import by_reference
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED

_BOLD_STEPS, _NEWTON_STEPS = 60, 300
_LAST_RESORT_CELL_SOLVES = 500_000
_MOST_DRIFT, _DRIFT_FOR_GAINS = 0.2, 1e-3
_ENDLESS_QUEUE = 1e8
_MOST_IMPOSITIONS = 12
_BOLD, _FIRM, _CAREFUL, _ONLY_SWEEPS = range(4)  # The attempts, in order.

# By attempt: the first and the least length of a step, as multiples of 1 / residual; how stale a
# slope may be, likewise; and the steps to wait before imposing a flow. Loops need short steps.
_TACTICS = ((1e4, 300.0, 100.0, 4), (100.0, 30.0, 0.0, 2), (1.0, 0.01, 0.0, _NEWTON_STEPS))


def solution(method: str, plant: Plant, design: Design, system: BlockSystem) -> Workspace:
    """Solve from a cold start, or raise the error that says why there is no answer."""
    work = workspace(system)
    if math.isnan(solve(system, plant.station_places(design), work)):
        cell = int(work.mean_parts.argmax())
        station = int(system.station[cell])
        if (
            work.mean_parts[cell] > _ENDLESS_QUEUE
            and plant.station_places(design)[station] >= UNLIMITED
        ):
            raise growing_queue(plant.stations[station].name)
        raise NotConvergedError(
            f"method {method!r} did not converge on this model. Use --method accurate."
        )
    return work


@kernel
def solve(system: BlockSystem, buffers: Ints, work: Workspace) -> float:
    """Return the throughput, or NaN if there is no convergence or a queue grows for ever."""
    return solve_within(by_reference(system), buffers, by_reference(work))


@hot_subkernel
def solve_within(system: BlockSystem, buffers: Ints, work: Workspace) -> float:
    """`solve`, for callers inside a kernel."""
    if not follow_up(system, buffers, work):
        for attempt in range(_BOLD if work.is_chain else _CAREFUL, _ONLY_SWEEPS + 1):
            if _iterate(system, buffers, work, attempt):
                break
            restart(system, work)
        else:
            return math.nan
    throughput = 0.0
    for cell in range(len(system.station)):
        if work.mean_parts[cell] > _ENDLESS_QUEUE:
            return math.nan
        throughput += system.exit_weight[cell] * work.flows[cell]
    return throughput


@kernel
def marginal_gains(
    system: BlockSystem, buffers: Ints, work: Workspace, changes: Ints, gains: Floats
) -> None:
    """After `solve`, set gains[k, i] to the throughput gained by changing buffer i alone by
    changes[k, i]. One adjoint solve serves all: each then costs one cell, not a fixed point."""
    gains_within(by_reference(system), buffers, by_reference(work), changes, gains)


@hot_subkernel
def gains_within(
    system: BlockSystem, buffers: Ints, work: Workspace, changes: Ints, gains: Floats
) -> None:
    """`marginal_gains`, for callers inside a kernel."""
    linearize(system, buffers, work, 1e-9, _DRIFT_FOR_GAINS)
    adjoint = work.throughput_slope
    banded.solve_transposed(work.band, adjoint)
    for cell in range(len(system.station)):
        station, start = system.station[cell], system.output_start[cell]
        gather_inputs(system, cell, work)
        for kind in range(len(changes)):
            gain = 0.0
            if changes[kind, station] != 0:
                places = buffers[station] + changes[kind, station]
                flow, _ = solve_block(system.parameters, cell, places, work.inputs, work.outputs)
                gain = system.exit_weight[cell] * (flow - work.flows[cell])
                for index in range(start, system.output_stop[cell]):
                    gain += adjoint[index] * (work.outputs[index - start] - work.image[index])
            gains[kind, station] = gain


@hot_subkernel
def _iterate(system: BlockSystem, buffers: Ints, work: Workspace, attempt: int) -> bool:
    if attempt == _ONLY_SWEEPS:
        for _ in range(_LAST_RESORT_CELL_SOLVES // len(system.sweep)):
            if not sweep(system, buffers, work) > TOLERANCE:
                break
        return find_residual(system, buffers, work) <= 100 * TOLERANCE

    change = math.inf
    while True:  # Sweep for as long as that is the quicker way.
        before, change = change, sweep(system, buffers, work)
        if not TOLERANCE < change < 0.3 * before:
            break

    first_reach, least_reach, staleness, patience = _TACTICS[attempt]
    reach, residual, impositions, undisturbed = first_reach, math.inf, 0, 0
    for _ in range(_BOLD_STEPS if attempt == _BOLD else _NEWTON_STEPS):
        before, residual = residual, find_residual(system, buffers, work)
        if not residual > TOLERANCE:
            break
        undisturbed += 1
        # The wait grows each time, so that imposing cannot undo the steps for ever.
        stalled = residual > 0.4 * before and undisturbed > patience + impositions
        if stalled and impositions < _MOST_IMPOSITIONS:
            first, last, flow = slowest_settled_stretch(work, residual)
            if flow < math.inf:
                impose_flow(system, buffers, work, first, last, flow)
                reach, residual, undisturbed = first_reach, math.inf, 0
                impositions += 1
                continue
        for cell in range(len(work.flows)):
            work.earlier_flows[cell] = work.flows[cell]
        reach = max(reach / 4, least_reach) if residual > before else min(reach * 2, 1e4)
        if before == math.inf or residual > 0.1 * before:
            linearize(
                system, buffers, work, residual / reach, min(staleness * residual, _MOST_DRIFT)
            )
        newton_step(work)
        sweep(system, buffers, work)
    return residual <= TOLERANCE
