"""Seeded random models of each shape, as documents for `load_model`.

Every generator takes a random generator, the number of stations (3 or more) and the most places in
a buffer. Times are exponential unless it says otherwise. Each station's capacity for work is within
30 % of the flow that it is meant to carry, so that blocking and starving both matter.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

Document = dict[str, Any]
Row = dict[str, Any]
Family = Callable[[np.random.Generator, int, int], Document]


def line(rng: np.random.Generator, stations: int, most_places: int = 5) -> Document:
    """A serial line that blocks after service, with a source or with arrivals."""
    rows = [_station(rng, f"S{number}", 1, most_places) for number in range(1, stations + 1)]
    _make_entry(rng, rows[0])
    return {"stations": rows}


def line_before_service(rng: np.random.Generator, stations: int, most_places: int = 5) -> Document:
    return {"blocking": "before-service", **line(rng, stations, most_places)}


def merge(rng: np.random.Generator, stations: int, most_places: int = 5) -> Document:
    """Unequal feeders with arrivals, and the station that they all feed."""
    flows = rng.uniform(0.5, 1.5, stations - 1).tolist()
    feeders = [
        {**_station(rng, f"F{number}", 1.3 * flow, most_places), "arrival_rate": flow}
        for number, flow in enumerate(flows, 1)
    ]
    return _merging(feeders, _station(rng, "Merge", sum(flows), most_places))


def merge_of_general_feeders(
    rng: np.random.Generator, stations: int, most_places: int = 5
) -> Document:
    """A `merge` whose feeders have any distribution."""
    document = merge(rng, stations, most_places)
    for feeder in document["stations"][:-1]:
        feeder.update(_distribution(rng))
    return document


def symmetric_merge(rng: np.random.Generator, stations: int, most_places: int = 5) -> Document:
    """Equal feeders of a station with any distribution."""
    feeder = {**_station(rng, "", 1.3, most_places), "arrival_rate": 1}
    feeders = [{**feeder, "name": f"F{number}"} for number in range(1, stations)]
    last = _station(rng, "Merge", len(feeders), most_places)
    return _merging(feeders, {**last, **_distribution(rng)})


def split(rng: np.random.Generator, stations: int, most_places: int = 5) -> Document:
    """One station that deals parts out to all the others."""
    shares = _shares(rng, [f"B{number}" for number in range(1, stations)])
    first = {**_station(rng, "Split", 1, most_places), "next": shares}
    _make_entry(rng, first)
    branches = [
        {**_station(rng, name, share, most_places), "next": "exit"}
        for name, share in shares.items()
    ]
    return {"stations": [first, *branches]}


def rework_loop(rng: np.random.Generator, stations: int, most_places: int = 5) -> Document:
    """A line whose last station sends 5 to 25 % of its parts back through a repair station."""
    names = [f"S{number}" for number in range(1, stations)]
    share, return_to = rng.uniform(0.05, 0.25), int(rng.integers(1, len(names)))
    in_loop = 1 / (1 - share)
    rows = [
        _station(rng, name, in_loop if index >= return_to else 1, most_places)
        for index, name in enumerate(names)
    ]
    _make_entry(rng, rows[0])
    rows[-1]["next"] = {"exit": 1 - share, "Repair": share}
    repair = _station(rng, "Repair", 2 * share * in_loop, most_places)
    return {"stations": [*rows, {**repair, "next": names[return_to]}]}


def ring(rng: np.random.Generator, stations: int, most_places: int = 5) -> Document:
    """A loop of single machines, with pallets for 30 to 80 % of its room."""
    rows = [_station(rng, f"S{number}", 1, most_places) for number in range(1, stations + 1)]
    room = sum(row["buffer"] + 1 for row in rows)
    return {"population": round(rng.uniform(0.3, 0.8) * room), "stations": rows}


def closed_network(rng: np.random.Generator, stations: int, most_places: int = 5) -> Document:
    """A hub that deals pallets out to the others and takes them back, with one to three machines
    at each station. There are too few pallets to deadlock, but at least half that many."""
    shares = _shares(rng, [f"B{number}" for number in range(1, stations)])
    rows = [{**_station(rng, "Hub", 1, most_places), "next": shares}]
    rows += [
        {**_station(rng, name, share, most_places), "next": "Hub"} for name, share in shares.items()
    ]
    for row in rows:
        row["machines"] = int(rng.integers(1, 4))
        row["rate"] /= row["machines"]
    hub, *others = (row["buffer"] + row["machines"] for row in rows)
    deadlock = hub + min(others)
    return {"population": int(rng.integers((deadlock + 1) // 2, deadlock)), "stations": rows}


def _station(rng: np.random.Generator, name: str, flow: float, most_places: int) -> Row:
    rate = flow * rng.uniform(0.7, 1.3)
    return {"name": name, "rate": rate, "buffer": int(rng.integers(most_places + 1))}


def _make_entry(rng: np.random.Generator, row: Row) -> None:
    if rng.random() < 0.5:
        del row["buffer"]
    else:
        row["arrival_rate"] = rng.uniform(0.6, 1.2)


def _merging(feeders: list[Row], last: Row) -> Document:
    return {"stations": [*({**feeder, "next": last["name"]} for feeder in feeders), last]}


def _shares(rng: np.random.Generator, names: list[str]) -> dict[str, float]:
    weights = rng.uniform(1, 3, len(names))
    return dict(zip(names, (weights / weights.sum()).tolist(), strict=True))


def _distribution(rng: np.random.Generator) -> Row:
    cv_ranges = {
        "constant": (0, 0),
        "uniform": (0.1, 0.55),
        "gamma": (0.2, 1.5),
        "lognormal": (0.2, 1.5),
    }
    name = str(rng.choice(list(cv_ranges)))
    return {"distribution": name, "cv": rng.uniform(*cv_ranges[name])}
