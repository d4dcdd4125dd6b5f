"""What batches of independent replications say: is there a trend, and how tight is the mean?

The arrays of batches have the axes replication, batch, design (, station).
"""

import math

import numpy as np

from evaluators.arrays import Bools, Floats
from evaluators.simulation.replication import Totals

# Enough for a steady estimate of the spread, and so long that neighbours are nearly independent.
SAMPLES_PER_REPLICATION = 4

# Standard errors. A settled run fails one such test in twelve, which only doubles its warm-up.
_TREND_THRESHOLD = 2.0
# A change of WIP by this share is far within what its interval shows.
_NEGLIGIBLE_WIP_CHANGE = 0.002
# From one half of a doubled run to the next, a queue that grows steadily gains 40 %. Short queues
# do so by chance.
_GROWTH, _LONG_QUEUE = 1.2, 200


def stack(replications: list[Totals]) -> Totals:
    return Totals(*map(np.stack, zip(*replications, strict=True)))


def merged(batches: Totals, count: int = SAMPLES_PER_REPLICATION) -> Totals:
    """Neighbouring batches summed, so that each replication has no more than `count`."""
    firsts = np.unique(np.arange(count) * batches.clock.shape[1] // count)
    return Totals(*(np.add.reduceat(field, firsts, axis=1) for field in batches))


def student_quantile(degrees: int) -> float:
    """The 97.5 % point of Student's t by Fisher's expansion, which spares scipy's import time.

    It is good to four digits from 7 degrees of freedom on.
    """
    z = 1.959963984540054
    terms = (
        z,
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return float(sum(term / degrees**power for power, term in enumerate(terms)))


def ratio_samples(amounts: Floats, clocks: Floats) -> Floats:
    """By design, one value for each batch (, station). Their mean is the ratio of the sums, and
    their standard error is the ratio's, to first order."""
    amounts, clocks = (np.concatenate(each).swapaxes(0, 1) for each in (amounts, clocks))
    mean_clock = np.maximum(clocks.mean(axis=1, keepdims=True), 1e-300)
    ratio = amounts.mean(axis=1, keepdims=True) / mean_clock
    return np.asarray(ratio + (amounts - ratio * clocks) / mean_clock, dtype=np.float64)


def half_width(samples: Floats) -> float:
    spread = float(samples.std(ddof=1))
    return student_quantile(samples.size - 1) * spread / math.sqrt(samples.size)


def relative_half_width(amounts: Floats, clocks: Floats) -> float:
    """Of the one design's ratio, as a share of it. Infinite if nothing was counted."""
    samples = ratio_samples(amounts, clocks)[0]
    mean = float(samples.mean())
    return half_width(samples) / mean if mean > 0 else math.inf


def slow_half_widths(batches: Totals) -> tuple[float, float]:
    """Of WIP and of lead time, as shares of them. A long queue outlasts a batch, so they are no
    narrower than whole replications show, which are surely independent."""
    views = merged(batches), merged(batches, 1)
    return (
        max(relative_half_width(each.part_time.sum(axis=-1), each.clock) for each in views),
        max(relative_half_width(each.flow_time, each.entered) for each in views),
    )


def _halves(amounts: Floats, clocks: Floats) -> tuple[Floats, Floats]:
    """Each replication's ratio over its first and its second half."""
    middle = amounts.shape[1] // 2
    early, late = (
        amounts[:, part].sum(axis=1) / np.maximum(clocks[:, part].sum(axis=1), 1e-300)
        for part in (slice(middle), slice(middle, None))
    )
    return early, late


def has_settled(batches: Totals, precision: float) -> bool:
    """Whether the halves differ by no more than chance, or than could matter: in their throughput,
    in their WIP, and in where that is. Parts that drift from one station to another make their
    throughputs differ. Replications are independent, so the test holds however slow the system."""
    clock, part_time = batches.clock, batches.part_time
    rates = _halves(batches.entered, clock)
    wips = _halves(part_time.sum(axis=-1), clock)
    places = _halves(part_time, clock[..., None])
    parts_in_half = batches.entered.sum(axis=1).mean() / 2
    for (early, late), negligible in (
        (rates, precision / 10 * rates[1].mean()),
        (wips, _NEGLIGIBLE_WIP_CHANGE * wips[1].mean()),
        (places, max(precision / 2 * parts_in_half, _NEGLIGIBLE_WIP_CHANGE * wips[1].mean())),
    ):
        change = late - early
        chance = _TREND_THRESHOLD * change.std(axis=0, ddof=1).sum() / math.sqrt(len(change))
        if np.abs(change.mean(axis=0)).sum() > max(chance, negligible):
            return False
    return True


def growing_queues(batches: Totals) -> Bools:
    """By design and station: whether a long queue grew markedly in every replication."""
    early, late = _halves(batches.part_time, batches.clock[..., None])
    return np.asarray(((late > _GROWTH * early) & (late > _LONG_QUEUE)).all(axis=0))
