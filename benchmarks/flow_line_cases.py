"""The plants on which `flow-line` is fitted and measured, with their simulated values.

Simulation takes nearly all the time, so its results are kept in `results/references/`.
"""

import hashlib
import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.stats import sem

from benchmarks import families, lines, plants
from benchmarks.plants import Document
from evaluators.methods import evaluate, objection, pick
from evaluators.plant.definition import Design, Plant
from evaluators.result import Settings
from evaluators.simulation.analysis.effort import parts_to_fill
from evaluators.simulation.engines import Engine, engine_for, start
from evaluators.simulation.replication import Totals, run_batches
from optimizer.model import load_model

REFERENCES = Path("results/references")
TUNING_SEED = 1
# A third of the mean error that is aimed at, which costs about a second a plant.
PRECISION = 0.005
# A fit averages the noise out, and gains more from four times as many plants.
_TUNING_PRECISION = 0.01
# Parts. A batch is long beside the time in which these plants forget their state.
_BATCH_FOR_ONE_PERCENT, _BATCHES_A_ROUND = 5_000, 8

Draw = Callable[[np.random.Generator], Document]


class Case(NamedTuple):
    kind: str
    plant: Plant
    design: Design
    throughput: float
    mean_parts: list[float]


def _lines(kinds: dict[str, dict]) -> dict[str, Draw]:
    return {kind: partial(lines.random_line, **options) for kind, options in kinds.items()}


def _exponential(family: families.Family, most_stations: int) -> Draw:
    return lambda rng: family(rng, int(rng.integers(3, most_stations + 1)), 5)


def _roomy_ring(rng: np.random.Generator) -> Document:
    """With at most the pallets of a tight one, so that they are hardly ever blocked."""
    document = _with_scaled_buffers(_exponential(families.ring, 8)(rng), 4, least=2)
    return document | {"population": max(round(document["population"] * rng.uniform(0.25, 1)), 2)}


def _varied(kind: str, rng: np.random.Generator) -> Document:
    return plants.random_plant(kind, rng, trade=plants.random_trade(rng))


def _tight(kind: str, rng: np.random.Generator) -> Document:
    """Buffers of 0 to 2. Pallets keep their share of the room, which counts the machines too."""
    document, share = _with_scaled_buffers(plants.random_plant(kind, rng), 0.15), 0.25
    if "population" in document:
        document["population"] = max(round(document["population"] * share), 2)
    for loop in document.get("carriers", []):
        loop["count"] = max(round(loop["count"] * share), 10)
    return document


def _short_of_pallets(kind: str, rng: np.random.Generator) -> Document:
    """Up to 30 times the buffers, for the same pallets."""
    document = plants.random_plant(kind, rng, int(rng.integers(8, 21)), plants.random_trade(rng))
    return _with_scaled_buffers(document, 30 ** rng.random())


def _with_scaled_buffers(document: Document, scale: float, least: int = 0) -> Document:
    def scaled(places, least):
        if isinstance(places, dict):
            return {feeder: scaled(each, least) for feeder, each in places.items()}
        return max(int(places * scale), least)

    for row in document["stations"]:
        if "buffer" in row:
            row["buffer"] = scaled(row["buffer"], max(least, int("transit_time" in row)))
    return document


_LOOPS = ["carriers", "closed", "assembly+rework+carriers", "branches+closed", "stops+carriers"]
_EVERY_KIND = [*(kind for kind in plants.KINDS if kind != "shift"), "mixture"]

GROUPS: dict[str, dict[str, Draw]] = {
    "plants": {kind: partial(plants.random_plant, kind) for kind in _EVERY_KIND},
    "tight": {kind: partial(_tight, kind) for kind in _EVERY_KIND},
    "pallets": {kind: partial(_short_of_pallets, kind) for kind in _LOOPS},
    "varied": {kind: partial(_varied, kind) for kind in _EVERY_KIND},
    "lines": _lines(lines.KINDS),
    "wider": _lines(lines.WIDER_KINDS),
    "exponential": {
        "split": _exponential(families.split, 6),
        "ring": _exponential(families.ring, 8),
        "roomy ring": _roomy_ring,
        "rework loop": _exponential(families.rework_loop, 8),
        "merge": _exponential(families.merge, 7),
        "closed network": _exponential(families.closed_network, 6),
    },
}


def cases(group: str, count: int, seed: int) -> Iterator[Case | str]:
    """In place of a plant that `flow-line` does not fit, its kind."""
    for kind, draw in GROUPS[group].items():
        for number in range(count):
            entropy = (seed, number, *kind.encode())
            document = draw(np.random.default_rng(entropy))
            model = load_model(document)
            plant = model.plant_for(model.today)
            if objection("flow-line", plant, model.today):
                yield kind
                continue
            digest = hashlib.sha256(json.dumps(document).encode()).hexdigest()[:20]
            file = REFERENCES / f"{digest}.json"
            if not file.exists():
                precision = _TUNING_PRECISION if seed == TUNING_SEED else PRECISION
                found = _reference(plant, model.today, entropy, precision)
                REFERENCES.mkdir(parents=True, exist_ok=True)
                file.write_text(json.dumps(found), encoding="utf-8")
            yield Case(kind, plant, model.today, *json.loads(file.read_text(encoding="utf-8")))


def _reference(
    plant: Plant, design: Design, seed: tuple[int, ...], precision: float
) -> tuple[float, list[float]]:
    """Throughput and mean parts. Where every event is simulated, one run with one warm-up takes
    a third of the time of `accurate`."""
    if engine_for(plant) is not Engine.EVENTS or pick("accurate", plant, design).method == "exact":
        settings = Settings(seed=seed, precision=precision, detail=False)
        found = evaluate(plant, design, "accurate", settings)
        return found.throughput, [station.mean_parts for station in found.stations]
    run, batch = start(plant, design, seed), round(_BATCH_FOR_ONE_PERCENT * 0.01 / precision)
    run.advance(max(parts_to_fill(plant, design), 2 * batch))
    rounds = []
    while True:
        rounds.append(run_batches(run, _BATCHES_A_ROUND, batch))
        batches = Totals(*map(np.concatenate, zip(*rounds, strict=True)))
        clock, output = batches.clock.ravel(), batches.output.ravel()
        throughput = output.sum() / clock.sum()
        if len(rounds) > 1 and 2 * sem(output - throughput * clock) < precision * output.mean():
            return throughput, (batches.part_time.sum(axis=0).ravel() / clock.sum()).tolist()
