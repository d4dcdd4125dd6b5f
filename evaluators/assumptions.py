"""Assumptions on a plant's shape or size, which a method needs beside support of its features.

Each takes a plant and a design, and returns None if it holds or else a clause that completes
"<method> does not fit: …". A method lists its own in `ASSUMPTIONS`.
"""

from collections.abc import Callable, Iterable

from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import needs
from evaluators.plant.stations import UNLIMITED, Station

Assumption = Callable[[Plant, Design], str | None]


def every_station(holds: Callable[[Station], bool], what: str) -> Assumption:
    """The assumption that each station has some property."""

    def assumption(plant: Plant, design: Design) -> str | None:
        return unmet(what, (each.name for each in plant.stations if not holds(each)))

    return assumption


def unmet(what: str, offenders: Iterable[str]) -> str | None:
    """Word an objection that names the first few stations at fault, if there are any."""
    names = list(offenders)
    return needs(what, names) if names else None


def finite_buffers(plant: Plant, design: Design) -> str | None:
    sized = zip(plant.buffers, plant.places(design), strict=True)
    return unmet("finite buffers", (buffer.name for buffer, places in sized if places >= UNLIMITED))
