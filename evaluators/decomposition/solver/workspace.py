"""The state of a cell system's solver, and the passes over its cells."""

import math
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.decomposition.solver.building_blocks import BlockSystem, solve_block
from evaluators.jit.decorators import hot_subkernel

TOLERANCE = 1e-10
_BROYDEN_STEPS = 20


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


def workspace(system: BlockSystem) -> Workspace:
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


@hot_subkernel
def restart(system: BlockSystem, work: Workspace) -> None:
    for index in range(len(work.state)):
        work.state[index] = system.first_state[index]


@hot_subkernel
def gather_inputs(system: BlockSystem, cell: int, work: Workspace) -> None:
    first = system.input_start[cell]
    for at in range(system.input_start[cell + 1] - first):
        work.inputs[at] = work.state[system.input_index[first + at]]


@hot_subkernel
def update_cell(
    system: BlockSystem, cell: int, buffers: Ints, work: Workspace, into: Floats
) -> float:
    """Solve one cell, store its outputs in `into`, and return how far they are from the state."""
    gather_inputs(system, cell, work)
    work.flows[cell], work.mean_parts[cell] = solve_block(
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
def sweep(system: BlockSystem, buffers: Ints, work: Workspace) -> float:
    change = 0.0
    for cell in system.sweep:
        change = _larger(change, update_cell(system, cell, buffers, work, work.state))
    return change


@hot_subkernel
def find_residual(system: BlockSystem, buffers: Ints, work: Workspace) -> float:
    """Set the image to F(state), and return the residual."""
    residual = 0.0
    for cell in range(len(system.station)):
        residual = _larger(residual, update_cell(system, cell, buffers, work, work.image))
    return residual
