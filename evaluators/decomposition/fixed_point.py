"""The fixed point x = F(x) of a cell system, and what a change of each buffer would gain.

Sweeps pass news on by diffusion, so a line of n stations needs of the order of n² of them. After
a few sweeps we therefore take Newton steps on the banded Jacobian J of F, damped as
((1 + δ) I − J) step = F(x) − x. That is an implicit step of length 1/δ along the path that sweeps
would follow, so it keeps their safety far from the solution and has Newton's speed near it.

A long line has one more trap. Between two rival bottlenecks lies a front, with starved stations on
one side and blocked ones on the other. It must travel all the way to the lesser bottleneck, and
each step moves it by a few cells. When steps stall, we therefore take the least flow that has
settled anywhere and impose it on the rest of the line, which leaves no front.
"""

import math
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.compiled import hot_subkernel, kernel
from evaluators.decomposition import banded
from evaluators.decomposition.cells import CellSystem, solve_cell
from evaluators.errors import NotConvergedError, growing_queue
from evaluators.network import UNLIMITED, Design, Network
from evaluators.references import by_reference

TOLERANCE = 1e-10
_BOLD_STEPS, _NEWTON_STEPS = 60, 300
_BROYDEN_STEPS = 20
_LAST_RESORT_CELL_SOLVES = 500_000
_DIFFERENCE, _SMALL_INPUT = 1e-7, 0.01
_MOST_DRIFT, _DRIFT_FOR_GAINS = 0.2, 1e-3
_ENDLESS_QUEUE = 1e8
_MOST_IMPOSITIONS = 12
_BOLD, _FIRM, _CAREFUL, _ONLY_SWEEPS = range(4)  # The attempts, in order.

# By attempt: the first and the least length of a step, as multiples of 1 / residual; how stale a
# slope may be, likewise; and the steps to wait before imposing a flow. Loops need short steps.
_TACTICS = ((1e4, 300.0, 100.0, 4), (100.0, 30.0, 0.0, 2), (1.0, 0.01, 0.0, _NEWTON_STEPS))


class Workspace(NamedTuple):
    """A solver's state and scratch arrays. Solving again with one is a warm start."""

    state: Floats
    flows: Floats
    """By cell, at the solution."""
    mean_parts: Floats
    image: Floats
    """F(state)."""
    step: Floats
    band: Floats
    """The factors of (1 + δ) I − J."""
    slopes: Floats
    """By input of a cell: of its flow, and then of each of its outputs."""
    sloped_inputs: Floats
    sloped_places: Ints
    """Where the slopes were taken."""
    throughput_slope: Floats
    inputs: Floats
    outputs: Floats
    earlier_flows: Floats
    earlier_steps: Floats
    is_chain: bool
    """Whether each cell reads only the cells numbered one less and one more."""


def workspace(system: CellSystem) -> Workspace:
    size, cells = len(system.first_state), len(system.station)
    reader = np.repeat(np.arange(cells), np.diff(system.input_start))
    lowest = system.output_start[np.maximum(reader - 1, 0)]
    beyond = system.output_stop[np.minimum(reader + 1, cells - 1)]
    in_order = (np.diff(system.output_start) > 0).all()
    nearby = ((lowest <= system.input_index) & (system.input_index < beyond)).all()
    most_outputs = int((system.output_stop - system.output_start).max(initial=0))
    return Workspace(
        state=system.first_state.copy(),
        flows=np.zeros(cells),
        mean_parts=np.zeros(cells),
        image=np.zeros(size),
        step=np.zeros(size),
        band=np.zeros((size, 2 * system.bandwidth + 1)),
        slopes=np.zeros((len(reader), 1 + most_outputs)),
        sloped_inputs=np.zeros(len(reader)),
        sloped_places=np.full(cells, -1, dtype=np.int64),
        throughput_slope=np.zeros(size),
        inputs=np.zeros(int(np.diff(system.input_start).max(initial=0))),
        outputs=np.zeros(most_outputs),
        earlier_flows=np.zeros(cells),
        earlier_steps=np.zeros((_BROYDEN_STEPS + 1, size)),
        is_chain=bool(in_order and nearby),
    )


