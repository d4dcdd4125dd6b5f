"""The flow from one event to the next. Amounts are in parts that entered the line, so that scrap
only changes each station's rate and the size of its buffer."""

import math
from typing import NamedTuple

from evaluators.arrays import Floats, Records, record_type
from evaluators.jit.decorators import hot_subkernel, kernel
from evaluators.jit.references import by_reference
from evaluators.simulation.random_numbers import CYCLES, ELAPSED, RandomNumbers, draw

# A station in the line, with the buffer before it. `held_by` is the stage whose speed it has, and
# `rate` that of one machine. The last five are integrals over time.
STAGE = record_type(
    "machines up held_by was_held_by first_level last_level",
    "visits rate availability speed_limit capacity level speed last_speed "
    "volume part_time down blocked starved",
)
# Machines that share their streams, and how many repairs they are under.
ROW = record_type("position machines repairs", "")
# `wear` is how fast its uptime runs down.
STOP = record_type("row under_repair", "wear")
REPAIR = record_type("stop", "left")
RUN = record_type("repairs", "clock volume")

# A buffer that is this near to a bound, as a share of its last move, has reached it.
_ROUNDING = 1e-9


class Flow(NamedTuple):
    run: Records
    stages: Records
    rows: Records
    stops: Records
    """In the order of the sampler's."""
    repairs: Records
    occupancy_steps: Floats
    """The time with n parts less that with n − 1; empty if no detail is kept."""
    savings: Floats
    """By stage and buffer: how much sooner one more place would have brought the stage this far.
    Empty unless that is wanted."""


@kernel
def advance(flow: Flow, numbers: RandomNumbers, volume: float) -> None:
    """Until the mean over the stages of what they have passed is `volume`."""
    _advance(by_reference(flow), by_reference(numbers), volume)


@hot_subkernel
def _advance(flow: Flow, numbers: RandomNumbers, volume: float) -> None:
    run = flow.run[0]
    for stop in numbers.stops:
        if math.isnan(stop.left):
            stop.left = draw(numbers, stop.uptime)
    while run.volume < volume:
        mean_speed = _set_speeds(flow)
        if len(flow.savings):
            _pass_on_savings(flow)
        to_the_end = (volume - run.volume) / mean_speed
        step = min(_time_to_next_event(flow, numbers), to_the_end)
        _move(flow, step)
        _stop_and_repair(flow, numbers, step)
        run.clock += step
        run.volume = volume if step == to_the_end else run.volume + step * mean_speed


@hot_subkernel
def _set_speeds(flow: Flow) -> float:
    """Returns their mean."""
    stages = flow.stages
    for position in range(len(stages)):
        stage = stages[position]
        stage.last_speed, stage.was_held_by = stage.speed, stage.held_by
        stage.speed, stage.held_by = min(stage.up * stage.rate, stage.speed_limit), position
        if position > 0 and stage.level == 0 and stages[position - 1].speed < stage.speed:
            stage.speed, stage.held_by = stages[position - 1].speed, stages[position - 1].held_by
    total = stages[len(stages) - 1].speed
    for position in range(len(stages) - 2, -1, -1):
        stage, after = stages[position], stages[position + 1]
        if after.level == after.capacity and after.speed < stage.speed:
            stage.speed, stage.held_by = after.speed, after.held_by
        total += stage.speed
    return float(total / len(stages))


@hot_subkernel
def _pass_on_savings(flow: Flow) -> None:
    """A stage that is let go is as far ahead as the one that held it. If it was blocked, each
    further place in between would also have let it make one more part: the path skips that part on
    the slower of the two, and any stop that it brings on."""
    stages, savings = flow.stages, flow.savings
    for position in range(len(stages)):
        stage, holder = stages[position], stages[position].was_held_by
        if stage.held_by == position and holder != position:
            speed = max(stage.speed, stage.last_speed)
            availability = stages[position if speed > stage.last_speed else holder].availability
            pace = 1 / (availability * (speed if speed > 0 else stage.speed_limit))
            for buffer in range(len(stages)):
                skipped = pace / stages[buffer].visits if position < buffer <= holder else 0.0
                savings[position, buffer] = savings[holder, buffer] + skipped


