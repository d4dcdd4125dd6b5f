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

from benchmarks import families, lines, plants
from benchmarks.plants import Document
from evaluators.methods import evaluate, objection
from evaluators.plant.definition import Design, Plant
from evaluators.result import Settings
from optimizer.model import load_model

REFERENCES = Path("results/references")
TUNING_SEED = 1
# A third of the mean error that is aimed at, which costs about a second a plant.
PRECISION = 0.005
# A fit averages the noise out, and gains more from four times as many plants.
_TUNING_PRECISION = 0.01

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


def _plants(kinds: list[str], scale: float = 1.0) -> dict[str, Draw]:
    def draw(kind: str, rng: np.random.Generator) -> Document:
        return _with_scaled_buffers(plants.random_plant(kind, rng), scale)

    return {kind: partial(draw, kind) for kind in kinds}


def _varied(kind: str, rng: np.random.Generator) -> Document:
    return plants.random_plant(kind, rng, trade=plants.random_trade(rng))


def _with_scaled_buffers(document: Document, scale: float) -> Document:
    """Carriers and pallets keep their share of the room, which counts the machines too."""

    def scaled(places, least):
        if isinstance(places, dict):
            return {feeder: scaled(each, least) for feeder, each in places.items()}
        return max(int(places * scale), least)

    for row in document["stations"]:
        if "buffer" in row:
            row["buffer"] = scaled(row["buffer"], int("transit_time" in row))
    room = (1 + 8 * scale) / 9
    if "population" in document:
        document["population"] = max(round(document["population"] * room), 2)
    for loop in document.get("carriers", []):
        loop["count"] = max(round(loop["count"] * room), 10)
    return document


_EVERY_KIND = [*(kind for kind in plants.KINDS if kind != "shift"), "mixture"]

GROUPS: dict[str, dict[str, Draw]] = {
    "plants": _plants(_EVERY_KIND),
    "tight": _plants(_EVERY_KIND, 0.15),
    "varied": {kind: partial(_varied, kind) for kind in _EVERY_KIND},
    "lines": _lines(lines.KINDS),
    "wider": _lines(lines.WIDER_KINDS),
    "exponential": {
        "split": _exponential(families.split, 6),
        "ring": _exponential(families.ring, 8),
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
                settings = Settings(seed=entropy, precision=precision, detail=False)
                found = evaluate(plant, model.today, "accurate", settings)
                parts = [station.mean_parts for station in found.stations]
                REFERENCES.mkdir(parents=True, exist_ok=True)
                file.write_text(json.dumps([found.throughput, parts]), encoding="utf-8")
            yield Case(kind, plant, model.today, *json.loads(file.read_text(encoding="utf-8")))
