"""What `optimize` returns. `Run.to_dict` is the command's JSON and the folder's `run.json`."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from evaluators.result import Evaluation, StationResult
from optimizer.model import Goal

FORMAT = 1


@dataclass(frozen=True)
class Validation:
    """By `accurate`, on random numbers that the search never saw."""

    method: str
    throughput: float
    interval: tuple[float, float] | None
    wip: float | None
    lead_time: float | None
    converged: bool

    @classmethod
    def of(cls, result: Evaluation) -> "Validation":
        return cls(**{field.name: getattr(result, field.name) for field in fields(cls)})


@dataclass(frozen=True)
class Allocation:
    """One design. Its own throughput, WIP and lead time are the search method's estimates."""

    buffers: Mapping[str, int]
    population: int | None
    places: int
    cost: float
    throughput: float
    wip: float | None
    lead_time: float | None
    can_deadlock: bool
    profit: float | None = None
    """With a part value: per time unit, by the validation where there is one."""
    validation: Validation | None = None


@dataclass(frozen=True)
class Worth:
    """The throughput of the recommended design with one place less, and one more, in one buffer."""

    name: str
    one_less: float | None
    one_more: float | None


@dataclass(frozen=True)
class Ceiling:
    """The throughput that no buffers can beat, and the station that sets it."""

    throughput: float
    station: str
    by_arrivals: bool


@dataclass(frozen=True)
class Run:
    run: str | None
    """The run's folder, if one was written."""
    name: str
    time_unit: str | None
    goal: Goal
    method: str
    method_reason: str
    front_method: str
    """Whose estimates the designs carry: `method`, but in a closed network an accurate one."""
    search: str
    search_reason: str
    refined_on: str
    refinement_finished: bool
    """False if its work or time ran out before no neighbour was better."""
    proven_on: str | None
    """The method on which enumeration proved the recommendation best. None: the best found."""
    seed: int
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    front: tuple[Allocation, ...]
    recommended: Allocation
    baseline: Allocation | None
    ceiling: Ceiling
    bottleneck: str
    """Of the recommended design, as are `stations` and `worth`."""
    stations: tuple[StationResult, ...]
    worth: tuple[Worth, ...]
    worth_method: str | None
    versions: Mapping[str, str]

    def to_dict(self) -> dict[str, Any]:
        stations = [station._asdict() for station in self.stations]
        plain: dict[str, Any] = _listed({"format": FORMAT, **asdict(replace(self, stations=()))})
        return {**plain, "stations": stations}


def _listed(value: Any) -> Any:
    """Tuples as lists, so that the result equals what JSON gives back."""
    if isinstance(value, dict):
        return {key: _listed(each) for key, each in value.items()}
    return [_listed(each) for each in value] if isinstance(value, tuple) else value
