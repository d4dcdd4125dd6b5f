"""Kernels allocate nothing. When parts, machines or steps run low they return, and get more."""

import numpy as np

from evaluators.arrays import Records
from evaluators.simulation.events.critical_path import without_dead_steps
from evaluators.simulation.events.queues import NONE
from evaluators.simulation.events.state import CLAIM, DISASSEMBLY, ITEM, MACHINE, STEP, State, blank
from evaluators.simulation.events.timers import due_times, timers_due_at

# 2.6 MB: they stay in the cache, and sorting out the dead ones is still rare.
_STEPS = 1 << 16


def replenished(state: State) -> State:
    state.run["needs_memory"] = False
    stations = state.stations
    for index in np.flatnonzero(stations["is_unlimited"] & (stations["idle_machine"] == NONE)):
        state = _with_twice_the_machines(state, int(index))
    if state.tracks_parts:
        state = with_spare_items(state)
    if len(state.steps) and state.run[0]["steps"] + state.spare_steps > len(state.steps):
        state = without_dead_steps(state)
    return state


def with_steps(state: State) -> State:
    """In one event each part on a machine can be let in, and each machine can start."""
    spare = 4 * (int(state.stations["batch"].max()) * len(state.claims) + len(state.buffers))
    state.run["steps"] = 1
    return state._replace(steps=blank(STEP, _STEPS + 4 * spare), spare_steps=spare)


def claims_of(machines: range, width: int) -> Records:
    claims = blank(CLAIM, len(machines) * width)
    claims["machine"] = np.repeat(machines, width)
    return claims


def _with_twice_the_machines(state: State, station: int) -> State:
    count = len(state.machines)
    more = blank(MACHINE, int((state.machines["station"] == station).sum()))
    more["station"] = more["row"] = station
    claims = claims_of(range(count, count + len(more)), state.claim_width)
    due = due_times(state.timers)[: count + len(state.other_timers)]
    return state._replace(
        machines=np.concatenate([state.machines, more]),
        machine_links=np.pad(state.machine_links, (0, len(more))),
        lacking=np.pad(state.lacking, ((0, len(more)), (0, 0))),
        claims=np.concatenate([state.claims, claims]),
        claim_links=np.pad(state.claim_links, (0, len(claims))),
        timers=timers_due_at(np.insert(due, count, np.full(len(more), np.inf))),
    )


def with_pallets(state: State) -> State:
    """Give the parts that a closed plant begins with their records."""
    counts = state.buffers["queued"]
    last = np.cumsum(counts) - 1
    links = np.arange(1, counts.sum() + 1, dtype=np.int64)
    links[last[counts > 0]] = (last + 1 - counts)[counts > 0]
    state.buffers["parts"] = np.where(counts > 0, last, NONE)
    return state._replace(items=blank(ITEM, len(links)), item_links=links)


def with_spare_items(state: State) -> State:
    """In one event each machine starts at most once, and one at most finishes."""
    stations, run = state.stations, state.run[0]
    loops = np.bincount(state.loops["first"], minlength=len(stations))
    to_start = (stations["batch"] * (stations["is_source"] + loops))[state.machines["station"]]
    outputs = np.add.reduceat(state.routes["share"], stations["first_route"])
    to_finish = stations["batch"] * outputs * (stations["routing"] == DISASSEMBLY)
    spare = int(to_start.sum() + to_finish.max()) + 1  # One more for an arrival.
    count = len(state.items)
    more = max(count, 4 * spare) if run["free_items"] < 2 * spare else 0
    if more:
        links = np.arange(count + 1, count + more + 1, dtype=np.int64)
        links[-1], run["free_item"] = run["free_item"], count
        run["free_items"] += more
        state = state._replace(
            items=np.concatenate([state.items, blank(ITEM, more)]),
            item_links=np.concatenate([state.item_links, links]),
        )
    return state._replace(spare_items=spare)
