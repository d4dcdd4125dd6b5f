"""One replication on the event simulator."""

import math
from functools import lru_cache

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.errors import DesignError, deadlock, growing_queue
from evaluators.plant.definition import Design, Plant
from evaluators.plant.shifts import Shift
from evaluators.plant.stations import UNLIMITED, Routing
from evaluators.simulation.events import layout, loop, memory
from evaluators.simulation.events.deadlock import deadlocked_stations
from evaluators.simulation.events.state import (
    BLOCKED,
    DOWN,
    STARVED,
    WORKING,
    PlainState,
    State,
)
from evaluators.simulation.random_numbers import controls
from evaluators.simulation.replication import Detail, Totals

# About a tenth of a second at most, which is how long Ctrl-C waits.
_EVENTS_PER_CALL = 1_000_000
# Records of parts or machines: 100 MB or so in each replication. No stable queue is that long.
_MOST_RECORDS = 2_000_000
# Calls without any output, after which none is expected.
_MOST_FRUITLESS_CALLS = 200


class EventRun:
    """Raises DesignError, or its subclass DeadlockError, where a design has no steady state."""

    def __init__(
        self, plant: Plant, design: Design, seed: tuple[int, ...], kind: type[State] | None = None
    ) -> None:
        self._plant = plant
        self.state = layout.initial_state(plant, design, seed, kind or layout.leanest_kind(plant))
        self._period = period_of(plant)
        self._splits_or_joins = any(
            each.assembles or each.routing is Routing.DISASSEMBLY for each in plant.stations
        )

    def advance(self, parts: int) -> None:
        """With shifts, it runs on to the end of the day or week after which they repeat."""
        self._run(self._count("output") + parts, math.inf)
        if self._period:
            self.advance_to(self._period * math.ceil(self.state.run[0]["now"] / self._period))

    def advance_to(self, clock: float) -> None:
        self._run(np.iinfo(np.int64).max, clock)

    def exit_times(self, parts: int) -> Floats:
        """Advance by `parts`, good or scrapped, and give the time at which each good one left."""
        self.state.run["exits_noted"] = 0
        self.state = self.state._replace(exit_times=np.zeros(parts))
        self._run(self._count("output") + parts, math.inf)
        times = self.state.exit_times[: self._count("exits_noted")]
        self.state = self.state._replace(exit_times=np.zeros(0))
        return times

    def trace(self) -> None:
        """From now on, note the causes of events: see `critical_path`."""
        self.state = memory.with_steps(self.state)

    def _count(self, field: str) -> int:
        return int(self.state.run[0][field])

    def _run(self, output_goal: int, until: float) -> None:
        cycles, fruitless = self.state.stations["cycles"].copy(), 0
        while self._count("output") < output_goal and self.state.run[0]["now"] < until:
            output = self._count("output")
            loop.advance(self.state, output_goal, until, _EVENTS_PER_CALL)
            if self._count("needs_memory"):
                self._replenish()
                continue
            fruitless = fruitless + 1 if self._count("output") == output else 0
            self._check_life(cycles, self.state.timers.due[1] == math.inf)
            if fruitless > _MOST_FRUITLESS_CALLS:
                raise DesignError(
                    "parts keep moving, but none ever counts as output. Check the routes: a "
                    "dispatch rule may never choose the way that leads on."
                )
            cycles = self.state.stations["cycles"].copy()

    def _replenish(self) -> None:
        state = self.state
        if max(len(state.items), len(state.machines)) > _MOST_RECORDS and not self._plant.closed:
            self._check_life(state.stations["cycles"], False)
            raise growing_queue(self._plant.stations[state.stations["parts"].argmax()].name)
        self.state = memory.replenished(state)

    def _check_life(self, cycles_before: Ints, stands_still: bool) -> None:
        """A deadlock stops some station. With plain rules, every cycle of blocking resolves."""
        some_stood = (self.state.stations["cycles"] == cycles_before).any()
        if stands_still or (some_stood and not isinstance(self.state, PlainState)):
            stuck = deadlocked_stations(self._plant, self.state)
            if stuck or stands_still:
                stations = self._plant.stations
                raise deadlock([stations[index].name for index in stuck or self._plant.entries])

    def totals(self) -> Totals:
        run, part_time = self.state.run, self.state.stations["part_time"]
        follows_parts = self._splits_or_joins  # Otherwise Little's law gives the same.
        return Totals(
            clock=run["now"].copy(),
            output=run["exited"].astype(float),
            entered=run["timed" if follows_parts else "output"].astype(float),
            part_time=part_time[None].copy(),
            flow_time=run["flow_time"].copy() if follows_parts else part_time.sum(keepdims=True),
            controls=controls(self._plant, self.state.numbers)[None],
        )

    def detail(self) -> Detail:
        state, stations = self.state, self.state.stations
        time_in = state.time_in_mode.reshape(len(stations), -1).T.copy()
        time_in[STARVED, stations["is_unlimited"] == 1] = UNLIMITED * state.run[0]["now"]
        made = UNLIMITED - state.buffers["queued"][: len(stations)][self._plant.is_source]
        by_product = state.output_by_product if state.tracks_parts else state.run["exited"]
        return Detail(
            finished=(stations["cycles"] * stations["batch"]).astype(float),
            processing_time=time_in[WORKING] + time_in[DOWN],
            repair_time=stations["repair_time"] + time_in[DOWN],
            blocked_time=time_in[BLOCKED],
            starved_time=time_in[STARVED],
            time_with_parts=state.time_with_parts.copy(),
            expected_lost=float(stations["expected_lost"].sum()),
            admitted=self._count("admitted") + int(made.sum()),
            scrapped=self._count("scrapped"),
            inside=int(stations["parts"].sum()),
            deadlocks=self._count("deadlocks"),
            lost=self._count("lost"),
            gained=self._count("gained"),
            by_product=by_product.astype(float),
        )


@lru_cache(maxsize=64)
def period_of(plant: Plant) -> float:
    """The day or week after which all shifts repeat; 0 without any."""
    return max((_period(each.shift) for each in plant.stations if each.shift), default=0.0)


def _period(shift: Shift) -> float:
    """A day if all days are alike, and otherwise the week."""
    day, edges = shift.week / 7, np.ravel(shift.periods)
    edges = np.unique(np.append(edges % day, [0.0, day]))
    # Between two neighbouring edges nothing changes, on any day.
    moments = (edges[:-1] + edges[1:])[np.diff(edges) > 1e-9 * day] / 2 + day * np.arange(7)[
        :, None
    ]
    is_on = np.searchsorted(np.ravel(shift.periods), moments) % 2
    return day if (is_on == is_on[0]).all() else shift.week
