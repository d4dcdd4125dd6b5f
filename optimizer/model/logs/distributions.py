"""Distributions for measured times, judged by their tails.

A buffer that lasts for a time t hides the first t of every stop, so what it lets through is the
mean excess E[(X − t)+]. A fit therefore keeps the mean and the variance of the measured times, and
takes the family whose mean excess is closest to theirs for every t. Times that come from no single
family are split into classes by length.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special, stats

from evaluators.arrays import Floats
from optimizer.model import limits

# Below this, a spread is the rounding of timestamps, or too small to change a result.
_NEGLIGIBLE_CV = 0.02
# Fewer times say nothing of their spread.
FEWEST_FOR_A_SPREAD = 5
# Misplacing this share of the downtime moves a line's throughput by about 0.1 %.
_CLOSE_ENOUGH = 0.015
# Misplacing this much is too much, even if chance could explain it.
_TOO_FAR = 0.1
# About the 1 % point of Kolmogorov and Smirnov's statistic times √n, with fitted parameters.
_REJECTION = 1.2
# Short, medium and long: more classes fit noise, and nobody could read the model.
_MOST_CLASSES = 3
# A further class must remove this share of the misfit.
_WORTHWHILE = 1 / 3


class Fitted(NamedTuple):
    family: str
    """A `distribution` of the model."""
    mean: float
    cv: float

    def excess(self, times: Floats) -> Floats:
        """E[(X − t)+] for each time t."""
        mean, cv = self.mean, self.cv
        if self.family == "constant":
            return np.maximum(mean - times, 0.0)
        if self.family == "lognormal":
            sigma = math.sqrt(math.log1p(cv**2))
            middle = np.log(mean / np.maximum(times, 1e-300)) / sigma
            above, beyond = special.ndtr(middle + sigma / 2), special.ndtr(middle - sigma / 2)
            return np.asarray(mean * above - times * beyond)
        if self.family == "weibull":
            shape, scale = _weibull(mean, cv)
            return np.asarray(mean * special.gammaincc(1 / shape, (times / scale) ** shape))
        shape, scaled = cv**-2, times / (mean * cv**2)
        above, beyond = special.gammaincc(shape + 1, scaled), special.gammaincc(shape, scaled)
        return np.asarray(mean * above - times * beyond)


def excess_of(measured: Floats, times: Floats) -> Floats:
    """The mean excess of measured times over each time."""
    ordered = np.sort(measured)
    shorter = np.searchsorted(ordered, times)
    rest = np.append(np.cumsum(ordered[::-1])[::-1], 0.0)[shorter]
    return np.asarray((rest - times * (len(ordered) - shorter)) / len(ordered))


def fit_times(measured: Floats) -> Fitted:
    """The exponential, which every method serves, unless the times speak against it."""
    count, mean = len(measured), float(measured.mean())
    cv = min(float(measured.std(ddof=1)) / mean, limits.LARGEST_CV) if count > 1 else 1.0
    if cv < _NEGLIGIBLE_CV and count > 2:
        return Fitted("constant", mean, 0.0)
    times = _grid(measured)
    target = excess_of(measured, times)

    def misfit(fitted: Fitted) -> float:
        return float(np.abs(fitted.excess(times) - target).max()) / mean

    # The cv of n exponential times has a standard error of 1/√n. A tenth changes no design.
    exponential, noise = Fitted("exponential", mean, 1.0), 1 / math.sqrt(count)
    if count < FEWEST_FOR_A_SPREAD or (
        abs(cv - 1) < max(2 * noise, 0.1) and misfit(exponential) < noise + _CLOSE_ENOUGH
    ):
        return exponential
    return min((Fitted(each, mean, cv) for each in ("gamma", "lognormal", "weibull")), key=misfit)


def class_limits(measured: Floats) -> list[float]:
    """The lengths at which to split the times into classes; none where one family fits."""
    ordered, times = np.sort(measured), _grid(measured)
    target = excess_of(ordered, times) * len(ordered)

    def misfit(cuts: Sequence[int]) -> float:
        classes = [ordered[low:high] for low, high in pairwise([0, *sorted(cuts), len(ordered)])]
        if min(map(len, classes)) < FEWEST_FOR_A_SPREAD:
            return math.inf
        excess = sum(len(each) * fit_times(each).excess(times) for each in classes)
        return float(np.abs(excess - target).max() / ordered.sum())

    def separation(cut: int) -> float:
        """The log-likelihood of the classes, as if each were exponential."""
        classes = np.split(ordered, sorted([*cuts, cut]))
        return sum(len(each) * math.log(len(each) / each.mean()) for each in classes if len(each))

    cuts: list[int] = []
    best = misfit(cuts)
    if best <= _CLOSE_ENOUGH or (best < _TOO_FAR and _is_of_one_family(ordered)):
        return []
    candidates = _candidate_cuts(ordered)
    while len(cuts) + 1 < _MOST_CLASSES and best > _CLOSE_ENOUGH:
        misfits = {cut: misfit([*cuts, cut]) for cut in candidates}
        # Many cuts fit about as well. People expect the one that lies between two kinds of stop.
        enough = max(min(misfits.values()) + _CLOSE_ENOUGH, best / 3)
        cut = max((cut for cut in candidates if misfits[cut] <= enough), key=separation)
        found = misfits[cut]
        if not found < (1 - _WORTHWHILE) * best:
            break
        cuts, best = [*cuts, cut], found
        # What is left is as much as chance gives.
        if best < 0.5 / math.sqrt(len(ordered) - max(cuts)):
            break
    return [float(ordered[cut]) for cut in sorted(cuts)]


def _candidate_cuts(ordered: Floats) -> list[int]:
    """At equal shares of the whole time, and at the widest gap between lengths."""
    shares = np.cumsum(ordered) / ordered.sum()
    cuts = np.searchsorted(shares, np.linspace(0.05, 0.9, 18))
    inner = ordered[len(ordered) // 10 : len(ordered) - FEWEST_FOR_A_SPREAD + 1]
    if len(inner) > 1:
        cuts = np.append(cuts, len(ordered) // 10 + 1 + np.argmax(inner[1:] / inner[:-1]))
    return sorted(set(np.searchsorted(ordered, ordered[cuts]).tolist()))


def _is_of_one_family(ordered: Floats) -> bool:
    logs, mean = np.log(ordered), float(ordered.mean())
    shape, scale = _weibull(mean, float(ordered.std()) / mean)
    families: list[Any] = [
        stats.norm.cdf(logs, logs.mean(), logs.std()),
        stats.gamma.cdf(ordered, *stats.gamma.fit(ordered, floc=0)),
        stats.weibull_min.cdf(ordered, shape, scale=scale),
    ]
    steps = (np.arange(len(ordered)) + 0.5) / len(ordered)
    distance = min(float(np.abs(shares - steps).max()) for shares in families)
    return distance * math.sqrt(len(ordered)) < _REJECTION


def _grid(measured: Floats) -> Floats:
    return np.geomspace(float(measured.mean()) / 20, float(measured.max()), 60)


def _weibull(mean: float, cv: float) -> tuple[float, float]:
    """Shape and scale."""

    def miss(shape: float) -> float:
        return math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) - math.log1p(cv**2)

    shape = optimize.brentq(miss, 0.05, 1e4)
    return shape, mean / math.gamma(1 + 1 / shape)
