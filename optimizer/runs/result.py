"""What `optimize` returns. `Run.to_dict` is the command's JSON and the folder's `run.json`."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

from evaluators.result import Evaluation, StationResult
from optimizer.model import Goal

if TYPE_CHECKING:
    import pandas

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
    wip_interval: tuple[float, float] | None = None
    lead_time_interval: tuple[float, float] | None = None
    throughput_by_product: Mapping[str, float] | None = None

    @classmethod
    def of(cls, result: Evaluation) -> "Validation":
        return cls(**{each.name: getattr(result, each.name) for each in fields(cls)})


@dataclass(frozen=True)
class Payback:
    """Against today's design, by the validation where there is one."""

    yearly_gain: float
    """In money: the margin on the further parts of a year."""
    months: float | None
    """Until that has paid for what is added. None if it gains nothing."""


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
    machines: Mapping[str, int] = field(default_factory=dict)
    """This and the next three list only what was a decision."""
    upgrades: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    carriers: Mapping[str, int] = field(default_factory=dict)
    crews: Mapping[str, int] = field(default_factory=dict)
    new_cost: float | None = None
    """Of what it adds to today's design. What it removes brings nothing back."""
    payback: Payback | None = None
    chance: float | None = None
    """That the real line reaches the target, given how few stops were observed."""


@dataclass(frozen=True)
class Gain:
    """The recommendation over today's design, as a share, on common random numbers."""

    throughput: float
    interval: tuple[float, float] | None


@dataclass(frozen=True)
class Change:
    """One line of what to buy, or to take out."""

    kind: str
    """The design's key: buffers, population, carriers, crews, machines or upgrades."""
    target: str
    upgrade: str | None
    today: int
    recommended: int
    cost: float
    """Of what is added."""


@dataclass(frozen=True)
class Unspent:
    amount: float
    reason: str
    """A clause, to follow "because"."""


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
    cause: str | None = None
    """What sets it, in words that follow "set by"."""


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
    currency: str | None = None
    doubts: tuple[str, ...] = ()
    """The warnings that could change the decision."""
    gain: Gain | None = None
    changes: tuple[Change, ...] = ()
    unspent: Unspent | None = None
    hours_per_year: float | None = None
    """On which the payback rests."""
    buffer_potential: float | None = None
    """The most that buffers alone could gain over today's design, as a share."""
    best_lever: Mapping[str, Any] | None = None
    """As in `improve`, for today's design. Given only where buffers can gain little."""
    output: Mapping[str, Any] | None = None
    """The spread of a shift's and a day's output, under `recommended` and `baseline`."""
    uncertainty: Mapping[str, float] | None = None
    """With `chance`: each station's share of the uncertainty that comes of few observed stops."""
    model: Any = field(default=None, repr=False, compare=False)
    """The `Model` that it is about. It is stored beside the JSON, and not in it."""

    def to_dict(self) -> dict[str, Any]:
        stations = [station._asdict() for station in self.stations]
        plain = _listed({"format": FORMAT, **asdict(replace(self, stations=(), model=None))})
        del plain["model"]
        return {**plain, "stations": stations}

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each design of the front, with the columns of `front.csv`."""
        from optimizer.notebook.frames import frame_of
        from optimizer.report.tables import front_table

        table = front_table(self, self.model)
        return frame_of([column.name for column in table.columns], table.rows())

    def _repr_html_(self) -> str:
        from optimizer.report.notebook import run_html

        return run_html(self, self.model)


def _listed(value: Any) -> Any:
    """Tuples as lists, so that the result equals what JSON gives back."""
    if isinstance(value, dict):
        return {key: _listed(each) for key, each in value.items()}
    return [_listed(each) for each in value] if isinstance(value, tuple) else value
