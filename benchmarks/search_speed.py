"""The search's speed, as ratios in one run: `python -m benchmarks.search_speed [PART ...]`.

With `--release`, whole runs are held against another checkout, or an interpreter that has bufopt.
"""

import argparse
from functools import cache

import moocore
import numpy as np
from ruamel.yaml import YAML

from benchmarks import search_peers
from benchmarks.plants import random_plant
from benchmarks.printing import print_table
from benchmarks.shell import ROOT, Version
from benchmarks.speed import LINES, PACKAGING, SEED, line_with_breakdowns, timed
from optimizer import load_model
from optimizer.model import Goal
from optimizer.pipeline.exploration import explore
from optimizer.pipeline.request import Request
from optimizer.search.clock import Clock
from optimizer.search.simulated import estimator_for
from optimizer.search.space import space_of


def evaluator(model, method):
    """Warm-started, as the search's own is, and with nothing remembered from before."""
    estimator = estimator_for(model, method, model.today, (1,))
    return lambda sizes: float(np.nan_to_num(estimator.measure([np.array(sizes)]).throughput[0, 0]))


def front(method, stations):
    model, budget = load_model(LINES[method](stations)), 10 * stations
    request = Request(model, Goal(budget=budget), method, "marginal", None, 1)
    seconds, explored = timed(explore, request, space_of(model), Clock(), lambda: None)
    throughput_of, prices = evaluator(model, method), np.ones(stations - 1)
    ours = np.array([(model.cost(design), -throughput_of(design)) for design in explored.front])
    what = f"Front of {stations} stations on `{method}`"

    # Up to 30 places in a buffer, three times an even share, is a fair range to give it.
    arguments = (prices, budget, 5_000, SEED, evaluator(model, method), 30)
    peer_seconds, trials = timed(search_peers.nsga2, *arguments, repeats=1)
    theirs = np.array([(trial.cost, -trial.throughput) for trial in trials])
    volumes = [moocore.hypervolume(each, ref=(budget + 1, ours[0, 1])) for each in (ours, theirs)]
    yield (
        f"{what}, against NSGA-II",
        f"{peer_seconds / seconds:.0f}",
        f"{seconds:.2f} s against {peer_seconds:.1f} s; "
        f"its hypervolume is {volumes[1] / volumes[0]:.1%} of ours",
    )

    arguments = (stations - 1, budget, evaluator(model, method))
    peer_seconds, best = timed(search_peers.gradient_search, *arguments, repeats=1)
    yield (
        f"{what}, against its last point by gradient search",
        f"{peer_seconds / seconds:.1f}",
        f"{seconds:.2f} s against {peer_seconds:.2f} s; "
        f"its throughput is {throughput_of(best) / -ours[-1, 1] - 1:+.3%} beside ours",
    )


def fronts(release):
    for method in LINES:
        for stations in (10, 30):
            yield from front(method, stations)


@cache
def this_version():
    return Version()


def whole_run(version, document, *options):
    """A first run compiles. With a time limit it would skip stages, and leave theirs to compile."""
    return version.best("optimize", document, *options, repeats=2)


def beside(name, document, budget, release):
    ours = whole_run(this_version(), document, "--budget", budget)
    if release is None:
        return name, "", str(ours)
    theirs = whole_run(release, document, "--budget", budget)
    return (
        f"{name}, against the release",
        f"{theirs.cpu / ours.cpu:.1f}",
        f"{ours} against {theirs}",
    )


def whole_runs(release):
    for case in YAML(typ="safe").load(ROOT / "benchmarks" / "designs.yaml"):
        yield beside(f"`optimize` of {case['name']}", case["model"], case["budget"], release)
    evaluated = this_version().best("evaluate", PACKAGING, repeats=2)
    optimized = whole_run(this_version(), PACKAGING, "--budget", 30_000)
    yield (
        "`optimize` of the packaging line, over its `evaluate`",
        f"{optimized.cpu / evaluated.cpu:.1f}",
        f"{optimized.cpu:.1f} s against {evaluated.cpu:.1f} s of CPU",
    )


def long_line(release):
    yield beside("`optimize` of 1,000 stations", line_with_breakdowns(1_000), 10_000, release)


def with_offers(document, rng):
    """Six machines and fourteen upgrades, each at the price of 10 to 60 places."""
    rows = [dict(row) for row in document["stations"]]
    for number, row in enumerate(rng.permutation(rows)[:20]):
        if number < 6:
            row |= {"max_machines": 2, "machine_cost": int(rng.integers(30, 61))}
        else:
            key, factor = ("mttr", 0.5) if number % 2 else ("cycle_time", 0.9)
            cost = int(rng.integers(10, 31))
            row["upgrades"] = [{"name": "Upgrade", "cost": cost, key: factor * row[key]}]
    return document | {"stations": rows}


def offers(release):
    for kind in ("serial", "rework"):
        rng = np.random.default_rng([SEED, 3])
        document = random_plant(kind, rng, 30)
        alone, offered = (
            whole_run(this_version(), each, "--budget", 400)
            for each in (document, with_offers(document, rng))
        )
        yield (
            f"`optimize` of 30 stations ({kind}) with 20 offers, over its buffers alone",
            f"{offered.cpu / alone.cpu:.1f}",
            f"{offered.cpu:.1f} s against {alone.cpu:.1f} s of CPU",
        )


def levers(release):
    plants = {
        f"30 stations ({kind})": random_plant(kind, np.random.default_rng([SEED, 4]), 30)
        for kind in ("serial", "rework")
    }
    plants["the engine line"] = load_model(ROOT / "configs" / "engine-line.yaml").document
    for name, document in (plants | {"the packaging line": PACKAGING}).items():
        evaluated, ranked = (
            this_version().best(command, document, repeats=2) for command in ("evaluate", "improve")
        )
        yield (
            f"`improve` of {name}, over its `evaluate`",
            f"{ranked.cpu / evaluated.cpu:.1f}",
            f"{ranked.cpu:.1f} s against {evaluated.cpu:.1f} s of CPU",
        )


if __name__ == "__main__":
    PARTS = {part.__name__: part for part in (fronts, whole_runs, long_line, offers, levers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--release", type=Version, help="a checkout or an interpreter")
    asked = parser.parse_args()
    rows = (row for part in asked.parts or PARTS for row in PARTS[part](asked.release))
    print_table("The search's speed", ("What", "Ratio", "Measured"), rows)
