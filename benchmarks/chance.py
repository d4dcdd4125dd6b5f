"""Whether a chance of 90 % holds nine times in ten.

Each trial observes a few stops of a known line, fits them, and asks for the throughput that has a
chance of 90 %. It counts how often the known line reaches that.

python -m benchmarks.chance [TRIALS]
"""

import math
import sys

import numpy as np

from optimizer import evaluate, load_model
from optimizer.model.logs.distributions import fit_times
from optimizer.pipeline.chance import uncertainty

MTBF, MTTR, CHANCE = 60, 6, 0.9
CASES = [
    # Stations, stops observed at each, cv of the lognormal repairs (1: exponential).
    (2, 15, 1),
    (5, 15, 1),
    (5, 100, 1),
    (2, 15, 2),
    (5, 15, 2),
    (5, 100, 2),
]


def line(stops):
    rows = [{"name": f"M{at}", "cycle_time": 1, **stop} for at, stop in enumerate(stops)]
    return load_model({"stations": [rows[0], *(row | {"buffer": 12} for row in rows[1:])]})


def observe(count, cv, rng):
    variance = math.log1p(cv**2)
    lognormal = rng.lognormal(math.log(MTTR) - variance / 2, math.sqrt(variance), count)
    repair = fit_times(rng.exponential(MTTR, count) if cv == 1 else lognormal)
    return {
        "mtbf": rng.exponential(MTBF, count).mean(),
        **{"mttr": repair.mean, "mttr_cv": repair.cv, "mttr_distribution": repair.family},
        "observed": count,
    }


def coverage(stations, count, cv, trials, seed=1):
    """The shares of trials in which the line reaches the cautious and the plain estimate."""
    rng = np.random.default_rng(seed)
    spread = {} if cv == 1 else {"mttr_cv": cv, "mttr_distribution": "lognormal"}
    true = line([{"mtbf": MTBF, "mttr": MTTR, **spread}] * stations)
    reached, hits = evaluate(true, precision=0.001).throughput, []
    for trial in range(trials):
        model = line([observe(count, cv, rng) for _ in range(stations)])
        nominal = evaluate(model, precision=0.003).throughput
        found = uncertainty(model.plant, model.today, (seed, trial))
        hits.append((found.chance(nominal, reached) <= CHANCE, reached >= nominal))
    return np.mean(hits, axis=0)


if __name__ == "__main__":
    trials = int(sys.argv[1]) if sys.argv[1:] else 200
    print(f"Standard error: {math.sqrt(CHANCE * (1 - CHANCE) / trials):.1%}")
    for case in CASES:
        cautious, plain = coverage(*case, trials)
        print(
            "{} stations, {:>3} stops, cv {}: ".format(*case)
            + f"reached at 90 % in {cautious:.0%}, the plain estimate in {plain:.0%}",
            flush=True,
        )
