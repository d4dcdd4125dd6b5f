"""The stations on one side of a block as one machine, and that machine's losses back to them.

Each station brings its own time and all that other blocks make it lose. This one rule covers
lines, assembly and disassembly. Two things are added to it:

- A port that each part takes by chance p sees the other parts as gaps. A geometric sum of times,
  with the mean T, keeps its variance and skewness if the share 3 (1 − p) / (2 (2 − p)) of it is
  spent in stoppages that are longer by (2 − p) T / 3.
- Several ports work in parallel, so their rates add. While one with the share w of that rate
  stands still for a time R, the whole loses a time w R. If the stop reaches all, it loses R.
"""

from typing import Any

from evaluators.arrays import Floats
from evaluators.decomposition.flow_line.block.durations import STEADY, add_stoppages, outlasting
from evaluators.decomposition.flow_line.block.tables import (
    OWN,
    PASSED,
    PLACES,
    WAY_ROUND,
    FlowTables,
    Side,
)
from evaluators.jit.decorators import hot_subkernel

# Newton's steps on a nearly straight line. The last ones only polish.
_SHARING_STEPS = 8


@hot_subkernel
def combine(
    tables: FlowTables,
    block: Any,
    ports: Any,
    settings: Floats,
    inputs: Floats,
    row: Floats,
    own_row: Floats,
) -> Side:
    """Fill `row` with the side's times for a part, and `own_row` with its stations' own share."""
    durations, fit = tables.pair.durations, tables.calibration
    own, passed = tables.rows[OWN], tables.rows[PASSED]
    rate = 0.0
    for at in range(len(ports)):
        ports[at].time = _read_port(tables, ports[at], inputs)
        rate += 1 / ports[at].time
    for kind in range(len(durations)):
        row[kind] = own_row[kind] = 0.0

    jitter = held_by_others = concentration = machine_concentration = 0.0
    for at in range(len(ports)):
        port = ports[at]
        if len(ports) > 1:
            _read_port(tables, port, inputs)
        share = 1 / (port.time * rate)
        concentration += share * share
        machine_concentration += share * share / port.machines
        jitter += share**3 * (
            port.jitter / port.flow + _swing(port, settings[PLACES], fit.lot_swing)
        )
        # Unequal machines cannot keep in step, which a place or two evens out.
        beat = port.unequal * port.time / (1 + fit.beat_fading * settings[PLACES])
        jitter += share**3 * fit.beat * beat * beat
        if len(ports) == 1 and port.chance == 1:
            for kind in range(len(durations)):
                own_row[kind], row[kind] = own[kind], passed[kind]
            continue
        in_gaps = 1.5 * (1 - port.chance) / (2 - port.chance)
        gap = fit.gaps * (2 - port.chance) * port.time / 3
        first = port.first_input + port.starving_rows * len(durations)
        for position in range(first, port.first_input + port.other_rows * len(durations)):
            held_by_others += share * share * (1 - port.chance) * inputs[position] / port.flow
        for kind in range(len(durations)):
            reach = fit.shared_reach * durations[kind]
            together = block.shared_source * reach / (reach + settings[WAY_ROUND] + 1e-300)
            for case in range(4):  # Own time or time passed on, each outside gaps and in them.
                is_own, is_gap = case < 2, case % 2 == 1
                time = (own[kind] if is_own else passed[kind]) * (
                    in_gaps if is_gap else 1 - in_gaps
                )
                felt = share if is_own else share + (1 - share) * together
                duration = felt * durations[kind] + share * gap * is_gap
                into = own_row if is_own else row
                jitter += add_stoppages(durations, into, share * share * time, duration)
    for kind in range(len(durations)):
        row[kind] += own_row[kind]
    further_ports = max(1 / concentration - 1, 0.0)
    further = concentration / machine_concentration * (1 + fit.further_ports * further_ports) - 1
    return Side(1 / rate, jitter, further, further_ports, held_by_others)


@hot_subkernel
def _read_port(tables: FlowTables, port: Any, inputs: Floats) -> float:
    """Fill the rows OWN and PASSED with the times for a part through the port, and sum them."""
    durations, own, passed = tables.pair.durations, tables.rows[OWN], tables.rows[PASSED]
    kinds, per_part = len(durations), 1 / port.flow
    for kind in range(kinds):
        own[kind], lost = tables.own[port.station, kind] * per_part, 0.0
        for other in range(port.other_rows):
            lost += inputs[port.first_input + other * kinds + kind]
        passed[kind] = lost * per_part
    if tables.beyond_lines and port.fails_by_clock:
        # A stop that strikes while the station stands still costs what outlasts that standstill.
        here = inputs[port.first_input + port.other_rows * kinds :]
        every_cycle = (passed[STEADY] * port.flow + here[STEADY]) / port.station_flow
        for idle_kind in range(kinds):
            idle = passed[idle_kind] + here[idle_kind] * per_part
            for kind in range(kinds):
                lost = idle * outlasting(durations[kind], durations[idle_kind] + every_cycle)
                own[kind] += lost * tables.while_idle[port.station, kind]
    time = 0.0
    for kind in range(kinds):
        time += own[kind] + passed[kind]
    return time


@hot_subkernel
def _swing(port: Any, places: float, felt_share: float) -> float:
    """The jitter that loses as much as a time that swings from lot to lot.

    A small buffer loses half the swing on every part, and a large one sees a random walk of lots.
    """
    swing = port.swing / port.flow
    span = places * port.time + 2 * swing
    return float(swing * span * swing / (swing + span / (felt_share * port.lot) + 1e-300))


@hot_subkernel
def share_out(
    tables: FlowTables,
    ports: Any,
    settings: Floats,
    losses: Floats,
    time: float,
    turn: float,
    outputs: Floats,
) -> None:
    """Give each port its row of a side's `losses`, so that their flows add up to the side's.

    Ports are served in turn, each `turn` apart, so in a short hold-up all wait equally long for a
    part. A long one stops all for an equal share of their time.
    """
    durations, fit = tables.pair.durations, tables.calibration
    kinds = len(durations)
    if not tables.beyond_lines or len(ports) == 1:
        for kind in range(kinds):
            outputs[kind] = losses[kind] * ports[0].flow
        return
    for at in range(len(ports)):
        port = ports[at]
        port.wait = 1e-300
        for kind in range(kinds):
            hold_up = durations[kind] + fit.turn * turn
            weight = port.rank * port.time * hold_up / (hold_up + port.time * port.machines)
            if port.returns:  # Parts that block each other around a loop move on at once.
                reach = fit.return_reach * hold_up
                weight /= 1 + fit.return_relief * reach / (reach + settings[WAY_ROUND])
            outputs[at * kinds + kind] = losses[kind] * weight
            port.wait += losses[kind] * weight
    for kind in range(kinds):
        time += losses[kind]
    scale = 0.0
    for _ in range(_SHARING_STEPS):
        rate = slope = 0.0
        for at in range(len(ports)):
            its_rate = 1 / (ports[at].time + scale * ports[at].wait)
            rate += its_rate
            slope += ports[at].wait * its_rate * its_rate
        scale = min(max(scale + (time * rate - 1) * rate / slope, 0.0), 1e30)
    for at in range(len(ports)):
        for kind in range(kinds):
            outputs[at * kinds + kind] *= scale * ports[at].flow
