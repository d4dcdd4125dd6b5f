"""The SVG paths of the report's small pictures."""

from collections.abc import Sequence

from evaluators.plant.definition import Plant
from evaluators.plant.stations import UNLIMITED
from evaluators.result import StationResult

STATES = {"busy": "Working", "down": "Down", "blocked": "Blocked", "starved": "Starved"}


def without_delays(plant: Plant, results: Sequence[StationResult]) -> list[StationResult]:
    """Of unlimited machines all but a few are always idle, so their shares of time say nothing."""
    return [
        result._replace(busy=None, down=None, blocked=None, starved=None)
        if station.machines >= UNLIMITED
        else result
        for station, result in zip(plant.stations, results, strict=True)
    ]


def time_shares(station: StationResult) -> list[tuple[str, float, float]]:
    """Each known state with the percentages at which its part of a stacked bar starts and ends."""
    parts, start = [], 0.0
    for state in STATES:
        if (share := getattr(station, state)) is not None:
            parts.append((state, round(start, 1), round(start + 100 * share, 1)))
            start += 100 * share
    return parts


def stacked_columns(stations: Sequence[StationResult]) -> dict[str, str]:
    """A path for each state, with a column of width 1 and height 100 for each station."""
    paths = dict.fromkeys(STATES, "")
    for at, station in enumerate(stations):
        for state, start, end in time_shares(station):
            paths[state] += f"M{at} {-start}h1V{-end}h-1z"
    return paths


def histogram(bars: Sequence[float]) -> str:
    """A bar for each unit of width. The tallest has height 100."""
    tallest = max(bars) or 1.0
    heights = (round(100 * bar / tallest) for bar in bars)
    return "".join(f"M{at}.1 0v-{high}h.8V0z" for at, high in enumerate(heights) if high)
