"""`exact`: build the chain, solve it, and read the plant's measures off its states."""

from dataclasses import replace

import numpy as np

from evaluators.arrays import Floats
from evaluators.exact.chain import build_chain
from evaluators.exact.encoding import first_state, layout_of
from evaluators.exact.lead_time import lead_time
from evaluators.exact.measures import Means, means_of
from evaluators.exact.recurrence import check_recurrence
from evaluators.exact.size import estimated_states
from evaluators.exact.stationary import stationary_distribution
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import Feature, features_of
from evaluators.plant.stations import UNLIMITED
from evaluators.result import Evaluation, Settings, assemble

# About a minute, and 2 GB.
MOST_STATES = 3_000_000

_CHANGE_PARTS = {Feature.ASSEMBLY, Feature.DISASSEMBLY}
_CAN_STALL = {*_CHANGE_PARTS, Feature.BATCHES, Feature.CARRIERS, Feature.DISPATCH}


def evaluate(plant: Plant, design: Design, settings: Settings) -> Evaluation:
    layout, features = layout_of(plant, design), features_of(plant).keys()
    expected = int(estimated_states(plant, design))
    chain = build_chain(layout, first_state(layout, plant, design), expected, MOST_STATES)
    if features & _CAN_STALL or not np.diff(chain.row_start).all():
        check_recurrence(plant, layout, chain)
    probabilities = stationary_distribution(chain)
    means = means_of(layout, chain.words, probabilities)
    result = assemble(
        "exact",
        plant,
        design,
        means.flows,
        mean_parts=means.fields[layout.stations["parts"]],
        occupancy=_occupancy(plant, design, means) if settings.detail else None,
        busy=means.working / plant.machines,
        down=means.down / plant.machines,
        blocked=means.blocked / plant.machines,
        deadlock_rate=float(probabilities @ chain.deadlock_rate),
        extras={"states": len(probabilities)},
    )
    if features & _CHANGE_PARTS:
        return replace(
            result, lead_time=lead_time(plant, layout, chain.words, probabilities, means)
        )
    return result


def _occupancy(plant: Plant, design: Design, means: Means) -> list[Floats]:
    """Up to each station's capacity; where that is unlimited, up to the parts that there are."""
    occupancy = np.split(means.occupancy, means.first_level[1:-1])
    for index, capacity in enumerate(plant.capacities(design).tolist()):
        shares = occupancy[index]
        if capacity < UNLIMITED:
            occupancy[index] = np.append(shares, np.zeros(max(capacity + 1 - len(shares), 0)))
        elif plant.closed:
            occupancy[index] = shares[: plant.population(design) + 1]
        else:
            occupancy[index] = np.trim_zeros(shares, "b")
    return occupancy