def solution(method: str, network: Network, design: Design, system: CellSystem) -> Workspace:
    """Solve from a cold start, or raise the error that says why there is no answer."""
    work = workspace(system)
    if math.isnan(solve(system, design.buffers, work)):
        cell = int(work.mean_parts.argmax())
        station = int(system.station[cell])
        if work.mean_parts[cell] > _ENDLESS_QUEUE and design.buffers[station] >= UNLIMITED:
            raise growing_queue(network.stations[station].name)
        raise NotConvergedError(
            f"method {method!r} did not converge on this model. Use --method accurate."
        )
    return work


@kernel
def solve(system: CellSystem, buffers: Ints, work: Workspace) -> float:
    """Return the throughput, or NaN if there is no convergence or a queue grows for ever."""
    return solve_within(by_reference(system), buffers, by_reference(work))


@hot_subkernel
def solve_within(system: CellSystem, buffers: Ints, work: Workspace) -> float:
    """`solve`, for callers inside a kernel."""
    if not _follow_up(system, buffers, work):
        for attempt in range(_BOLD if work.is_chain else _CAREFUL, _ONLY_SWEEPS + 1):
            if _iterate(system, buffers, work, attempt):
                break
            _restart(system, work)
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
    system: CellSystem, buffers: Ints, work: Workspace, changes: Ints, gains: Floats
) -> None:
    """After `solve`, set gains[k, i] to the throughput gained by changing buffer i alone by
    changes[k, i]. One adjoint solve serves all: each then costs one cell, not a fixed point."""
    gains_within(by_reference(system), buffers, by_reference(work), changes, gains)


@hot_subkernel
def gains_within(
    system: CellSystem, buffers: Ints, work: Workspace, changes: Ints, gains: Floats
) -> None:
    """`marginal_gains`, for callers inside a kernel."""
    _linearize(system, buffers, work, 1e-9, _DRIFT_FOR_GAINS)
    adjoint = work.throughput_slope
    banded.solve_transposed(work.band, adjoint)
    for cell in range(len(system.station)):
        station, start = system.station[cell], system.output_start[cell]
        gather_inputs(system, cell, work)
        for kind in range(len(changes)):
            gain = 0.0
            if changes[kind, station] != 0:
                places = buffers[station] + changes[kind, station]
                flow, _ = solve_cell(system.parameters, cell, places, work.inputs, work.outputs)
                gain = system.exit_weight[cell] * (flow - work.flows[cell])
                for index in range(start, system.output_stop[cell]):
                    gain += adjoint[index] * (work.outputs[index - start] - work.image[index])
            gains[kind, station] = gain


@hot_subkernel
def _follow_up(system: CellSystem, buffers: Ints, work: Workspace) -> bool:
    """Near an earlier solution its factors still serve, with Broyden's corrections (in the product
    form of Kelley 1995). If they do not, leave the state as it was and return False."""
    state, step, steps = work.state, work.step, work.earlier_steps
    if len(state) == 0 or work.band[0, system.bandwidth] == 0:  # Nothing is factored yet.
        return False
    for index in range(len(state)):
        steps[-1, index] = state[index]
    first_residual = math.inf
    for count in range(len(steps) - 1):
        residual = _apply(system, buffers, work)
        if residual <= TOLERANCE:
            return True
        first_residual = residual if count == 0 else first_residual
        if not residual <= first_residual * 2.0 ** (2 - count):
            break
        for index in range(len(state)):
            step[index] = work.image[index] - state[index]
        banded.solve(work.band, step)
        scale = 1.0
        for earlier in range(count):
            along = _share_along(step, steps[earlier])
            if earlier + 1 == count:
                scale = 1 / (1 - along)
            else:
                for index in range(len(state)):
                    step[index] += along * steps[earlier + 1, index]
        for index in range(len(state)):
            steps[count, index] = scale * step[index]
            state[index] = max(state[index] + steps[count, index], 0.0)
    if not residual < 0.01 * first_residual:
        for index in range(len(state)):
            state[index] = steps[-1, index]
    return False


@hot_subkernel
def _share_along(vector: Floats, direction: Floats) -> float:
    product = square = 0.0
    for index in range(len(vector)):
        product += vector[index] * direction[index]
        square += direction[index] * direction[index]
    return product / square


