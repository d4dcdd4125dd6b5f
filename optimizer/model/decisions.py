"""What can be decided about a plant. A design is a value for each decision."""

from dataclasses import dataclass
from enum import StrEnum

from evaluators.plant.stations import UNLIMITED


class Kind(StrEnum):
    """In the order in which they stand in a design. The values are a design's keys in JSON."""

    BUFFER = "buffers"
    POPULATION = "population"
    CARRIERS = "carriers"
    CREW = "crews"
    MACHINES = "machines"
    UPGRADE = "upgrades"


@dataclass(frozen=True)
class Decision:
    """Its levels are low, low + step, … up to high. Equal bounds pin it."""

    kind: Kind
    target: str
    """The name of the buffer, loop, crew or station. The population has none."""
    low: int = 0
    high: int | None = None
    step: int = 1
    price: float = 1.0
    """Of one unit."""
    owned: int = 0
    """The units that cost nothing, as today's machines do."""
    upgrade: str = ""
    """The name of an upgrade, which is bought at level 1."""
    excludes: tuple[int, ...] = ()
    """The decisions that must be 0 if this one is not."""

    @property
    def is_unlimited(self) -> bool:
        """An unlimited buffer is pinned there, and costs nothing."""
        return self.low >= UNLIMITED

    @property
    def is_free(self) -> bool:
        """Whether there is more than one level to choose from."""
        return self.high is None or self.high >= self.low + self.step

    def cost(self, value: int) -> float:
        return 0.0 if value >= UNLIMITED else self.price * max(value - self.owned, 0)
