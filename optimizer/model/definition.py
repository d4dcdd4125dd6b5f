"""A model as the rest of the program sees it: checked, and in one time unit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from evaluators.network import Design, Network


@dataclass(frozen=True)
class Choice:
    """What the search may choose for one buffer, or for the population: low, low + step, …"""

    low: int = 0
    high: int | None = None
    step: int = 1
    price: float = 1.0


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
    network: Network
    today: Design
    """The `buffer` of each station, or else its `min_buffer`; and the `population`."""
    has_baseline: bool
    """Whether any station gives a `buffer`."""
    buffer_choices: tuple[Choice | None, ...]
    """For each station; None at a source and where the buffer is unlimited."""
    population_choice: Choice | None
    """None in an open network. A fixed population has equal bounds."""
    holding_costs: tuple[float, ...]
    goal: Goal = Goal()
    assumptions: tuple[str, ...] = ()
    """Defaults that were taken and that the user should see, such as each assumed `cv`."""
    warnings: tuple[str, ...] = ()
    """What was read but not used, such as a table's unknown columns."""
    document: Mapping[str, Any] = field(default_factory=dict)
    """The model as plain data with the stations inline. Read again, it gives the same model."""
    source: str = ""
    """The file's name as the user gave it, for messages."""
