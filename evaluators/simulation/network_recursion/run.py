"""One replication of a network by the recursion, and its critical path."""

import numpy as np

from evaluators.arrays import Floats
from evaluators.plant.definition import Design, Plant
from evaluators.result import occupancy_offsets
from evaluators.simulation.events.critical_path import path_weights
from evaluators.simulation.events.savings import time_saved
from evaluators.simulation.events.state import STEP
from evaluators.simulation.network_recursion import rules
from evaluators.simulation.network_recursion.nodes import empty_network
from evaluators.simulation.random_numbers import controls, random_numbers
from evaluators.simulation.replication import Detail, Totals, in_chunks, run_batches
from evaluators.simulation.workload import workload

# A longer run is traced piece by piece, each in 20 MB at most.
_MOST_STEPS = 500_000


class NetworkRun:
    def __init__(
        self, plant: Plant, design: Design, seed: tuple[int, ...], detail: bool = False
    ) -> None:
        self._plant, self._numbers = plant, random_numbers(plant, seed)
        self._levels = occupancy_offsets(plant, design) if detail else None
        self.network = empty_network(plant, design, self._levels)
        self._goal = 0

    def advance(self, parts: int) -> None:
        load = workload(self._plant)
        for chunk in in_chunks(parts, len(self._plant) + load.visits.sum()):
            run = self.network.run[0]
            self._goal = max(self._goal + chunk, int(run["good"] + run["scrapped"]) + 1)
            rules.advance(self.network, self._numbers, self._goal, 1 / load.rate)

    def totals(self) -> Totals:
        run, stations = self.network.run, self.network.nodes[: len(self._plant)]
        inside = stations["residence"] + stations["still_inside"]
        part_time = np.where(self._plant.is_source, run["horizon"], inside)
        return Totals(
            clock=run["horizon"].copy(),
            output=run["good"].astype(float),
            entered=(run["good"] + run["scrapped"]).astype(float),
            part_time=part_time[None],
            flow_time=part_time.sum(keepdims=True),
            controls=controls(self._plant, self._numbers)[None],
        )

    def detail(self) -> Detail:
        network, run, is_source = self.network, self.network.run[0], self._plant.is_source
        stations, streams = np.split(network.nodes, [len(self._plant)])
        lost = 0.0
        if self._levels is not None:
            time_full = network.time_with_parts[self._levels[streams["station"] + 1] - 1]
            lost = float(np.sum(time_full / streams["mean_gap"]))
        arrived = np.sum(streams["visits"] - streams["lost"])
        return Detail(
            finished=stations["visits"].astype(float),
            processing_time=stations["processing"].copy(),
            repair_time=stations["repair"].copy(),
            blocked_time=stations["blocked"] * [bool(each) for each in self._plant.successors],
            starved_time=stations["starved"].copy(),
            time_with_parts=network.time_with_parts.copy(),
            expected_lost=lost,
            admitted=int(arrived + np.sum(stations["visits"][is_source] + 1)),
            scrapped=int(run["scrapped"]),
            inside=int(np.where(is_source, 1, stations["arrived"] - stations["slot"]).sum()),
            deadlocks=int(run["deadlocks"]),
            by_product=self.totals().output,
        )


def critical_path(
    plant: Plant, design: Design, warm_up: int, parts: int, seed: tuple[int, ...]
) -> tuple[Totals, Floats]:
    """The totals after the warm-up, and the time saved by one more place in each buffer."""
    run = NetworkRun(plant, design, seed)
    run.advance(warm_up)
    before = run.detail()
    # A visit adds one step at most, and seldom do half of them.
    visits = int(parts * (len(plant) + workload(plant).visits.sum()) / 2) + 1
    pieces = -(-visits // _MOST_STEPS)
    run.network = network = run.network._replace(steps=np.zeros(2 * visits // pieces, STEP))
    entries, batches, steps, weights = network.nodes["is_source"] == 1, [], [], []
    for _ in range(pieces):
        network.run["steps"], network.arrival_causes[:], network.departure_causes[:] = 1, 0, 0
        batches.append(run_batches(run, 1, -(-parts // pieces)))
        # Paths end where parts come in, and each counts by its flow.
        ends, flows = network.nodes[entries]["slot"] - 1, network.nodes[entries]["visits"] + 1
        noted = network.steps[: network.run[0]["steps"]]
        summed = path_weights(noted, network.departure_causes[ends], flows / flows.sum())
        on_path = np.flatnonzero(summed[1:]) + 1
        steps.append(noted[on_path])
        weights.append(summed[on_path])
    totals = Totals(*map(np.concatenate, zip(*batches, strict=True)))
    detail = run.detail().since(before)
    path = np.concatenate(steps), np.concatenate(weights)
    return totals, time_saved(plant, design, *path, detail, float(totals.clock.sum()))
