"""A way out where Newton's steps stall on a long line.

Between two rival bottlenecks lies a front, with starved stations on one side and blocked ones on
the other. It must travel all the way to the lesser bottleneck, and each step moves it by a few
cells. We therefore take the least flow that has settled anywhere and impose it on the rest of the
line, which leaves no front.
"""

import math

from evaluators.arrays import Ints
from evaluators.decomposition.solver.building_blocks import BlockSystem
from evaluators.decomposition.solver.workspace import (
    Workspace,
    update_cell,
)
from evaluators.jit.decorators import hot_subkernel


@hot_subkernel
def slowest_settled_stretch(work: Workspace, residual: float) -> tuple[int, int, float]:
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
def impose_flow(
    system: BlockSystem, buffers: Ints, work: Workspace, first: int, last: int, flow: float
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
    system: BlockSystem, buffers: Ints, work: Workspace, cell: int, by: int, flow: float, tries: int
) -> None:
    """Scale the delays that cell `by` passes to `cell` until it has `flow`, by the secant rule."""
    excess, factor = math.nan, 0.99
    for attempt in range(tries + 1):
        update_cell(system, cell, buffers, work, work.state)
        before, excess = excess, flow / work.flows[cell] - 1
        if attempt == tries or excess == before or abs(excess) < 1e-5:
            break
        if attempt > 0:
            factor = min(max(1 + excess * (factor - 1) / factor / (before - excess), 0.25), 2.0)
        for at in range(system.input_start[cell], system.input_start[cell + 1]):
            if system.output_start[by] <= system.input_index[at] < system.output_stop[by]:
                work.state[system.input_index[at]] *= factor