@hot_subkernel
def _iterate(system: CellSystem, buffers: Ints, work: Workspace, attempt: int) -> bool:
    if attempt == _ONLY_SWEEPS:
        for _ in range(_LAST_RESORT_CELL_SOLVES // len(system.sweep)):
            if not _sweep(system, buffers, work) > TOLERANCE:
                break
        return _apply(system, buffers, work) <= 100 * TOLERANCE

    change = math.inf
    while True:  # Sweep for as long as that is the quicker way.
        before, change = change, _sweep(system, buffers, work)
        if not TOLERANCE < change < 0.3 * before:
            break

    first_reach, least_reach, staleness, patience = _TACTICS[attempt]
    reach, residual, impositions, undisturbed = first_reach, math.inf, 0, 0
    for _ in range(_BOLD_STEPS if attempt == _BOLD else _NEWTON_STEPS):
        before, residual = residual, _apply(system, buffers, work)
        if not residual > TOLERANCE:
            break
        undisturbed += 1
        # The wait grows each time, so that imposing cannot undo the steps for ever.
        stalled = residual > 0.4 * before and undisturbed > patience + impositions
        if stalled and impositions < _MOST_IMPOSITIONS:
            first, last, flow = _slowest_settled_stretch(work, residual)
            if flow < math.inf:
                _impose_flow(system, buffers, work, first, last, flow)
                reach, residual, undisturbed = first_reach, math.inf, 0
                impositions += 1
                continue
        for cell in range(len(work.flows)):
            work.earlier_flows[cell] = work.flows[cell]
        reach = max(reach / 4, least_reach) if residual > before else min(reach * 2, 1e4)
        if before == math.inf or residual > 0.1 * before:
            _linearize(
                system, buffers, work, residual / reach, min(staleness * residual, _MOST_DRIFT)
            )
        _newton_step(work)
        _sweep(system, buffers, work)
    return residual <= TOLERANCE


@hot_subkernel
def _slowest_settled_stretch(work: Workspace, residual: float) -> tuple[int, int, float]:
    """The first cell, last cell and flow of a stretch whose flow is level and has stopped moving.

    The flow is infinite if there is none.
    """
    flows, first, least = work.flows, 0, math.inf
    for cell in range(2, len(flows) - 2):
        flow, unevenness = flows[cell], 0.0
        for near in range(cell - 2, cell + 3):
            unevenness = max(unevenness, abs(flows[near] - flow))
        moved = abs(flow - work.earlier_flows[cell])
        if flow < least and max(25 * unevenness, moved) < 0.1 * residual * flow:
            first, least = cell, flow
    last, margin = first, 0.1 * residual * least
    while first > 0 and abs(flows[first - 1] - least) <= margin:
        first -= 1
    while last < len(flows) - 1 and abs(flows[last + 1] - least) <= margin:
        last += 1
    return first, last, least


@hot_subkernel
def _impose_flow(
    system: CellSystem, buffers: Ints, work: Workspace, first: int, last: int, flow: float
) -> None:
    """Rebuild the chain outside a stretch as if that stretch held it to `flow`."""
    for index in range(len(work.state)):
        if not system.output_start[first] <= index < system.output_stop[last]:
            work.state[index] = 0.0
    for edge, outward, count in ((first, -1, first), (last, 1, len(work.flows) - 1 - last)):
        for passes in range(4):  # Outward and back, twice.
            for at in range(count):
                cell = edge + outward * (count - at if passes % 2 else 1 + at)
                tries = 4 if passes % 2 else 2
                _hold_to_flow(system, buffers, work, cell, cell - outward, flow, tries)


@hot_subkernel
def _hold_to_flow(
    system: CellSystem, buffers: Ints, work: Workspace, cell: int, by: int, flow: float, tries: int
) -> None:
    """Scale the delays that cell `by` passes to `cell` until it has `flow`, by the secant rule."""
    excess, factor = math.nan, 0.99
    for attempt in range(tries + 1):
        _update(system, cell, buffers, work, work.state)
        before, excess = excess, flow / work.flows[cell] - 1
        if attempt == tries or excess == before or abs(excess) < 1e-5:
            break
        if attempt > 0:
            factor = min(max(1 + excess * (factor - 1) / factor / (before - excess), 0.25), 2.0)
        for at in range(system.input_start[cell], system.input_start[cell + 1]):
            if system.output_start[by] <= system.input_index[at] < system.output_stop[by]:
                work.state[system.input_index[at]] *= factor


@hot_subkernel
def _restart(system: CellSystem, work: Workspace) -> None:
    for index in range(len(work.state)):
        work.state[index] = system.first_state[index]


@hot_subkernel
def gather_inputs(system: CellSystem, cell: int, work: Workspace) -> None:
    first = system.input_start[cell]
    for at in range(system.input_start[cell + 1] - first):
        work.inputs[at] = work.state[system.input_index[first + at]]


@hot_subkernel
def _update(system: CellSystem, cell: int, buffers: Ints, work: Workspace, into: Floats) -> float:
    """Solve one cell, store its outputs in `into`, and return how far they are from the state."""
    gather_inputs(system, cell, work)
    work.flows[cell], work.mean_parts[cell] = solve_cell(
        system.parameters, cell, buffers[system.station[cell]], work.inputs, work.outputs
    )
    start, distance = system.output_start[cell], 0.0
    for index in range(start, system.output_stop[cell]):
        output = work.outputs[index - start]
        distance = _larger(distance, abs(output - work.state[index]) / (1 + output))
        into[index] = output
    return distance


@hot_subkernel
def _larger(first: float, second: float) -> float:
    """Unlike `max`, keep a NaN, so that it is never taken for convergence."""
    return first if first > second or math.isnan(first) else second


@hot_subkernel
def _sweep(system: CellSystem, buffers: Ints, work: Workspace) -> float:
    change = 0.0
    for cell in system.sweep:
        change = _larger(change, _update(system, cell, buffers, work, work.state))
    return change


@hot_subkernel
def _apply(system: CellSystem, buffers: Ints, work: Workspace) -> float:
    """Set the image to F(state), and return the residual."""
    residual = 0.0
    for cell in range(len(system.station)):
        residual = _larger(residual, _update(system, cell, buffers, work, work.image))
    return residual


@hot_subkernel
def _linearize(
    system: CellSystem, buffers: Ints, work: Workspace, damping: float, drift: float
) -> None:
    """After `_apply`, factor (1 + damping) I − J and find the throughput's gradient.

    Most of a long line stands still while a part of it moves, so a cell keeps its slopes until its
    buffer changes or an input has moved by the share `drift`.
    """
    band, width, slopes = work.band, system.bandwidth, work.slopes
    for row in range(len(band)):
        for diagonal in range(2 * width + 1):
            band[row, diagonal] = 0.0
        band[row, width] = 1 + damping
        work.throughput_slope[row] = 0.0
    for cell in range(len(system.station)):
        inputs = range(system.input_start[cell], system.input_start[cell + 1])
        places, start = buffers[system.station[cell]], system.output_start[cell]
        still = places == work.sloped_places[cell]
        for at in inputs:
            value = work.state[system.input_index[at]]
            still &= abs(value - work.sloped_inputs[at]) <= drift * (value + _SMALL_INPUT)
        if not still:
            _find_slopes(system, cell, places, work)
        for at in inputs:
            column = system.input_index[at]
            work.throughput_slope[column] += system.exit_weight[cell] * slopes[at, 0]
            for row in range(start, system.output_stop[cell]):
                band[row, column - row + width] -= slopes[at, 1 + row - start]
    banded.factor(band)


@hot_subkernel
def _find_slopes(system: CellSystem, cell: int, places: int, work: Workspace) -> None:
    gather_inputs(system, cell, work)
    first, start = system.input_start[cell], system.output_start[cell]
    work.sloped_places[cell] = places
    for at in range(system.input_start[cell + 1] - first):
        value = work.sloped_inputs[first + at] = work.inputs[at]
        nudge = _DIFFERENCE * (value + _SMALL_INPUT)
        work.inputs[at] = value + nudge
        flow, _ = solve_cell(system.parameters, cell, places, work.inputs, work.outputs)
        work.inputs[at] = value
        work.slopes[first + at, 0] = (flow - work.flows[cell]) / nudge
        for output in range(system.output_stop[cell] - start):
            change = work.outputs[output] - work.image[start + output]
            work.slopes[first + at, 1 + output] = change / nudge


@hot_subkernel
def _newton_step(work: Workspace) -> None:
    state, step = work.state, work.step
    for index in range(len(state)):
        step[index] = work.image[index] - state[index]
    banded.solve(work.band, step)
    for index in range(len(state)):
        state[index] = max(state[index] + step[index], 0.0)
