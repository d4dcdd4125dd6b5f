"""What `improve` returns. `Improvement.to_dict` is the command's JSON."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas

_WORDS = {
    "cycle_time": "a {change} shorter cycle at {station}",
    "mttr": "{change} shorter repairs at {station}",
    "mtbf": "{change} more time between failures at {station}",
    "machines": "another machine at {station}",
    "buffer": "another buffer place before {station}",
}


def in_words(station: str, key: str, change: str) -> str:
    return _WORDS[key].format(station=station, change=change.lstrip("+-"))


@dataclass(frozen=True)
class Lever:
    """One change, made alone."""

    station: str
    """For a place at an assembly, the buffer: `Block>Marry`."""
    key: str
    change: str
    gain: float
    """As a share of today's throughput."""
    interval: tuple[float, float]
    """At 95 %. Both ends are the gain where it is exact."""

    def __str__(self) -> str:
        return in_words(self.station, self.key, self.change)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"interval": list(self.interval)}


@dataclass(frozen=True)
class Improvement:
    name: str
    time_unit: str | None
    method: str
    """Of the gains: "exact" or "simulation"."""
    throughput: float
    """Today's, by `throughput_method`."""
    throughput_method: str
    interval: tuple[float, float] | None
    levers: tuple[Lever, ...]
    """Best first."""
    warnings: tuple[str, ...]
    doubts: tuple[str, ...]
    """Those of the warnings that come of how the model was read, and may change the answer."""
    assumptions: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        plain = {key: list(at) if isinstance(at, tuple) else at for key, at in vars(self).items()}
        return {"format": 1, **plain, "levers": [each.to_dict() for each in self.levers]}

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each lever, best first."""
        from optimizer.notebook.frames import frame_of

        rows = [(at.station, at.key, at.change, at.gain, *at.interval) for at in self.levers]
        return frame_of(("station", "key", "change", "gain", "low", "high"), rows)

    def _repr_html_(self) -> str:
        from optimizer.report.notebook import scoped
        from optimizer.report.pictures import lever_ranking

        return scoped(lever_ranking(self))
