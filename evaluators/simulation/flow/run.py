"""One replication of one design as a continuous flow."""

import numpy as np

from evaluators.arrays import Floats
from evaluators.plant.capacity import top_rates
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED
from evaluators.plant.topology import line_order
from evaluators.result import occupancy_offsets
from evaluators.simulation.flow import rules
from evaluators.simulation.flow.speed_limits import speed_limits
from evaluators.simulation.random_numbers import controls, machine_rows, random_numbers
from evaluators.simulation.replication import Detail, Totals, in_chunks, run_batches
from evaluators.simulation.workload import workload

# Of a speed limit by one place, to be worth a run: less is noise.
_SMALLEST_RISE = 1e-5


class FlowRun:
    def __init__(
        self, plant: Plant, design: Design, seed: tuple[int, ...], detail: bool = False
    ) -> None:
        self._plant, self._numbers = plant, random_numbers(plant, seed)
        order = np.array(line_order(plant))
        self.positions = order.argsort()
        stations, places = [plant.stations[at] for at in order], plant.station_places(design)[order]
        levels = occupancy_offsets(plant, design)

        stages = np.zeros(len(plant), rules.STAGE)
        stages["machines"] = stages["up"] = plant.machines[order]
        stages["held_by"] = range(len(plant))
        stages["first_level"], stages["last_level"] = levels[order], levels[order + 1] - 1
        stages["visits"] = np.cumprod([1.0, *(each.routes[0].share for each in stations[:-1])])
        stages["rate"] = 1 / (stages["visits"] * [each.cycle_time for each in stations])
        stages["availability"] = (top_rates(plant) * plant.column("cycle_time") / plant.machines)[
            order
        ]
        stages["speed_limit"] = (
            stages["rate"] * (plant.machines * speed_limits(plant, design))[order]
        )
        stages["capacity"] = np.where(places < UNLIMITED, places / stages["visits"], np.inf)
        self._yield = float(stages["visits"] @ [each.exit_share for each in stations])

        drawn = self._numbers.rows
        rows = np.zeros(len(drawn), rules.ROW)
        rows["position"] = self.positions[drawn["station"]]
        rows["machines"] = (plant.machines // list(map(len, machine_rows(plant))))[drawn["station"]]
        stops = np.zeros(len(self._numbers.stops), rules.STOP)
        stops["row"] = np.repeat(range(len(rows)), drawn["end_stop"] - drawn["first_stop"])
        self.flow = rules.Flow(
            run=np.zeros(1, rules.RUN),
            stages=stages,
            rows=rows,
            stops=stops,
            repairs=np.zeros(rows["machines"][stops["row"]].sum(), rules.REPAIR),
            occupancy_steps=np.zeros(levels[-1] + 1 if detail else 0),
            savings=np.zeros((0, len(plant))),
        )

    def advance(self, parts: int) -> None:
        for chunk in in_chunks(parts, 10 * workload(self._plant).stops * len(self._plant)):
            rules.advance(self.flow, self._numbers, self.flow.run["volume"][0] + chunk)

    def made(self) -> tuple[float, float]:
        """The clock, and the good parts that have left by then."""
        exits = (self.flow.stages["volume"] * self.flow.stages["visits"])[self.positions]
        return float(self.flow.run["clock"][0]), float(exits @ self._plant.column("exit_share"))

    def totals(self) -> Totals:
        run, part_time = self.flow.run, self.flow.stages["part_time"][None, self.positions]
        return Totals(
            clock=run["clock"].copy(),
            output=run["volume"] * self._yield,
            entered=run["volume"].copy(),
            part_time=part_time,
            flow_time=part_time.sum(axis=1),
            controls=controls(self._plant, self._numbers)[None],
        )

    def detail(self) -> Detail:
        stages, totals = self.flow.stages[self.positions], self.totals()
        good, left = int(totals.output[0]), int(totals.entered[0])
        inside = round(float(stages["level"] @ stages["visits"]))
        return Detail(
            finished=stages["volume"] * stages["visits"],
            processing_time=stages["volume"] / stages["rate"] + stages["down"],
            repair_time=stages["down"],
            blocked_time=stages["blocked"],
            starved_time=stages["starved"],
            time_with_parts=np.cumsum(self.flow.occupancy_steps)[:-1],
            expected_lost=0.0,
            admitted=left + inside,
            scrapped=left - good,
            inside=inside,
            deadlocks=0,
            by_product=totals.output,
        )


def critical_path(
    plant: Plant, design: Design, warm_up: int, parts: int, seed: tuple[int, ...]
) -> tuple[Totals, Floats]:
    """One batch of one run, and by buffer the time that one more place would have saved it."""

    def measured(design: Design, traced: int) -> tuple[FlowRun, Totals]:
        run = FlowRun(plant, design, seed)
        run.advance(warm_up)
        run.flow = run.flow._replace(savings=np.zeros((traced, len(plant))))
        return run, run_batches(run, 1, parts)

    run, totals = measured(design, len(plant))
    by_stage = run.flow.savings[run.flow.stages["held_by"]].mean(axis=0)
    saved = by_stage[run.positions[plant.buffer_stations]]
    # A place in a small buffer also raises a speed limit, which takes a run of its own to value.
    limits = speed_limits(plant, design)
    for buffer in np.flatnonzero(plant.places(design) < UNLIMITED):
        larger = design + (np.arange(len(design)) == buffer)
        if (speed_limits(plant, larger) > limits * (1 + _SMALLEST_RISE)).any():
            saved[buffer] = totals.clock.sum() - measured(larger, 0)[1].clock.sum()
    return totals, saved
