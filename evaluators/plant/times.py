"""A random time. Cycles, set-ups, uptimes and repairs are all of this one kind."""

from dataclasses import dataclass, replace
from enum import StrEnum


class Distribution(StrEnum):
    CONSTANT = "constant"
    EXPONENTIAL = "exponential"
    GAMMA = "gamma"
    LOGNORMAL = "lognormal"
    UNIFORM = "uniform"
    WEIBULL = "weibull"
    TRIANGULAR = "triangular"


@dataclass(frozen=True)
class Time:
    mean: float
    cv: float = 1.0
    """The standard deviation over the mean."""
    distribution: Distribution = Distribution.EXPONENTIAL
    """Always CONSTANT where `cv` is 0, and EXPONENTIAL wherever the law is that."""
    mode_position: float = 0.5
    """Of a triangular time: where its mode lies, from 0 at its least to 1 at its greatest."""

    @classmethod
    def constant(cls, mean: float) -> "Time":
        return cls(mean, 0.0, Distribution.CONSTANT)

    @property
    def is_exponential(self) -> bool:
        return self.distribution is Distribution.EXPONENTIAL

    @property
    def variance(self) -> float:
        return (self.mean * self.cv) ** 2

    def scaled(self, factor: float) -> "Time":
        return replace(self, mean=self.mean * factor)
