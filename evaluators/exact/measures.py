"""`exact`: build the chain, solve it, and read the stations' measures off its states."""

from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.exact.chain import build_chain, phase_rate
from evaluators.exact.layout import Layout, layout_of, machines_in_work, unpack
from evaluators.exact.size import estimated_states
from evaluators.exact.stationary import stationary_distribution
from evaluators.jit.decorators import kernel
from evaluators.jit.references import by_reference
from evaluators.plant.definition import Design, Plant
from evaluators.plant.start import spread_parts
from evaluators.result import Evaluation, Settings, assemble, occupancy_offsets

MOST_STATES = 3_000_000


class _Means(NamedTuple):
    """By station. `working`, `down` and `blocked` count machines."""

    first_level: Ints
    occupancy: Floats
    working: Floats
    down: Floats
    blocked: Floats
    flows: Floats


def evaluate(plant: Plant, design: Design, settings: Settings) -> Evaluation:
    layout = layout_of(plant, design)
    expected = int(estimated_states(plant, design))
    chain = build_chain(layout, spread_parts(plant, design), expected, MOST_STATES)
    probabilities = stationary_distribution(chain)

    levels = occupancy_offsets(plant, design)
    means = _Means(levels, np.zeros(levels[-1]), *np.zeros((4, len(plant))))
    _add_up(layout, chain.words, probabilities, means, np.zeros(len(layout.word), dtype=np.int64))
    occupancy = np.split(means.occupancy, levels[1:-1])
    return assemble(
        "exact",
        plant,
        design,
        means.flows,
        mean_parts=np.array([shares @ np.arange(len(shares)) for shares in occupancy]),
        occupancy=occupancy if settings.detail else None,
        busy=means.working / plant.machines,
        down=means.down / plant.machines,
        blocked=means.blocked / plant.machines,
        deadlock_rate=float(probabilities @ chain.deadlock_rate),
        extras={"states": len(probabilities)},
    )


@kernel
def _add_up(layout: Layout, words: Ints, probabilities: Floats, means: _Means, state: Ints) -> None:
    layout = by_reference(layout)
    for index in range(len(probabilities)):
        unpack(layout, words[index], state)
        probability = probabilities[index]
        for station in range(len(layout.capacity)):
            in_work, working = machines_in_work(layout, state, station), 0
            for field in range(layout.first_working[station], layout.first_down[station]):
                working += state[field]
            with_part = min(state[station], layout.tables.machines[station])
            means.working[station] += probability * working
            means.down[station] += probability * (in_work - working)
            means.blocked[station] += probability * (with_part - in_work)
            means.occupancy[means.first_level[station] + state[station]] += probability
            finishing = state[layout.first_down[station] - 1]
            if finishing:
                means.flows[station] += probability * finishing * phase_rate(layout, state, station)
