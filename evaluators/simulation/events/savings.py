"""The time that one more place, carrier or pallet would take off a run's critical path.

Where the path waited for a place, one more place lets it skip one part. It then skips the longest
cycle on offer, that of the slowest station among those that were freed in that instant, and any
repair in it. A conveyor or a loop of carriers that limits the pace counts as one more such station.
A longer conveyor adds its time for each ride that the path took.

Breaks come by the clock, so a run that is shorter also has fewer of them.

Where branches merge, a change also reorders the parts, which no path shows. The worth of a place
in a branch can then come out twice too high. The order at a busy crew adds a tenth or so.
"""

import numpy as np

from evaluators.arrays import Floats, Ints, Records
from evaluators.plant.carriers import least_trip
from evaluators.plant.definition import Design, Plant
from evaluators.simulation.events.critical_path import (
    CAME_ROUND,
    HALTED,
    RODE,
    WAITED,
    path_weights,
)
from evaluators.simulation.events.run import EventRun
from evaluators.simulation.replication import Detail, Totals, run_batches
from evaluators.simulation.workload import workload


def critical_path(
    plant: Plant, design: Design, warm_up: int, parts: int, seed: tuple[int, ...]
) -> tuple[Totals, Floats]:
    """The totals after the warm-up, and the time saved by one more of each decision."""
    run = EventRun(plant, design, seed)
    run.advance(warm_up)
    before = run.detail()
    run.trace()
    totals = run_batches(run, 1, parts)
    detail = run.detail().since(before)
    weights = _weights(plant, run, detail)
    on_path = np.flatnonzero(weights[1:]) + 1
    clock = float(totals.clock.sum())
    return totals, time_saved(
        plant, design, run.state.steps[on_path], weights[on_path], detail, clock
    )


def _weights(plant: Plant, run: EventRun, detail: Detail) -> Floats:
    """Paths end where parts come in, since nothing beyond an unlimited buffer can slow that.
    They soon merge, unless they lie in lines that hardly meet: so each counts by its flow."""
    state, entries = run.state, [0] if plant.closed else list(plant.entries)
    stations = state.stations[entries]
    on_machines = state.machines["cause"][stations["first_machine"]]
    ends = np.where(stations["is_source"] | plant.closed, on_machines, stations["arrival_cause"])
    flows = detail.finished[entries] + 1
    return path_weights(state.steps[: state.run[0]["steps"]], ends, flows / flows.sum())


def time_saved(
    plant: Plant, design: Design, steps: Records, weights: Floats, detail: Detail, clock: float
) -> Floats:
    count, buffers = plant.decision_count, len(plant.buffers)
    owners, rates, loads = _flows(plant, design, detail, clock)
    busy = (detail.processing_time - detail.repair_time) / (plant.machines * clock)
    busy = np.append(busy * workload(plant).slowdowns, 1.0)  # Of arrivals, whose station is NONE.

    def summed(kind: int, values: Floats | float = 1.0) -> Floats:
        chosen = steps["kind"] == kind
        decisions = np.maximum(steps["decision"][chosen], 0)
        return np.bincount(decisions, (weights * values)[chosen], count).astype(np.float64)

    waits = np.flatnonzero(steps["kind"] == WAITED)
    decisions = steps["decision"][waits]
    own = np.max([busy[steps["station"][waits]], busy[owners[decisions]], loads[decisions]], axis=0)
    _, instant = np.unique(steps["time"][waits], return_inverse=True)
    slowest, paces = np.zeros(len(waits)), np.zeros(len(steps))
    np.maximum.at(slowest, instant, own)
    paces[waits] = slowest[instant]
    saved = summed(WAITED, paces) / rates
    if plant.closed:  # One more pallet is also one free place fewer.
        pace = max(busy[:-1].max(), loads[buffers])
        saved[buffers] = pace * (summed(CAME_ROUND)[0] - summed(WAITED)[0]) / rates[buffers]
    per_place = [each.conveyor.transit_per_place if each.conveyor else 0 for each in plant.buffers]
    saved[:buffers] -= summed(RODE)[:buffers] * per_place
    saved[count - len(plant.crews) :] = np.nan
    halted = summed(HALTED, steps["time"]).sum()
    return saved * clock / (clock - float(halted))


def _flows(
    plant: Plant, design: Design, detail: Detail, clock: float
) -> tuple[Ints, Floats, Floats]:
    """By decision: its station, the rate of parts through it, and the share of its places or
    carriers that would be in use if no part ever waited."""
    firsts = [0] * plant.closed + [loop.first for loop in plant.carrier_loops]
    owners = np.array([*plant.buffer_stations, *firsts, *[0] * len(plant.crews)], dtype=np.int64)
    stays = [dict(each.routes).get(index, 0.0) for index, each in enumerate(plant.stations)]
    rates = (np.maximum(detail.finished, 1) * np.maximum(1 - np.array(stays), 1e-9))[owners] / clock
    rates[: len(plant.buffers)] *= [buffer.parts_per_kit for buffer in plant.buffers]
    transits = np.array(
        [
            each.conveyor.transit(places) if each.conveyor else 0.0
            for each, places in zip(plant.buffers, plant.places(design).tolist(), strict=True)
        ]
    )
    work = (detail.processing_time - detail.repair_time) * plant.column("batch")
    laps = []
    if plant.closed:
        laps.append(
            work.sum() / clock / rates[len(transits)]
            + transits @ rates[: len(transits)] / rates[len(transits)]
        )
    laps += [
        least_trip(plant, loop, work / np.maximum(detail.finished, 1), transits)
        for loop in plant.carrier_loops
    ]
    in_use = rates * np.concatenate([transits, laps, np.zeros(len(plant.crews))])
    return owners, rates, np.minimum(in_use / np.maximum(design[: len(rates)], 1), 1.0)
