"""The line as a cell system: one two-machine line for each buffer."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.bounds import ceiling, visits
from evaluators.compiled import hot_subkernel
from evaluators.decomposition.cells import Cell, CellSystem, connect, solves_cells_of
from evaluators.decomposition.flow_line.stoppages import delays, machine_row, shared_durations
from evaluators.decomposition.flow_line.two_machines import (
    STEADY,
    STOPPAGES,
    VARIANCE,
    Scratch,
    mean_time,
    scratch,
    solve_pair,
)
from evaluators.network import Network, Station
from evaluators.topology import line_order

C0 = np.array(
    [
        1.1,
        1.2,
        0.7,
        0,
        0,
        0,
        0,
        -0.4,
        1.6,
        1.1,
        0.5,
        1,
        0.19,
        0.3,
        0.01,
        0.4,
        1,
        0.6,
        0.11,
        0.33,
        0.6,
        0.2,
        2.1,
        -0.6,
    ]
)
SHORT = 2 / 3


class Line(NamedTuple):
    feeding: Floats
    own: Floats
    facts: Floats
    durations: Floats
    has_source: bool
    c: Floats
    pair: Floats
    work: Scratch


def pace(network: Network) -> float:
    limit = ceiling(network)
    return float(
        visits(network)[0, limit.station]
        / limit.loads[limit.station]
        / network.stations[limit.station].top_rate
    )


def cell_system(network: Network) -> CellSystem:
    order = line_order(network)
    assert order is not None
    stations = [network.stations[index] for index in order]
    reached = visits(network)[0, list(order)].tolist()
    unit = pace(network)
    has_source = not stations[0].arrival_rates
    own = [delays(station, share, unit) for station, share in zip(stations, reached, strict=True)]
    arrivals = (
        [] if has_source else delays(Station("", 1 / stations[0].arrival_rates[0]), 1.0, unit)
    )
    feeding = [arrivals] + [
        delays(station, share, unit, station.routes[0].share)
        for station, share in zip(stations[:-1], reached, strict=False)
    ]
    durations = shared_durations((delay for each in own + feeding for delay in each), SHORT)
    width = len(durations)
    facts = np.zeros((len(order), 8))
    for at, station in enumerate(stations):
        before = stations[at - 1] if at else Station("", 1.0)

        def fv(s):
            return (
                (s.machines - 1)
                / s.machines
                * s.cycle_time
                / s.machines
                * s.mttr
                / s.machines
                * s.mttr
                / s.mtbf
                / unit**2
            )

        facts[at] = (
            reached[at],
            before.machines,
            station.machines,
            before.routes[0].share if at else 1,
            fv(before),
            fv(station),
            0,
            0,
        )
    line = Line(
        np.array([machine_row(each, durations) for each in feeding]),
        np.array([machine_row(each, durations) for each in own]),
        facts,
        durations,
        has_source,
        C0.copy(),
        np.zeros((2, width)),
        scratch(width - STOPPAGES),
    )
    limit = ceiling(network)
    neck = -1 if limit.by_arrivals else order.index(limit.station)
    cells = []
    for at, index in enumerate(order):
        reads = [(at - 1, width + k) for k in range(width)] if at else []
        if at + 1 < len(order):
            reads += [(at + 1, k) for k in range(width)]
        first = np.zeros((2, width))
        if at <= neck:
            first[0, STEADY] = max(1 - line.feeding[at, STEADY:].sum(), 0) if at else 0
        else:
            first[1, STEADY] = max(1 - line.own[at, STEADY:].sum(), 0)
        measured = min(max(neck, int(has_source)), len(order) - 1)
        cells.append(
            Cell(index, first.ravel().tolist(), reads, limit.throughput * (at == measured))
        )
    forward = list(range(len(order)))
    return connect(line, cells, forward + forward[::-1])


@solves_cells_of(Line)
def _solve_cell(
    line: Line, cell: int, places: int, inputs: Floats, outputs: Floats
) -> tuple[float, float]:
    width, c, durations = len(line.durations), line.c, line.durations
    reached, up_machines, machines, passing = (
        line.facts[cell, 0],
        line.facts[cell, 1],
        line.facts[cell, 2],
        line.facts[cell, 3],
    )
    if cell == 0 and line.has_source:
        for index in range(2 * width):
            outputs[index] = 0.0
        return 1.0, machines
    up, down = line.pair[0], line.pair[1]
    blocked, starved = outputs[:width], outputs[width : 2 * width]
    last = cell == len(line.own) - 1
    for index in range(width):
        up[index] = line.feeding[cell, index] + (inputs[index] if cell else 0.0)
        down[index] = line.own[cell, index] + (
            0.0 if last else inputs[index + (width if cell else 0)]
        )
    if passing < 1:
        lost = inputs[STEADY] * (1 - passing)
        up[STEADY] -= lost
        up[STOPPAGES] += lost
    up_in, down_in = (
        mean_time(up) - mean_time(line.feeding[cell]),
        mean_time(down) - mean_time(line.own[cell]),
    )
    slow_in = up[STEADY] + down[STEADY] - line.feeding[cell, STEADY] - line.own[cell, STEADY]
    own_stop = passed_stop = own_short = passed_short = total_var = 0.0
    for index in range(STOPPAGES, width):
        mine = line.feeding[cell, index] + line.own[cell, index]
        both = up[index] + down[index]
        short = 1 / (1 + durations[index] * reached)
        own_stop += mine
        passed_stop += both - mine
        own_short += mine * short
        passed_short += (both - mine) * short
        total_var += 2 * both * durations[index]
    up[VARIANCE] += c[14] * own_stop**2
    down[VARIANCE] += c[14] * own_stop**2
    variance = up[VARIANCE] + down[VARIANCE]
    total_var += variance + 1e-20
    gap = (up[STEADY] - down[STEADY]) * (1 - c[2]) + c[2] * (mean_time(up) - mean_time(down))
    gap *= c[1] / reached
    soft = math.sqrt(gap * gap + c[0] * variance / reached)
    slack = (
        soft
        + (
            c[3] * own_stop
            + c[4] * passed_stop
            + c[5] * passed_short
            + c[17] * own_short
            + c[6] * slow_in
        )
        / reached
    )
    if up_machines + machines > 2:
        gap = (mean_time(up) - mean_time(down)) / reached
        noise = (variance + c[18] * (own_short + passed_short)) / reached
        soft = math.sqrt(gap * gap + 0.01 * noise + 1e-20)
        slack += c[11] * ((up_machines - 1) * (soft - gap) + (machines - 1) * (soft + gap)) / 2
        slack += c[12] * (math.sqrt(up_machines) + math.sqrt(machines) - 2) * math.sqrt(noise)
        slack += c[13] * (math.sqrt(line.facts[cell, 4]) + math.sqrt(line.facts[cell, 5]))
        slack += c[19] * (line.facts[cell, 4] + line.facts[cell, 5])
        slack += c[20] * (up_machines + machines - 2) * (own_stop + passed_stop) / reached
    size = (places - (c[16] if cell == 0 else 0.0)) / reached
    scale = c[8] * (max(size, 0.0) + slack + c[21]) / total_var
    x, y = max(up_in, 0.0) * scale, max(down_in, 0.0) * scale
    shrink = 1 / (
        1
        + c[7] * (x / (1 + x) + y / (1 + y))
        + c[22] * (x / (1 + x) ** 2 + y / (1 + y) ** 2)
        + c[23] * x * y / (1 + x) / (1 + y)
    )
    taken, free = solve_pair(up, down, durations, size * shrink, slack, starved, blocked, line.work)
    sigma = c[10] * math.sqrt(variance) + 1e-3
    starved[VARIANCE] = (
        up[VARIANCE] * c[9] * starved[STEADY] / (starved[STEADY] + c[15] * blocked[STEADY] + sigma)
    )
    blocked[VARIANCE] = (
        down[VARIANCE]
        * c[9]
        * blocked[STEADY]
        / (blocked[STEADY] + c[15] * starved[STEADY] + sigma)
    )
    flow = 1 / (mean_time(down) + mean_time(starved))
    return flow, places * taken / (taken + free + 1e-300) + machines * (
        1 - flow * mean_time(starved)
    )
