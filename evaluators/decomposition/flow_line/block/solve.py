"""A building block, from the losses that its neighbours pass on to those that it passes on."""

import math
from typing import Any

from evaluators.arrays import Floats
from evaluators.decomposition.flow_line.block.closing import close_loop
from evaluators.decomposition.flow_line.block.corrections import correct
from evaluators.decomposition.flow_line.block.durations import STEADY, add_stoppages, shortness
from evaluators.decomposition.flow_line.block.level import filled_in_loop, share_filled
from evaluators.decomposition.flow_line.block.sides import combine, share_out
from evaluators.decomposition.flow_line.block.tables import (
    BLOCKED,
    FLOOR,
    LEAST_TIME,
    OWN,
    OWN_DOWNSTREAM,
    OWN_UPSTREAM,
    PASSED,
    PLACES,
    STARVED,
    TRANSIT,
    WAY_ROUND,
    FlowTables,
    Side,
)
from evaluators.decomposition.flow_line.block.two_machines import solve_pair
from evaluators.decomposition.solver.building_blocks import (
    FLOW,
    MEAN_PARTS,
    THROUGHPUT,
    solves_blocks_of,
)
from evaluators.jit.decorators import hot_subkernel
from evaluators.jit.switches import Switched

# Jitter for each squared time stopped. It rounds the corner that equal speeds would give.
_ROUNDING = 0.005
# Where nothing is random a level jumps from empty to full, and no level would fit a loop's count.
# So much jitter for each place, up to many, costs two equal machines 0.05 % of their throughput.
_LOOP_JITTER, _MANY_PLACES = 5e-4, 1e3


class AnyBlocks(FlowTables, Switched):
    """The tables as the solver gets them. Compiled code is renewed when the module of that type or
    one of its imports changes, so it is defined here, where all of the block is imported."""

    beyond_lines = True


class PlainBlocks(FlowTables, Switched):
    """For plants that need less code, and so less time to compile it."""

    beyond_lines = False


@solves_blocks_of(AnyBlocks)
@solves_blocks_of(PlainBlocks)
def _solve_block(
    tables: FlowTables,
    number: int,
    settings: Floats,
    inputs: Floats,
    outputs: Floats,
    measures: Floats,
) -> None:
    """The outputs are a row of lost time for each port, and then what a loop needs. The mean parts
    leave out those that the machines work on."""
    block, pair, rows = tables.blocks[number], tables.pair, tables.rows
    feeders = tables.ports[block.first_port : block.first_receiver]
    receivers = tables.ports[block.first_receiver : block.end_port]
    kinds = len(pair.durations)
    up = combine(tables, block, feeders, settings, inputs, pair.upstream, rows[OWN_UPSTREAM])
    down = combine(
        tables, block, receivers, settings, inputs, pair.downstream, rows[OWN_DOWNSTREAM]
    )

    after_rows = (len(feeders) + len(receivers)) * kinds
    if tables.beyond_lines and block.closes:
        waiting, control = close_loop(tables, block, up, down, settings, inputs)
        outputs[after_rows + block.in_loop] = control
    else:
        waiting = _solve_buffer(tables, block, up, down, settings)
    of_receivers = outputs[len(feeders) * kinds :]
    share_out(tables, feeders, settings, rows[BLOCKED], up.time, down.time, outputs)
    share_out(tables, receivers, settings, rows[STARVED], down.time, up.time, of_receivers)

    throughput, flow, held = 0.0, 0.0, waiting
    for at in range(block.end_port - block.first_port):
        port = tables.ports[block.first_port + at]
        time = port.time
        for kind in range(kinds):
            time += outputs[at * kinds + kind] / port.flow
        if port.chance < 1 and at < len(feeders):
            # To a split, a way that slows its own parts down is a rare hold-up of all.
            row = outputs[at * kinds : (at + 1) * kinds]
            steady, row[STEADY] = row[STEADY], 0.0
            duration = tables.calibration.rare_hold_up * (1 - port.chance) * down.time
            add_stoppages(pair.durations, row, steady, duration)
        throughput += port.exit_weight / time
        if at >= len(feeders):
            flow += 1 / time
            held += port.machines * port.lump * port.time / time
    if block.in_loop:
        outputs[after_rows] = max(held, 0.0)
    measures[THROUGHPUT], measures[FLOW] = throughput, flow / block.flow
    measures[MEAN_PARTS] = max(waiting, 0.0)