@hot_subkernel
def _time_to_next_event(flow: Flow, numbers: RandomNumbers) -> float:
    stages, step = flow.stages, math.inf
    for position in range(1, len(stages)):
        stage = stages[position]
        filling = stages[position - 1].speed - stage.speed
        if filling != 0:
            step = min(step, ((stage.capacity if filling > 0 else 0.0) - stage.level) / filling)
    for index in range(len(flow.stops)):
        stop, drawn = flow.stops[index], numbers.stops[index]
        row = flow.rows[stop.row]
        stage = stages[row.position]
        if drawn.clock == ELAPSED:
            stop.wear = 0.0 if stop.under_repair else 1.0
        else:
            speed = stage.speed * max(row.machines - row.repairs, 0) / max(stage.up, 1)
            stop.wear = speed * stage.visits if drawn.clock == CYCLES else speed / stage.rate
        if stop.wear > 0:
            step = min(step, drawn.left / stop.wear)
    for index in range(flow.run[0].repairs):
        step = min(step, flow.repairs[index].left)
    return step


@hot_subkernel
def _move(flow: Flow, step: float) -> None:
    stages = flow.stages
    for position in range(len(stages)):
        stage, before = stages[position], stages[position].level
        if position > 0:
            moved = (stages[position - 1].speed - stage.speed) * step
            stage.level += moved
            if moved > 0 and stage.capacity - stage.level <= _ROUNDING * moved:
                stage.level = stage.capacity
            elif moved < 0 and stage.level <= -_ROUNDING * moved:
                stage.level = 0.0
        idle = max(stage.up - stage.speed / stage.rate, 0.0)
        is_starved = stage.held_by < position
        if stage.held_by == position and position > 0:  # Only its speed limit leaves it idle.
            is_starved = (
                position + 1 == len(stages) or stage.capacity < stages[position + 1].capacity
            )
        on_machines = stage.machines - idle * is_starved
        stage.volume += stage.speed * step
        stage.part_time += (on_machines + (before + stage.level) / 2 * stage.visits) * step
        stage.down += (stage.machines - stage.up) * step
        stage.starved += idle * is_starved * step
        stage.blocked += idle * (not is_starved) * step
        if len(flow.occupancy_steps):
            _spread(flow, position, on_machines, before, step)


@hot_subkernel
def _spread(flow: Flow, position: int, on_machines: float, before: float, step: float) -> None:
    """Share a step's time evenly among the counts of parts that it passed. An amount between two
    counts is shared between them."""
    stage, steps = flow.stages[position], flow.occupancy_steps
    least = on_machines + min(before, stage.level) * stage.visits
    counts = int(abs(stage.level - before) * stage.visits) + 1
    above = least - math.floor(least)
    for upper in range(2):
        first = stage.first_level + int(least) + upper
        time = step * (above if upper else 1 - above) / counts
        within = max(min(counts, stage.last_level - first), 0)
        steps[min(first, stage.last_level)] += time
        steps[min(first + counts, stage.last_level)] -= time
        steps[stage.last_level] += time * (counts - within)
        steps[stage.last_level + 1] -= time * (counts - within)


@hot_subkernel
def _stop_and_repair(flow: Flow, numbers: RandomNumbers, step: float) -> None:
    run, repairs = flow.run[0], flow.repairs
    for index in range(run.repairs - 1, -1, -1):
        repair = repairs[index]
        repair.left -= step
        if repair.left <= 0:
            _count_repair(flow, repair.stop, -1)
            run.repairs -= 1
            repair.stop, repair.left = repairs[run.repairs].stop, repairs[run.repairs].left
    for index in range(len(flow.stops)):
        worn, drawn = flow.stops[index].wear * step, numbers.stops[index]
        drawn.left -= worn
        if flow.stops[index].wear > 0 and drawn.left <= _ROUNDING * worn:
            repair = repairs[run.repairs]
            repair.stop, repair.left = index, draw(numbers, drawn.repair)
            run.repairs += 1
            drawn.left = draw(numbers, drawn.uptime)
            _count_repair(flow, index, 1)


@hot_subkernel
def _count_repair(flow: Flow, stop: int, change: int) -> None:
    row = flow.rows[flow.stops[stop].row]
    was_up = max(row.machines - row.repairs, 0)
    flow.stops[stop].under_repair += change
    row.repairs += change
    flow.stages[row.position].up += max(row.machines - row.repairs, 0) - was_up
