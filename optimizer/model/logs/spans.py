"""Sets of moments, such as all those at which a machine is down. Times are in seconds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evaluators.arrays import Bools, Floats


@dataclass(frozen=True)
class Spans:
    """Intervals in rising order, none of which touches another. `Spans.of` makes them so."""

    starts: Floats
    ends: Floats

    @classmethod
    def of(cls, starts: Floats, ends: Floats, slack: float = 0.0) -> "Spans":
        """The union of any intervals. Those at most `slack` apart are joined."""
        real = ends > starts
        order = np.argsort(starts[real], kind="stable")
        starts, reach = starts[real][order], np.maximum.accumulate(ends[real][order])
        if not len(starts):
            return cls(starts, reach)
        is_first = np.append(True, starts[1:] > reach[:-1] + slack)
        return cls(starts[is_first], reach[np.append(is_first[1:], True)])

    @classmethod
    def between(cls, start: float, end: float) -> "Spans":
        return cls.of(np.array([start]), np.array([end]))

    def __len__(self) -> int:
        return len(self.starts)

    def __or__(self, other: "Spans") -> "Spans":
        return Spans.of(np.append(self.starts, other.starts), np.append(self.ends, other.ends))

    def __sub__(self, other: "Spans") -> "Spans":
        return (self._complement() | other)._complement()

    def __and__(self, other: "Spans") -> "Spans":
        return self - other._complement()

    def __getitem__(self, chosen: Bools) -> "Spans":
        return Spans(self.starts[chosen], self.ends[chosen])

    @property
    def lengths(self) -> Floats:
        return self.ends - self.starts

    @property
    def total(self) -> float:
        return float(self.lengths.sum())

    def holds(self, moments: Floats) -> Bools:
        begun = np.searchsorted(self.starts, moments, side="right")
        return np.asarray(begun > np.searchsorted(self.ends, moments, side="right"))

    def clock(self, moments: Floats) -> Floats:
        """What a clock that runs only within these spans shows at each moment."""
        if not len(self):
            return np.zeros(len(moments))
        return np.asarray(np.interp(moments, *self._readings))

    def within(self, starts: Floats, ends: Floats) -> Floats:
        """How much of each of these intervals the spans cover."""
        return self.clock(ends) - self.clock(starts)

    @cached_property
    def _readings(self) -> tuple[Floats, Floats]:
        passed = np.repeat(np.append(0.0, np.cumsum(self.lengths)), 2)[1:-1]
        return np.column_stack([self.starts, self.ends]).ravel(), passed

    def _complement(self) -> "Spans":
        starts, ends = np.append(-np.inf, self.ends), np.append(self.starts, np.inf)
        return Spans(starts[ends > starts], ends[ends > starts])


NEVER = Spans(np.empty(0), np.empty(0))
