"""One server with any distribution of service times, seen at the moments when parts leave it.

All that matters of a service is how many Poisson events fall within it. Every sum here has positive
terms only, so it stays accurate at any load and for any number of feeders.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaluators.arrays import Floats
from evaluators.jit.decorators import hot_subkernel
from evaluators.plant.times import Distribution

# A million such probabilities together are still lost beside 1.
_NEGLIGIBLE = 1e-22
# A cv or a remainder below this is the rounding of 0.
_ROUNDING = 1e-9
# Its cube is still a float, so the next weight cannot overflow.
_RESCALE_ABOVE = 1e100
# Gauss's rule with so many nodes is exact for the Poisson terms that carry any weight.
_UNIFORM_NODES = 64
# In standard deviations: the normal tail beyond is below 1e-13, and the trapezoid rule's error on
# so smooth an integrand is smaller still.
_NORMAL_RANGE, _NORMAL_STEP = 7.5, 0.1


class ServiceLaw(NamedTuple):
    """A service time of mean 1: a gamma if `shape` is above 0, or else a mix of fixed times."""

    shape: float
    times: Floats
    weights: Floats


class Chain(NamedTuple):
    """The arrays of `solve_departures`. The first three go by the events within a service."""

    counts: Floats
    """The probability of that many. What is missing from 1 lies beyond the array."""
    tails: Floats
    """The probability of more."""
    visits: Floats
    left_behind: Floats
    """The probability that a departure leaves 0, 1, … parts."""


@lru_cache(maxsize=64)
def service_law(distribution: Distribution, cv: float) -> ServiceLaw:
    shape, times, weights = 0.0, np.ones(1), np.ones(1)
    if distribution is Distribution.UNIFORM:
        nodes, weights = np.polynomial.legendre.leggauss(_UNIFORM_NODES)
        times = np.maximum(1 + math.sqrt(3) * cv * nodes, _NEGLIGIBLE)
    elif distribution is Distribution.LOGNORMAL:
        # The trapezoid rule, far enough up to hold the second moment.
        sigma = math.sqrt(math.log1p(cv**2))
        normal = np.arange(-_NORMAL_RANGE, _NORMAL_RANGE + 2 * sigma, _NORMAL_STEP)
        times, weights = np.exp(sigma * normal), np.exp(-(normal**2) / 2)
    elif cv > _ROUNDING:
        shape = 1 / cv**2
    weights = weights / weights.sum()
    return ServiceLaw(shape, times / (times @ weights), weights)


def blank_chain(events: int, capacity: int) -> Chain:
    return Chain(np.zeros(events), np.zeros(events), np.zeros(events), np.zeros(capacity))


@hot_subkernel
def count_events(law: ServiceLaw, mean: float, counts: Floats) -> None:
    """The probabilities of 0, 1, … Poisson events in a service that holds `mean` on average."""
    for events in range(len(counts)):
        counts[events] = 0.0
    if law.shape == 0:
        for node in range(len(law.times)):
            _add_poisson(mean * law.times[node], law.weights[node], counts)
        return
    log_probability = -law.shape * math.log1p(mean / law.shape)  # The negative binomial.
    for events in range(len(counts)):
        counts[events] = math.exp(log_probability)
        if events > mean and counts[events] < _NEGLIGIBLE:
            break
        log_probability += math.log((law.shape + events) / (law.shape + mean) * mean / (events + 1))


@hot_subkernel
def _add_poisson(mean: float, weight: float, counts: Floats) -> None:
    """Work outwards from the likeliest count, because the far ones may underflow."""
    likeliest = int(min(mean, len(counts) - 1.0))
    peak = weight * math.exp(likeliest * math.log(mean) - mean - math.lgamma(likeliest + 1.0))
    probability, events = peak, likeliest
    while events >= 0 and probability > _NEGLIGIBLE:
        counts[events] += probability
        probability *= events / mean
        events -= 1
    probability, events = peak, likeliest + 1
    while events < len(counts) and probability > _NEGLIGIBLE:
        probability *= mean / events
        counts[events] += probability
        events += 1


@hot_subkernel
def solve_departures(chain: Chain, capacity: int, streams: int) -> None:
    """Fill `chain.left_behind[:capacity]` from `chain.counts`.

    Parts come from equal Poisson `streams`, which stop one by one as the last `streams` of the
    `capacity` places fill. One stream gives the M/G/1/N queue. So an event brings a part with a
    probability that depends on the parts present, and a departure leaves n parts as often as an
    arrival finds n. `visits[m]` weighs the services that hold n parts after m events.
    """
    events = _fill_tails(chain)
    counts, tails, visits, left_behind = chain
    for event in range(events):
        visits[event] = 0.0
    left_behind[0], joins_below = 1.0, 1.0
    for parts in range(1, capacity):
        joins = min((capacity - parts) / streams, 1.0)
        here = left_behind[0] if parts == 1 else 0.0  # Services that end an idle spell.
        rising, undisturbed, none_joined = 0.0, 0.0, 1.0
        for event in range(events):
            below, visits[event] = visits[event], here
            rising += here * joins * tails[event]
            here = here * (1 - joins) + below * joins_below
            undisturbed += counts[event] * none_joined
            none_joined = none_joined * (1 - joins) if none_joined > _NEGLIGIBLE else 0.0
        weight = rising / max(undisturbed, 1 / _RESCALE_ABOVE)
        left_behind[parts] = weight if weight > 1 / _RESCALE_ABOVE else 0.0
        none_joined, event = 1.0, 0
        while event < events and none_joined > _NEGLIGIBLE:
            visits[event] += left_behind[parts] * none_joined
            none_joined, event = none_joined * (1 - joins), event + 1
        if weight > _RESCALE_ABOVE:
            _divide(visits[:events], weight)
            _divide(left_behind[: parts + 1], weight)
        joins_below = joins
    total = 0.0
    for parts in range(capacity):
        total += left_behind[parts]
    _divide(left_behind[:capacity], total)


@hot_subkernel
def _fill_tails(chain: Chain) -> int:
    """Return the number of counts that matter."""
    counts = chain.counts
    beyond = 1.0
    for probability in counts:
        beyond -= probability
    if beyond < 0 or (beyond < _ROUNDING and counts[-1] < _NEGLIGIBLE):
        beyond = 0.0
    events = len(counts)
    for event in range(len(counts) - 1, -1, -1):
        chain.tails[event] = beyond
        if beyond < _NEGLIGIBLE:
            events = event + 1
        beyond += counts[event]
    return events


@hot_subkernel
def _divide(values: Floats, divisor: float) -> None:
    for at in range(len(values)):
        values[at] /= divisor
