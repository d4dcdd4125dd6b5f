"""Newton's steps on a cell system, and Broyden's, which reuse their factors."""

import math

from evaluators.arrays import Floats, Ints
from evaluators.decomposition.solver import banded
from evaluators.decomposition.solver.building_blocks import BlockSystem, solve_block
from evaluators.decomposition.solver.workspace import (
    TOLERANCE,
    Workspace,
    find_residual,
    gather_inputs,
)
from evaluators.jit.decorators import hot_subkernel

_DIFFERENCE, _SMALL_INPUT = 1e-7, 0.01


@hot_subkernel
def linearize(
    system: BlockSystem, buffers: Ints, work: Workspace, damping: float, drift: float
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
def _find_slopes(system: BlockSystem, cell: int, places: int, work: Workspace) -> None:
    gather_inputs(system, cell, work)
    first, start = system.input_start[cell], system.output_start[cell]
    work.sloped_places[cell] = places
    for at in range(system.input_start[cell + 1] - first):
        value = work.sloped_inputs[first + at] = work.inputs[at]
        nudge = _DIFFERENCE * (value + _SMALL_INPUT)
        work.inputs[at] = value + nudge
        flow, _ = solve_block(system.parameters, cell, places, work.inputs, work.outputs)
        work.inputs[at] = value
        work.slopes[first + at, 0] = (flow - work.flows[cell]) / nudge
        for output in range(system.output_stop[cell] - start):
            change = work.outputs[output] - work.image[start + output]
            work.slopes[first + at, 1 + output] = change / nudge


@hot_subkernel
def newton_step(work: Workspace) -> None:
    state, step = work.state, work.step
    for index in range(len(state)):
        step[index] = work.image[index] - state[index]
    banded.solve(work.band, step)
    for index in range(len(state)):
        state[index] = max(state[index] + step[index], 0.0)


@hot_subkernel
def follow_up(system: BlockSystem, buffers: Ints, work: Workspace) -> bool:
    """Near an earlier solution its factors still serve, with Broyden's corrections (in the product
    form of Kelley 1995). If they do not, leave the state as it was and return False."""
    state, step, steps = work.state, work.step, work.earlier_steps
    if len(state) == 0 or work.band[0, system.bandwidth] == 0:  # Nothing is factored yet.
        return False
    for index in range(len(state)):
        steps[-1, index] = state[index]
    first_residual = math.inf
    for count in range(len(steps) - 1):
        residual = find_residual(system, buffers, work)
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
