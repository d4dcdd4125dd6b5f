"""What batches of independent replications say: is there a trend, and how tight is the mean?"""

import math

import numpy as np

from evaluators.arrays import Bools, Floats
from evaluators.simulation.replication import Totals

_TREND_THRESHOLD = 2.0
_GROWTH = 1.2
_LONG_QUEUE = 200


def stack(replications: list[Totals]) -> Totals:
    """Axes: replication, batch, design (, station)."""
    return Totals(*map(np.stack, zip(*replications, strict=True)))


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
    """By design (rows), one value for each batch. Their mean is the ratio of the sums, and their
    standard error is the ratio's, to first order."""
    amounts, clocks = (each.reshape(-1, each.shape[-1]).T for each in (amounts, clocks))
    mean_clock = np.maximum(clocks.mean(axis=1, keepdims=True), 1e-300)
    ratio = amounts.mean(axis=1, keepdims=True) / mean_clock
    return np.asarray(ratio + (amounts - ratio * clocks) / mean_clock, dtype=np.float64)


def half_width(samples: Floats) -> float:
    spread = float(samples.std(ddof=1))
    return student_quantile(samples.size - 1) * spread / math.sqrt(samples.size)


def _halves(amounts: Floats, clocks: Floats) -> tuple[Floats, Floats]:
    """Each replication's ratio over its first and its second half."""
    middle = amounts.shape[1] // 2
    early, late = (
        amounts[:, part].sum(axis=1) / np.maximum(clocks[:, part].sum(axis=1), 1e-300)
        for part in (slice(middle), slice(middle, None))
    )
    return early, late


def has_settled(batches: Totals, precision: float) -> bool:
    """Whether neither the pace nor the WIP differs between the halves by more than chance, or by
    enough to matter. Replications are independent, so the test holds however slow the system."""
    wip_time = batches.part_time.sum(axis=-1)
    for amounts, negligible in ((batches.entered, precision / 10), (wip_time, 0.002)):
        early, late = _halves(amounts, batches.clock)
        change = late - early
        chance = _TREND_THRESHOLD * change.std(ddof=1) / math.sqrt(len(change))
        if abs(change.mean()) > max(chance, negligible * late.mean()):
            return False
    return True


def growing_queues(batches: Totals) -> Bools:
    """By design and station: whether a long queue grew markedly in every replication."""
    early, late = _halves(batches.part_time, batches.clock[..., None])
    return np.asarray(((late > _GROWTH * early) & (late > _LONG_QUEUE)).all(axis=0))
