"""One replication of one design, or of several on the same random numbers, by the recursion."""

from collections.abc import Sequence

import numpy as np

from evaluators.arrays import Floats
from evaluators.plant.definition import Design, Plant
from evaluators.result import occupancy_offsets
from evaluators.simulation.random_numbers import controls, random_numbers
from evaluators.simulation.recursion import rules
from evaluators.simulation.recursion.stages import GOOD, SENT, empty_line
from evaluators.simulation.replication import Detail, Totals, in_chunks


class LineRun:
    """Detail needs one design, with finite buffers."""

    def __init__(
        self, plant: Plant, designs: Sequence[Design], seed: tuple[int, ...], detail: bool = False
    ) -> None:
        self._plant, self._numbers = plant, random_numbers(plant, seed)
        self._levels = occupancy_offsets(plant, designs[0]) if detail else None
        self.line = empty_line(plant, designs, self._levels)
        head = self.line.draws[0]["is_arrivals"]
        self._positions = head + self.line.draws["station"][head:].argsort()
        self._kept_back = plant.machines - 1.0 + plant.is_source

    def advance(self, parts: int) -> None:
        for chunk in in_chunks(parts, self.line.stages.size):
            rules.advance(self.line, self._numbers, chunk)

    def exit_times(self, parts: int) -> Floats:
        """Advance, and return when each good part left."""
        line, times = self.line, [np.zeros(0)]
        for done in range(0, parts, len(line.is_good)):
            block = min(len(line.is_good), parts - done)
            self.advance(block)
            times.append(line.leaving_time[:block][line.is_good[:block]])
        return np.sort(np.concatenate(times))

    def totals(self) -> Totals:
        stages, counts = self.line.stages, self.line.counts
        # A filling line is fast at its head and slow at its end: the mean clock cancels that.
        clock = stages["last_departure"].sum(axis=1) / len(self.line.draws)
        residence = stages["residence"][:, self._positions] * ~self._plant.is_source
        part_time = residence + self._kept_back * clock[:, None]
        return Totals(
            clock=clock,
            output=np.full(len(clock), float(counts[GOOD])),
            entered=np.full(len(clock), float(counts[SENT])),
            part_time=part_time,
            flow_time=part_time.sum(axis=1),
            controls=controls(self._plant, self._numbers)[None].repeat(len(clock), axis=0),
        )

    def detail(self) -> Detail:
        line = self.line
        draws, stages = line.draws[self._positions], line.stages[0, self._positions]
        lost, head = 0.0, line.draws[0]
        if head["is_arrivals"] and self._levels is not None:
            lost = line.time_with_parts[self._levels[head["station"] + 1] - 1] / head["mean_gap"]
        # The parts that are kept back count as processed, but have yet to leave.
        finishes = np.append(0.0, np.cumsum(line.pending))
        kept_back = finishes[stages["end_pending"]] - finishes[stages["first_pending"]]
        inside, drawn, stops = len(line.pending), self._numbers.laws["sum"], self._numbers.stops
        repairs = np.bincount(stops["station"], drawn[stops["repair"]], len(self._plant))
        return Detail(
            finished=draws["started"].astype(float),
            processing_time=drawn[self._numbers.rows["cycle"]] + repairs,
            repair_time=repairs.astype(np.float64),
            blocked_time=(stages["blocked"] + kept_back) * (draws["onward_share"] > 0),
            starved_time=stages["starved"],
            time_with_parts=line.time_with_parts.copy(),
            expected_lost=lost,
            admitted=int(line.counts[SENT]) + inside,
            scrapped=int(line.counts[SENT] - line.counts[GOOD]),
            inside=inside,
            deadlocks=0,
            by_product=self.totals().output,
        )
