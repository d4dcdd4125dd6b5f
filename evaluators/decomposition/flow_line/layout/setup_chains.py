"""The pace that set-ups allow, where they fall on the same part at station after station.

The first part of a lot meets the set-up at every station. If the buffers behind it cannot take the
lot meanwhile, those set-ups add up. For a chain of stations that holds C parts of a lot of L, the
longest path through a lot follows that part to the chain's end, and goes back by blocking:

    time for a lot ≥ Σ (set-up + cycle + transit) + (L − C) × the slowest cycle.

No independent stoppages show this, so each buffer is told the least time for a part that any chain
through it allows, as if it were a conveyor.
"""

import numpy as np

from evaluators.arrays import Bools, Floats, Ints
from evaluators.decomposition.flow_line.layout import product_runs
from evaluators.plant.definition import Plant
from evaluators.plant.products import product_mix
from evaluators.plant.routes import inlet

# A longer chain binds only where lots are larger still, and then its set-ups are a small share.
_LONGEST_CHAIN = 60


class SetupChains:
    """Times are in paces, and parts count as the paces that they take at their nominal flow."""

    def __init__(self, plant: Plant, flows: Floats, pace: float) -> None:
        """`flows` are nominal, by station."""
        mix, self._flows = product_mix(plant), flows[: len(plant)] * pace
        machines = [station.kinds_of_machine for station in plant.stations]
        cycles = np.array(
            [
                np.mean([(mix * [time.mean for time in each.cycle_times]).sum() for each in kinds])
                for kinds in machines
            ]
        )
        setups = np.array(
            [
                np.mean([each.setup_time.mean if each.setup_time else 0.0 for each in kinds])
                for kinds in machines
            ]
        )
        self._held = plant.machines * plant.column("batch")
        self._passages = (cycles + setups) / pace
        self._loads = cycles / pace * self._flows / self._held
        self._lots = product_runs.lot_lengths(plant, flows) / self._flows
        self._feeders, self._inlets = np.full((2, len(plant)), -1)
        for index, origin in product_runs.origins(plant).items():
            if origin.feeder is not None:
                self._feeders[index] = origin.feeder
                self._inlets[index] = inlet(plant, origin.feeder, index)

    def least_times(self, places: Floats, transits: Floats) -> Floats:
        """For a part; by design and buffer, as are the arguments."""
        least = np.zeros_like(places)
        first = np.flatnonzero(self._feeders >= 0)
        flows, lots, slowest = self._flows, self._lots[first], self._loads[first]
        time = np.tile(self._passages[first], (len(places), 1))
        held, chains = np.zeros_like(time), list[tuple[Ints, Floats, Floats, Bools]]()
        while len(first) and len(chains) < _LONGEST_CHAIN:
            buffers, feeders = self._inlets[first], self._feeders[first]
            time = time + transits[:, buffers] + self._passages[feeders]
            held = held + (places[:, buffers] + self._held[first]) / flows[first]
            slowest = np.maximum(slowest, self._loads[feeders])
            in_chain = held + self._held[feeders] / flows[feeders]
            # A chain that holds more than a lot passes its set-ups once for all those parts.
            load = (time + np.maximum(lots - in_chain, 0) * slowest) / np.maximum(lots, in_chain)
            goes_on = (self._feeders[feeders] >= 0) & (in_chain < lots).any(axis=0)
            chains.append((buffers, flows[first], load, goes_on))
            first, lots, slowest = feeders[goes_on], lots[goes_on], slowest[goes_on]
            time, held = time[:, goes_on], held[:, goes_on]
        longer = np.zeros((len(places), len(first)))
        for buffers, through, load, goes_on in reversed(chains):
            load[:, goes_on] = np.maximum(load[:, goes_on], longer)
            np.maximum.at(least.T, buffers, (load / through).T)
            longer = load
        return least
