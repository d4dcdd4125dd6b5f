"""Why each event came when it did.

Every event has one cause: the earlier event that it last waited for. Followed back from the end of
a run, the causes form its critical path. Only the steps that a decision could shorten are stored,
as a tree in which each points to the one before. Step 0 is the root.
"""

import numpy as np

from evaluators.arrays import Floats, Ints, Records
from evaluators.jit.decorators import hot_subkernel, kernel
from evaluators.simulation.events.state import STEP, State

WAITED, RODE, CAME_ROUND, HALTED = range(4)
"""A machine waited for a place or a carrier; it waited for a part on a conveyor; a part came to
the first station of a closed plant; or the clock ran on through a break between shifts."""


@hot_subkernel
def add_step(state: State, kind: int, decision: int, station: int, time: float) -> None:
    """Extend the cause of what now happens. `time` is the clock, or the length of a halt."""
    run = state.run[0]
    if run.steps < len(state.steps):
        step = state.steps[run.steps]
        step.parent, step.kind, step.decision = run.cause, kind, decision
        step.station, step.time = station, time
        run.cause = run.steps
        run.steps += 1
        run.needs_memory |= run.steps + state.spare_steps > len(state.steps)


def path_weights(steps: Records, ends: Ints, weights: Floats) -> Floats:
    """For each step, the summed weight of those paths from `ends` that pass through it."""
    parents = np.ascontiguousarray(steps["parent"])
    summed = np.bincount(ends, weights, len(parents)).astype(np.float64)
    _pass_back(parents, summed)
    return summed


@kernel
def _pass_back(parents: Ints, weights: Floats) -> None:
    for step in range(len(parents) - 1, 0, -1):
        weights[parents[step]] += weights[step]


def without_dead_steps(state: State) -> State:
    """Drop the steps that lead to nothing now under way: nearly all, as paths soon merge."""
    holders = [state.machines["cause"], state.items["cause"], state.stations["arrival_cause"]]
    holders.append(state.run["cause"])
    ends = np.concatenate(holders)
    alive = path_weights(state.steps[: state.run[0]["steps"]], ends, np.ones(len(ends))) > 0
    renumbered = np.cumsum(alive) - 1
    kept = state.steps[np.flatnonzero(alive)]
    kept["parent"] = renumbered[kept["parent"]]
    for causes in holders:
        causes[:] = renumbered[causes]
    steps, needed = state.steps, 4 * (len(kept) + state.spare_steps)  # So that this is seldom done.
    if len(steps) < needed:
        steps = np.zeros(needed, STEP)
    steps[: len(kept)] = kept
    state.run["steps"] = len(kept)
    return state._replace(steps=steps)
