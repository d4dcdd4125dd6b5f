"""The continuous flow against the simulation of every part: `python -m benchmarks.flow_error`.

Both draw their stops from the same streams, so a few million parts show their difference.
"""

import argparse

import numpy as np

from benchmarks.printing import print_table
from benchmarks.speed import PACKAGING, SEED, named
from evaluators.simulation.analysis import statistics
from evaluators.simulation.analysis.control_variates import controlled
from evaluators.simulation.engines import Engine, engine_for, start_on
from evaluators.simulation.flow import suitability
from evaluators.simulation.replication import run_batches
from evaluators.threads import parallel_map
from optimizer import load_model

PARTS = 8_000_000


def fast_line(rng, cv, scrap, small_buffers):
    """3 to 8 stations of 100 to 1,000 parts a minute, which the flow is allowed to serve."""
    while True:
        rate, rows = 10 ** rng.uniform(2, 3), []
        for _ in range(rng.integers(3, 9)):
            machines, mttr = int(rng.choice([1, 1, 1, 2])), rng.uniform(0.5, 5)
            is_small = small_buffers and rng.random() < 0.5
            rows.append(
                {
                    "rate": rate * float(rng.choice([1, rng.uniform(1, 1.3)])) / machines,
                    "cv": cv,
                    "machines": machines,
                    "mttr": mttr,
                    "availability": rng.uniform(0.85, 0.98),
                    "buffer": int(rng.integers(10) if is_small else rate * rng.uniform(0.5, 8)),
                }
            )
        del rows[0]["buffer"]
        at = int(rng.integers(len(rows) - 1))
        if scrap:
            rows[at] |= {"next": {f"S{at + 2}": 1 - scrap, "scrap": scrap}, "machines": 1}
            rows[at]["rate"] = rate
        model = load_model(named(rows))
        if suitability.applies(model.plant):
            return model


def errors(model, parts):
    """Of throughput and of WIP, as shares; the first one's noise; and the error that is stated."""

    def samples(engine):
        def replicate(seed):
            run = start_on(engine, model.plant, model.today, (SEED, seed))
            run.advance(parts // 80)
            return run_batches(run, 16, parts // 128)

        batches = controlled(model.plant, statistics.stack(parallel_map(replicate, range(8))))
        batches = statistics.merged(batches)
        amounts = batches.output, batches.part_time.sum(axis=-1)
        return np.vstack([statistics.ratio_samples(each, batches.clock) for each in amounts])

    flow, by_parts = samples(Engine.FLOW), samples(engine_for(model.plant, precision=0))
    off = (flow - by_parts) / by_parts.mean(axis=1, keepdims=True)
    return *off.mean(axis=1), statistics.half_width(off[0]), suitability.error_of(model.plant)


def row(name, models, parts=PARTS):
    throughput, wip, noise, stated = np.abs([errors(model, parts) for model in models]).T
    shares = throughput.mean(), throughput.max(), noise.mean(), stated.mean(), wip.max()
    beyond = int((throughput > stated + noise).sum())
    return name, len(models), *(f"{100 * share:.3f} %" for share in shares), beyond


def rows(count):
    yield row("The packaging line", [load_model(PACKAGING)], 25 * PARTS)
    for name, *kind in (
        ("Constant times", 0, 0, False),
        ("cv 0.1, 2 % scrap", 0.1, 0.02, False),
        ("The same, half the buffers under 10", 0.1, 0.02, True),
        ("cv 0.3, 5 % scrap", 0.3, 0.05, False),
        ("The same, half the buffers under 10", 0.3, 0.05, True),
    ):
        rng = np.random.default_rng(SEED)
        yield row(name, [fast_line(rng, *kind) for _ in range(count)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=20, help="of each kind")
    header = "Lines", "Count", "Throughput: mean", "Worst", "Noise", "Stated", "WIP: worst"
    print_table(
        "The error of the flow", (*header, "Beyond the stated"), rows(parser.parse_args().lines)
    )
