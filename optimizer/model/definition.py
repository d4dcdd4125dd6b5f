"""A model as the rest of the program sees it: checked, and in one time unit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from evaluators.plant.definition import Design, Plant
from evaluators.plant.scaling import in_calendar_time
from evaluators.plant.stations import UNLIMITED
from optimizer.model.decisions import Decision, Kind


@dataclass(frozen=True)
class Goal:
    """What `optimize` is asked for, in the model's time unit.

    At most one of `budget`, `target` and `part_value` is set. The rest are limits.
    """

    budget: float | None = None
    target: float | None = None
    part_value: float | None = None
    max_places: int | None = None
    max_wip: float | None = None
    max_lead_time: float | None = None


@dataclass(frozen=True)
class Model:
    """A line or network, with its prices and bounds. `load_model` makes one."""

    name: str
    time_unit: str | None
    plant: Plant
    """Today's, as it was written."""
    decisions: tuple[Decision, ...]
    today: Design
    """A value for each decision: what the model gives, or else the lowest level."""
    has_baseline: bool
    """Whether any station gives a `buffer`."""
    holding_costs: tuple[float, ...]
    goal: Goal = Goal()
    assumptions: tuple[str, ...] = ()
    """Defaults that were taken and that the user should see, such as each assumed `cv`."""
    warnings: tuple[str, ...] = ()
    """What was read but not used, such as a table's unknown columns."""
    doubts: tuple[str, ...] = ()
    """Those of the warnings that may change the answer, such as an unused column of numbers."""
    document: Mapping[str, Any] = field(default_factory=dict)
    """The model as plain data with the stations inline. Read again, it gives the same model."""
    source: str = ""
    """The file's name as the user gave it, for messages."""

    def plant_for(self, design: Design) -> Plant:
        """The plant on which to evaluate a design."""
        return in_calendar_time(self.plant)

    def cost(self, design: Design) -> float:
        values = design.tolist()
        return float(sum(map(Decision.cost, self.decisions, values)))

    def places(self, design: Design) -> int:
        """In all finite buffers."""
        places = self.plant.places(design)
        return int(places[places < UNLIMITED].sum())

    def decided(self, kind: Kind) -> list[tuple[int, Decision]]:
        """The decisions of one kind, each with its position in a design."""
        return [(at, each) for at, each in enumerate(self.decisions) if each.kind is kind]
