"""Seeded random serial lines with breakdowns, as documents for `load_model`."""

import math
from typing import Any

import numpy as np

Range = tuple[float, float]

KINDS: dict[str, dict[str, Any]] = {
    "constant times": {"cv": (0, 0)},
    "exponential times": {"cv": (1, 1)},
    "mixed cv": {},
    "buffers 0 to 3": {"buffers": (0, 3)},
    "buffers 0 to 3, constant times": {"buffers": (0, 3), "cv": (0, 0)},
    "30 to 50 stations": {"stations": (30, 50)},
    "parallel machines": {"parallel_share": 0.3},
    "scrap": {"scrap_share": 0.25},
}
"""Lines as factories have them. Each kind changes some defaults of `random_line`."""

_SHORT = {"stations": (2, 15)}
_PARALLEL = {"parallel_share": 0.6, "most_machines": 10, **_SHORT}
WIDER_KINDS: dict[str, dict[str, Any]] = {
    "reliable, exponential": {"availability": (1, 1), "cv": (1, 1), "stations": (3, 30)},
    "reliable, mixed cv": {"availability": (1, 1), "buffers": (0, 10), "stations": (3, 30)},
    "reliable, exponential, unequal": {
        "availability": (1, 1),
        "cv": (1, 1),
        "cycle_time": (0.3, 1),
        "buffers": (0, 3),
        "stations": (2, 6),
    },
    "reliable, parallel": {"availability": (1, 1), "buffers": (0, 10), **_PARALLEL},
    "no buffers": {"buffers": (0, 0)},
    "buffers 0 to 1, exponential times": {"buffers": (0, 1), "cv": (1, 1)},
    "equal stations": {"alike": True},
    "2 to 6 stations": {"stations": (2, 6), "parallel_share": 0.15, "scrap_share": 0.15},
    "cycle times 0.2 to 1": {"cycle_time": (0.2, 1), "buffers": (0, 15), **_SHORT},
    "with conveyors": {"conveyor_share": 0.4, "buffers": (0, 15), **_SHORT},
    "cv 1 to 2.5": {"cv": (1, 2.5), **_SHORT},
    "up to 10 machines": _PARALLEL,
    "scrap up to 40 %": {"scrap_share": 0.3, "most_scrap": 0.4, "buffers": (0, 15), **_SHORT},
    "Poisson arrivals": {"load": (0.4, 1.2), "buffers": (0, 20), **_SHORT},
    "bottling": {"repair": (50, 3000), "buffers": (0, 5000), "cv": (0, 0), "stations": (3, 12)},
}
"""Lines beyond that family."""


def random_line(
    rng: np.random.Generator,
    *,
    stations: Range = (3, 50),
    cycle_time: Range = (0.85, 1.15),
    availability: Range = (0.85, 0.99),
    repair: Range = (2, 30),
    cv: Range = (0, 1),
    buffers: Range = (0, 50),
    parallel_share: float = 0.0,
    most_machines: int = 4,
    scrap_share: float = 0.0,
    most_scrap: float = 0.1,
    conveyor_share: float = 0.0,
    load: Range | None = None,
    alike: bool = False,
) -> dict[str, Any]:
    """A model document. Cycle times are those of whole stations, and repairs last that many
    cycles of one machine. With a `load`, parts arrive at that rate; otherwise from a source."""

    def spread_evenly_in_scale(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    # Each line has its own top buffer and cv, so that tight and steady lines are common too.
    most_places = round(spread_evenly_in_scale(max(buffers[1] / 10, 3), max(buffers[1], 3)))
    most_places = min(most_places, int(buffers[1]))
    most_cv = min(rng.uniform(cv[0], 2 * cv[1] - cv[0]), cv[1])

    def station() -> dict[str, Any]:
        machines = int(rng.integers(2, most_machines + 1)) if rng.random() < parallel_share else 1
        row = {
            "cycle_time": rng.uniform(*cycle_time) * machines,
            "machines": machines,
            "cv": rng.uniform(cv[0], most_cv),
            "buffer": int(rng.integers(buffers[0], most_places + 1)),
        }
        if rng.random() < conveyor_share:
            row |= {"cycle_time": rng.uniform(0.1, 0.8) * machines, "cv": 0.0}
        elif availability[0] < 1:
            row["availability"] = rng.uniform(*availability)
            row["mttr"] = spread_evenly_in_scale(*repair) * row["cycle_time"]
        return row

    count = int(rng.integers(stations[0], stations[1] + 1))
    rows = [station()] * count if alike else [station() for _ in range(count)]
    rows = [{"name": f"S{number}", **row} for number, row in enumerate(rows, 1)]
    for row, after in zip(rows, [*(row["name"] for row in rows[1:]), "exit"], strict=True):
        if rng.random() < scrap_share:
            scrap = rng.uniform(0.01, most_scrap)
            row["next"] = {after: 1 - scrap, "scrap": scrap}
    if load is None:
        del rows[0]["buffer"]
    else:
        rows[0]["arrival_rate"] = rng.uniform(*load)
    return {"stations": rows}
