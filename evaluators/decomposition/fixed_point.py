"""The fixed point x = F(x) of a cell system, and what a change of each buffer would gain.

Sweeps pass news on by diffusion, so a line of n stations needs of the order of n² of them. After
a few sweeps we therefore take Newton steps on the banded Jacobian J of F, damped as
((1 + δ) I − J) step = F(x) − x. That is an implicit step of length 1/δ along the path that sweeps
would follow, so it keeps their safety far from the solution and has Newton's speed near it.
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

TOLERANCE = 1e-10
_NEWTON_STEPS = 300
_LAST_RESORT_CELL_SOLVES = 500_000
_DIFFERENCE = 1e-7
_ENDLESS_QUEUE = 1e8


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
    throughput_slope: Floats
    inputs: Floats
    outputs: Floats


def workspace(system: CellSystem) -> Workspace:
    size, cells = len(system.first_state), len(system.station)
    return Workspace(
        state=system.first_state.copy(),
        flows=np.zeros(cells),
        mean_parts=np.zeros(cells),
        image=np.zeros(size),
        step=np.zeros(size),
        band=np.zeros((size, 2 * system.bandwidth + 1)),
        throughput_slope=np.zeros(size),
        inputs=np.zeros(int(np.diff(system.input_start).max(initial=0))),
        outputs=np.zeros(int((system.output_stop - system.output_start).max(initial=0))),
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
    if not _converge(system, buffers, work):
        _restart(system, work)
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
    _linearize(system, buffers, work, 1e-9)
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
def _converge(system: CellSystem, buffers: Ints, work: Workspace) -> bool:
    change = math.inf
    while True:  # Sweep for as long as that is the quicker way.
        before, change = change, _sweep(system, buffers, work)
        if not TOLERANCE < change < 0.3 * before:
            break

    reach, residual = 1.0, math.inf
    for _ in range(_NEWTON_STEPS):
        before, residual = residual, _apply(system, buffers, work)
        if not residual > TOLERANCE:
            break
        reach = max(reach / 4, 0.01) if residual > before else min(reach * 2, 1e4)
        if before == math.inf or residual > 0.1 * before:
            _linearize(system, buffers, work, residual / reach)
        _newton_step(work)
        _sweep(system, buffers, work)
    if residual <= TOLERANCE:
        return True

    _restart(system, work)
    for _ in range(_LAST_RESORT_CELL_SOLVES // len(system.sweep)):
        if not _sweep(system, buffers, work) > TOLERANCE:
            break
    return _apply(system, buffers, work) <= 100 * TOLERANCE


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
def _linearize(system: CellSystem, buffers: Ints, work: Workspace, damping: float) -> None:
    """After `_apply`, factor (1 + damping) I − J and find the throughput's gradient."""
    band, width = work.band, system.bandwidth
    for row in range(len(band)):
        for diagonal in range(2 * width + 1):
            band[row, diagonal] = 0.0
        band[row, width] = 1 + damping
        work.throughput_slope[row] = 0.0
    for cell in range(len(system.station)):
        gather_inputs(system, cell, work)
        places = buffers[system.station[cell]]
        first, start = system.input_start[cell], system.output_start[cell]
        for at in range(system.input_start[cell + 1] - first):
            column, value = system.input_index[first + at], work.inputs[at]
            nudge = _DIFFERENCE * (value + 0.01)
            work.inputs[at] = value + nudge
            flow, _ = solve_cell(system.parameters, cell, places, work.inputs, work.outputs)
            work.inputs[at] = value
            slope = (flow - work.flows[cell]) / nudge
            work.throughput_slope[column] += system.exit_weight[cell] * slope
            for row in range(start, system.output_stop[cell]):
                slope = (work.outputs[row - start] - work.image[row]) / nudge
                band[row, column - row + width] -= slope
    banded.factor(band)


@hot_subkernel
def _newton_step(work: Workspace) -> None:
    state, step = work.state, work.step
    for index in range(len(state)):
        step[index] = work.image[index] - state[index]
    banded.solve(work.band, step)
    for index in range(len(state)):
        state[index] = max(state[index] + step[index], 0.0)