@hot_subkernel
def _solve_buffer(tables: FlowTables, block: Any, up: Side, down: Side, settings: Floats) -> float:
    """Fill the rows BLOCKED and STARVED, and return the waiting parts."""
    pair, fit, rows = tables.pair, tables.calibration, tables.rows
    kinds, step = len(pair.durations), 1 + fit.lump_step * (block.step - 1)
    cycle = step / block.flow
    blocked, starved = rows[OWN], rows[PASSED]  # What is lost before the pair is solved.
    for kind in range(kinds):
        blocked[kind] = starved[kind] = 0.0
    if tables.beyond_lines and block.echoes:
        _cancel_echo(tables, block, settings)

    # Where a lump does not fit, the two sides take turns to move the rest of it.
    reserved = block.gathered + block.released + block.lost
    places = settings[PLACES] - reserved
    up_share = down_share = 1.0
    if tables.beyond_lines and places < 0:
        missing = -places / reserved
        # Lumps of unlike sizes lack only a few places at one phase of their common period.
        missing /= block.phases + (1 - block.phases) * missing
        gathering = block.gathered / (block.gathered + 1) + block.lost
        up_share -= min(missing * gathering / (1 + down.further_machines), 1.0)
        down_share -= missing * block.released / (block.released + 1) / (1 + up.further_machines)
        for kind in range(kinds):
            starved[kind] = (1 - up_share) * pair.upstream[kind]
            blocked[kind] = (1 - down_share) * pair.downstream[kind]
            pair.upstream[kind] *= up_share
            pair.downstream[kind] *= down_share
            rows[OWN_UPSTREAM, kind] *= up_share
            rows[OWN_DOWNSTREAM, kind] *= down_share
        # Each side's turn delays the other, which then has that much less to do meanwhile.
        places = 0.0
    up_jitter, down_jitter = up.jitter * up_share, down.jitter * down_share
    if tables.beyond_lines and settings[TRANSIT] + settings[LEAST_TIME] > 0:
        up_running, up_calm = _slow(tables, settings, OWN_UPSTREAM, blocked, cycle)
        down_running, down_calm = _slow(tables, settings, OWN_DOWNSTREAM, starved, cycle)
        up_jitter, down_jitter = up_jitter * up_calm, down_jitter * down_calm
        places = max(places - settings[TRANSIT] / _larger(up_running, down_running), 0.0)
        places += fit.spare_time_slack * (2 - up_calm - down_calm)

    stopped, variance = 0.0, up.jitter + down.jitter
    for kind in range(1, kinds):
        stopped += rows[OWN_UPSTREAM, kind] + rows[OWN_DOWNSTREAM, kind]
        variance += 2 * (pair.upstream[kind] + pair.downstream[kind]) * pair.durations[kind]
    rounding = _ROUNDING * stopped * stopped
    if tables.beyond_lines and block.in_loop:
        least = _LOOP_JITTER * min(places + 0.01, _MANY_PLACES) * cycle * cycle
        rounding += least * least / (least + variance)
    up = Side(
        up.time,
        up_jitter + rounding,
        up.further_machines,
        up.further_ports,
        up.held_by_others,
    )
    down = Side(
        down.time,
        down_jitter + rounding,
        down.further_machines,
        down.further_ports,
        0.0,
    )
    places += fit.merge_places * up.further_ports + fit.pool_places * down.further_ports
    places += fit.lump_places * (block.gathered + block.released)
    places = correct(tables, up, down, places, step, cycle)
    root, span = solve_pair(pair, up.jitter, down.jitter, places, rows[BLOCKED], rows[STARVED])
    if up_share == 0:  # The two only take turns, as in Erlang's loss system.
        for kind in range(kinds):
            rows[BLOCKED, kind], rows[STARVED, kind] = pair.downstream[kind], 0.0
    filled = share_filled(tables, up, down, places, cycle, root, span)

    time, waited = down.time, 0.0
    for kind in range(kinds):
        rows[BLOCKED, kind] += blocked[kind]
        rows[STARVED, kind] += starved[kind]
        time += rows[STARVED, kind]
        waited += rows[BLOCKED, kind]
    sawtooth = min(block.gathered + block.released, settings[PLACES]) / 2
    least = settings[TRANSIT] / time + sawtooth
    if tables.beyond_lines and reserved > settings[PLACES]:
        # The rest of a lump waits on a machine, which is half full on average meanwhile.
        on_machines = block.gathered * (1 - down.time / time) - block.released * waited / time
        least += (1 - settings[PLACES] / reserved) * on_machines / 2
    last_place = min(block.lost, settings[PLACES])
    most = max(settings[PLACES] - sawtooth - last_place, least)
    if tables.beyond_lines and block.in_loop:
        filled = filled_in_loop(tables, settings, filled, most - least, time)
    return float(settings[FLOOR] + least + filled * (most - least) + last_place * waited / time)


@hot_subkernel
def _cancel_echo(tables: FlowTables, block: Any, settings: Floats) -> None:
    """A stop behind a merge blocks one branch, then the split, and so starves the others. Both
    machines then stand still at once, which costs the time once and moves no level."""
    pair = tables.pair
    for kind in range(1, len(pair.durations)):
        reach = tables.calibration.echo_reach * pair.durations[kind]
        room = settings[WAY_ROUND] + settings[PLACES] / block.flow
        echo = block.echoes * (reach / (reach + room)) ** 2
        passed_on = pair.upstream[kind] - tables.rows[OWN_UPSTREAM, kind]
        together = min(pair.downstream[kind] * echo / (1 + echo), passed_on)
        tables.rows[OWN_DOWNSTREAM, kind] *= 1 - together / (pair.downstream[kind] + 1e-300)
        pair.upstream[kind] -= together
        pair.downstream[kind] -= together


@hot_subkernel
def _slow(
    tables: FlowTables, settings: Floats, side: int, lost: Floats, cycle: float
) -> tuple[float, float]:
    """Slow a machine to the least time that the buffer allows. Returns its time for a part between
    stops, and the share of its variation that is left, since it now has time to spare."""
    durations, own_row, running = tables.pair.durations, tables.rows[side], 0.0
    row = tables.pair.upstream if side == OWN_UPSTREAM else tables.pair.downstream
    for kind in range(len(durations)):
        running += shortness(durations[kind], cycle) * row[kind]
    slowed = _larger(running, settings[LEAST_TIME]) - running
    running += slowed
    calm = 1 / (1 + tables.calibration.spare_time * slowed / running)
    row[STEADY] += slowed + (1 - calm) * row[1]
    own_row[STEADY] += slowed + (1 - calm) * own_row[1]
    row[1] *= calm
    own_row[1] *= calm
    lost[STEADY] += slowed
    return running, calm


@hot_subkernel
def _larger(first: float, second: float) -> float:
    """`max`, with its corner rounded so that Newton's steps do not jump to and fro across it."""
    return (first + second + math.sqrt((first - second) ** 2 + 1e-6 * first * second)) / 2
