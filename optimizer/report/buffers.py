"""Each buffer of the recommended design: its size, how full it is, and what a place is worth."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evaluators.plant.definition import Plant
from evaluators.plant.stations import UNLIMITED, Routing
from optimizer.model import Model
from optimizer.report import formats
from optimizer.report.designs import best_figures, design_of
from optimizer.runs.result import Run

# Narrower bars would merge in a table's cell.
_MOST_BARS = 40
# The histogram of an unlimited buffer ends where this share of the time is left.
_TAIL = 1e-3


class Occupancy(NamedTuple):
    """Of the waiting places alone. A station's own figures count the parts on its machines too."""

    bars: list[float]
    """Shares of time, from empty to `most` parts. In a large buffer a bar covers several counts."""
    most: int
    mean: float
    empty: float | None
    """None where waiting parts cannot be told from the rest, and all at the station are shown."""
    full: float | None
    """The share of time with no room for another part. None in an unlimited buffer."""


class Buffer(NamedTuple):
    name: str
    size: int | None
    """None if unlimited."""
    today: int | None
    price: float | None
    occupancy: Occupancy | None
    one_less: float | None
    """The change in throughput, as a share of it."""
    one_more: float | None


def buffers_of(run: Run, model: Model) -> list[Buffer]:
    plant = model.equipped(design_of(model, run.recommended))
    now = best_figures(run, run.recommended).throughput
    worth = {each.name: each for each in run.worth}
    buffers = []
    for buffer, decision in zip(plant.buffers, model.decisions, strict=False):
        name, at_station = buffer.name, run.stations[buffer.station].occupancy
        size, nearby = run.recommended.buffers.get(name), worth.get(name)
        buffers.append(
            Buffer(
                name,
                size,
                run.baseline.buffers.get(name) if run.baseline else None,
                None if decision.is_unlimited else decision.price,
                _held(plant, buffer.station, at_station, size) if at_station else None,
                formats.growth(now, nearby.one_less if nearby else None),
                formats.growth(now, nearby.one_more if nearby else None),
            )
        )
    return buffers


def _held(plant: Plant, index: int, at_station: Sequence[float], size: int | None) -> Occupancy:
    """At a plain station, the parts beyond one a machine are those that wait."""
    station = plant.stations[index]
    mixed = station.assembles or any(station.conveyors) or station.routing is Routing.DISASSEMBLY
    if mixed or station.batch > 1 or station.machines >= UNLIMITED:
        return occupancy(at_station, 0, None)._replace(empty=None)
    return occupancy(at_station, station.machines, size)


def occupancy(at_station: Sequence[float], machines: int, size: int | None) -> Occupancy:
    """`at_station` may end before the station is full: the counts beyond it were never seen."""
    waiting = np.array([sum(at_station[: machines + 1]), *at_station[machines + 1 :]])
    mean = float(waiting @ np.arange(len(waiting)))
    if size is None:
        most = min(int(np.searchsorted(waiting.cumsum(), 1 - _TAIL)), len(waiting) - 1)
        full = None
    else:
        most, full = size, float(sum(at_station[machines + size :]))
    counts_per_bar = math.ceil((most + 1) / _MOST_BARS)
    shown = waiting[: most + 1]
    bars = np.bincount(
        np.arange(len(shown)) // counts_per_bar, shown, minlength=most // counts_per_bar + 1
    )
    return Occupancy(bars.tolist(), most, mean, float(waiting[0]), full)
