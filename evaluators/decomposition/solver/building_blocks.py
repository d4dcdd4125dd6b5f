"""A decomposition as a system of small cells, one for each buffer, that read each other's outputs.

A method of this form supplies a named tuple of its parameters and one function that solves a cell
(see `solves_cells_of`). In return it gets the accelerated fixed point, warm starts and marginal
gains of `fixed_point`, and the compiled search.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.jit.decorators import Function, implements


class BuildingBlock(NamedTuple):
    station: int
    """Whose buffer the cell holds."""
    first_outputs: Sequence[float]
    """Where a cold start begins. Outputs are never negative, and should be of order 1 or less."""
    reads: Sequence[tuple[int, int]]
    """Its inputs, in order: each a (cell, position among that cell's outputs)."""
    exit_weight: float
    """The network's throughput is the sum over cells of this times the cell's flow."""


class BlockSystem(NamedTuple):
    parameters: Any
    station: Ints
    exit_weight: Floats
    sweep: Ints
    """The cells in the order in which one sweep solves them."""
    output_start: Ints
    """Cell c writes state[output_start[c]:output_stop[c]]."""
    output_stop: Ints
    input_start: Ints
    """Cell c reads the state at input_index[input_start[c]:input_start[c + 1]]."""
    input_index: Ints
    bandwidth: int
    """The greatest distance in the state between an input and an output of one cell."""
    first_state: Floats


def solve_block(
    parameters: Any, cell: int, places: int, inputs: Floats, outputs: Floats
) -> tuple[float, float]:
    """Fill `outputs`, and return the cell's flow and the mean parts at its station."""
    raise NotImplementedError("only compiled code can solve a cell")


def solves_blocks_of(parameter_type: type) -> Callable[[Function], Function]:
    """Make a hot subkernel, with the signature of `solve_cell`, serve one type of parameters."""
    return implements(solve_block, parameter_type)


def connect(parameters: Any, cells: Sequence[BuildingBlock], sweep: Sequence[int]) -> BlockSystem:
    """Lay the cells' outputs out in one state vector, neighbours close together."""
    widths = np.array([len(cell.first_outputs) for cell in cells], dtype=np.int64)
    order = _breadth_first(cells)
    stop = np.zeros(len(cells), dtype=np.int64)
    stop[order] = np.cumsum(widths[order])
    start = stop - widths
    index = np.array([start[read] + at for cell in cells for read, at in cell.reads], np.int64)
    counts = [len(cell.reads) for cell in cells]
    reader = np.repeat(np.arange(len(cells)), counts)
    reach = np.maximum(index - start[reader], stop[reader] - 1 - index)
    return BlockSystem(
        parameters=parameters,
        station=np.array([cell.station for cell in cells], dtype=np.int64),
        exit_weight=np.array([cell.exit_weight for cell in cells], dtype=float),
        sweep=np.array(sweep, dtype=np.int64),
        output_start=start,
        output_stop=stop,
        input_start=np.cumsum([0, *counts], dtype=np.int64),
        input_index=index,
        bandwidth=int(reach.max(initial=0)),
        first_state=np.array([x for cell in order for x in cells[cell].first_outputs], float),
    )


def _breadth_first(cells: Sequence[BuildingBlock]) -> list[int]:
    """Cuthill and McKee's order, which keeps the Jacobian's band narrow around loops too."""
    order: list[int] = []
    placed = [False] * len(cells)
    visited = 0
    for root in range(len(cells)):
        if not placed[root]:
            placed[root] = True
            order.append(root)
        while visited < len(order):
            for neighbour, _ in cells[order[visited]].reads:
                if not placed[neighbour]:
                    placed[neighbour] = True
                    order.append(neighbour)
            visited += 1
    return order
