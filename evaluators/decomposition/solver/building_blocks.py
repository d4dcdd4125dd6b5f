"""A decomposition as a system of building blocks that read each other's outputs.

A method of this form supplies a named tuple of its parameters and one function that solves a block
(see `solves_blocks_of`). In return it gets the fixed point, warm starts, and the gains of all
decisions from one solve. `solve_blocks` is the only kernel that holds a method's code, so that
code is compiled once: sweeps, derivatives and gains are all lists of jobs for it.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.jit.decorators import Function, implements, kernel
from evaluators.jit.references import by_reference

THROUGHPUT, FLOW, MEAN_PARTS = range(3)
"""A block's first measures: its term of the plant's throughput, its flow on a scale that all
blocks share, and its parts. A method may add more."""

NO_INPUT = -1


class BuildingBlock(NamedTuple):
    first_outputs: Sequence[float]
    """Where a cold start begins. Outputs are never negative, and should be of order 1 or less."""
    reads: Sequence[tuple[int, int]]
    """Its inputs, in order: each a (block, position among that block's outputs)."""


class Wiring(NamedTuple):
    output_start: Ints
    """Block b writes output_count[b] values of the state, from output_start[b] on."""
    output_count: Ints
    input_start: Ints
    """Block b reads the state at input_index[input_start[b]:input_start[b + 1]]."""
    input_index: Ints


class BlockSystem(NamedTuple):
    parameters: Any
    wiring: Wiring
    sweep: Ints
    """The blocks in the order in which one sweep solves them."""
    first_state: Floats
    measures: int
    """How many a block has."""
    settings: Callable[[Ints], Floats]
    """From designs in rows, all that each block needs to know of them: [design, block, :]."""
    controls: Ints = np.zeros(0, dtype=np.int64)
    """Entries of the state that may have either sign, and that act so strongly on the rest that
    sweeps leave them alone. F moves each towards its solution, by any amount."""


class Jobs(NamedTuple):
    """Blocks to solve, one after the other."""

    block: Ints
    settings_row: Ints
    output_start: Ints
    nudged_input: Ints
    """The position among all inputs of one that is raised for a derivative, or NO_INPUT."""


def solve_block(
    parameters: Any, block: int, settings: Floats, inputs: Floats, outputs: Floats, measures: Floats
) -> None:
    """Fill `outputs` and `measures`."""
    raise NotImplementedError("only compiled code can solve a block")


def solves_blocks_of(parameter_type: type) -> Callable[[Function], Function]:
    """Make a hot subkernel, with the signature of `solve_block`, serve one type of parameters."""
    return implements(solve_block, parameter_type)


@kernel
def solve_blocks(
    parameters: Any,
    wiring: Wiring,
    jobs: Jobs,
    settings: Floats,
    state: Floats,
    nudges: Floats,
    inputs: Floats,
    outputs: Floats,
    measures: Floats,
) -> None:
    """Do the jobs, with a row of `measures` for each. Where `outputs` is the state itself, each
    block sees the news of those before it. `inputs` is scratch space."""
    method = by_reference(parameters)
    for job in range(len(jobs.block)):
        block, nudged = jobs.block[job], jobs.nudged_input[job]
        first = wiring.input_start[block]
        for at in range(first, wiring.input_start[block + 1]):
            inputs[at - first] = state[wiring.input_index[at]]
        if nudged != NO_INPUT:
            inputs[nudged - first] += nudges[nudged]
        its_settings, its_outputs = (
            settings[jobs.settings_row[job]],
            outputs[jobs.output_start[job] :],
        )
        solve_block(method, block, its_settings, inputs, its_outputs, measures[job])


def connect(blocks: Sequence[BuildingBlock], last: Sequence[int] = ()) -> tuple[Wiring, Floats]:
    """Lay the blocks' outputs out in one state vector, and return the first state too.

    Blocks that read many distant ones belong in `last`, where they cost the factorization least.
    """
    order = _leaves_first(blocks, last)
    counts = np.array([len(block.first_outputs) for block in blocks], dtype=np.int64)
    start = np.zeros(len(blocks), dtype=np.int64)
    start[order] = np.cumsum(counts[order]) - counts[order]
    reads = np.array([read for block in blocks for read in block.reads], np.int64).reshape(-1, 2)
    wiring = Wiring(
        output_start=start,
        output_count=counts,
        input_start=np.cumsum([0, *(len(block.reads) for block in blocks)], dtype=np.int64),
        input_index=start[reads[:, 0]] + reads[:, 1],
    )
    return wiring, np.array([x for block in order for x in blocks[block].first_outputs], float)


def _leaves_first(blocks: Sequence[BuildingBlock], last: Sequence[int]) -> list[int]:
    """A depth-first order, reversed: a chain stays together, and only junctions reach far back."""
    order: list[int] = []
    placed = set(last)
    waiting = list(reversed(range(len(blocks))))
    while waiting:
        block = waiting.pop()
        if block not in placed:
            placed.add(block)
            order.append(block)
            waiting += dict.fromkeys(neighbour for neighbour, _ in blocks[block].reads)
    return [*reversed(order), *last]
