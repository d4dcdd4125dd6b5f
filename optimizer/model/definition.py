"""A model as the rest of the program sees it: checked, and in one time unit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, NamedTuple, Protocol

from evaluators.plant.definition import Design, Plant
from evaluators.plant.scaling import in_calendar_time
from evaluators.plant.stations import UNLIMITED
from optimizer.model.decisions import Decision, Kind

DesignSource = Mapping[str, Any] | str | PathLike[str]


class Demand(NamedTuple):
    parts: float
    period: str
    """In which they are needed: "shift" or "day"."""


class Equipment(Protocol):
    def plant_with(self, levels: tuple[int, ...]) -> Plant:
        """The plant for the values of the decisions on machines and upgrades."""


@dataclass(frozen=True)
class Goal:
    """What `optimize` is asked for, in the model's time unit.

    At most one of `budget`, `spend`, `target` and `part_value` is set. Those that start with
    `max_` are limits.
    """

    budget: float | None = None
    target: float | None = None
    part_value: float | None = None
    max_places: int | None = None
    max_wip: float | None = None
    max_lead_time: float | None = None
    spend: float | None = None
    """New money: all that stands today stays, and only what is added counts."""
    confidence: float | None = None
    """The chance with which the real line is to reach the target, given the stops observed."""
    margin: float | None = None
    """Money earned on each further part, for the payback."""
    hours_per_year: float | None = None
    demand: Demand | None = None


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
    currency: str = ""
    equipment: Equipment | None = field(default=None, compare=False, repr=False)
    """None where no machine or upgrade is on offer."""

    def equipped(self, design: Design) -> Plant:
        """The plant with a design's machines and upgrades, in the times of the model as written.

        Designs that agree in those get the same object.
        """
        if self.equipment is None:
            return self.plant
        return self.equipment.plant_with(tuple(design[self.plant.decision_count :].tolist()))

    def plant_for(self, design: Design) -> Plant:
        """The plant on which to evaluate a design."""
        return in_calendar_time(self.equipped(design))

    def design_of(self, source: DesignSource) -> Design:
        """Today's design, with all that a design in JSON names; of a run, its recommendation."""
        from optimizer.model.designs import read_design

        return read_design(self, source)

    def describe(self, design: Design) -> dict[str, Any]:
        """A design as JSON has it: every finite buffer, and whatever else is a decision."""
        named: dict[str, Any] = {str(kind): {} for kind in Kind} | {"population": None}
        for decision, level in zip(self.decisions, design.tolist(), strict=True):
            kind = decision.kind
            if kind is Kind.POPULATION:
                named[kind] = level
            elif kind is Kind.UPGRADE:
                named[kind].setdefault(decision.target, []).extend([decision.upgrade] * level)
            elif level < UNLIMITED and (decision.is_free or kind in (Kind.BUFFER, Kind.MACHINES)):
                named[kind][decision.target] = level
        return named

    def with_changes(self, changes: Mapping[str, object]) -> "Model":
        """A checked copy with other values.

        Parameters
        ----------
        changes
            By the keys that studies vary, such as `{"Mill.mttr": 5, "*.cycle_time": {"scale":
            0.9}}`, and applied in that order. None removes a key.
        """
        from optimizer.model.variation import with_changes

        return with_changes(self, changes)

    def with_design(self, design: DesignSource) -> "Model":
        """A copy in which a design is today's.

        Parameters
        ----------
        design
            A design as JSON has it, a file that holds one, or a run's folder.
        """
        from optimizer.model.designs import with_design

        return with_design(self, design)

    def _repr_html_(self) -> str:
        from optimizer.report.notebook import model_html

        return model_html(self)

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
