"""What the sequence of products does to each station: set-ups, and swings of its speed."""

from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.plant.capacity import repairs_per_cycle
from evaluators.plant.definition import Plant
from evaluators.plant.products import product_mix
from evaluators.plant.stations import FailureClock


class Origin(NamedTuple):
    """Of a station's lots."""

    source: int
    feeder: int | None
    overtaken: float
    """The parts of each lot that the next overtakes on the way."""


def has_setups_by_lot(plant: Plant) -> bool:
    in_lots = len(plant.products) > 1 and not plant.random_sequence
    return in_lots and any(each.setup_time for at in plant.stations for each in at.kinds_of_machine)


def lot_lengths(plant: Plant, flows: Floats) -> Floats:
    """By station: the mean number of its parts from one lot."""
    lengths = np.ones(len(plant))
    if plant.products and not plant.random_sequence:
        mean_lot = float(np.mean([product.lot for product in plant.products]))
        for index, origin in origins(plant).items():
            lengths[index] = max(mean_lot * flows[index] / flows[origin.source], 1.0)
    return lengths


def change_chances(plant: Plant, flows: Floats) -> Floats:
    """By station: the chance that a machine's next cycle is of another product than its last.

    Each machine meets the end of each lot. A part that the next lot overtakes adds two changes.
    """
    mix = product_mix(plant)
    at_random = 1 - mix @ mix
    if plant.random_sequence or len(mix) < 2:
        return np.full(len(plant), at_random)
    overtaken = np.zeros(len(plant))
    for index, origin in origins(plant).items():
        overtaken[index] = origin.overtaken
    at_once = plant.column("batch") * plant.machines
    in_order = np.minimum(at_once / lot_lengths(plant, flows), 1.0)
    return np.asarray(np.minimum(in_order * (1 + 2 * overtaken), np.maximum(in_order, at_random)))


def origins(plant: Plant) -> dict[int, Origin]:
    """By station."""
    found = {entry: Origin(entry, None, 0.0) for entry in ((0,) if plant.closed else plant.entries)}
    reached = list(found)
    for index in reached:
        source, _, overtaken = found[index]
        for after in plant.successors[index]:
            assembles = plant.stations[after].assembles
            if after not in found and (not assembles or assembles[0].feeder == index):
                found[after] = Origin(source, index, overtaken + _overtaken_at(plant, index))
                reached.append(after)
    return found


def _overtaken_at(plant: Plant, index: int) -> float:
    """When a lot's first part starts, the other machines hold parts of the lot before. Such a part
    is overtaken if its machine is down, or if it is slower by chance or by nature."""
    station = plant.stations[index]
    if station.machines == 1:
        return 0.0
    kinds = station.kinds_of_machine
    times = np.array([each.cycle_times[0].mean for each in kinds])
    spread = np.mean([each.cycle_times[0].cv for each in kinds]) + times.std() / times.mean()
    repairs = [
        repairs_per_cycle(each, time, *FailureClock) / time
        for each, time in zip(kinds, times.tolist(), strict=True)
    ]
    # Of two exponential machines, the later part ends first half of the time.
    return float((station.machines - 1) * min(np.mean(repairs) + spread / 4, 0.5))


def swings(plant: Plant) -> Floats:
    """By station: the standard deviation of its time from lot to lot, as a share of its mean.

    What all stations have in common does not move any buffer, and is left out.
    """
    mix = product_mix(plant)
    if plant.random_sequence or len(mix) < 2:
        return np.zeros(len(plant))
    means = ([time.mean for time in station.machine.cycle_times] for station in plant.stations)
    times = np.array([np.broadcast_to(each, mix.shape) for each in means])
    times /= (times @ mix)[:, None]
    return np.asarray(np.sqrt((times - times.mean(axis=0)) ** 2 @ mix))
