"""How far each decomposition is from `accurate` on seeded random models, and what it costs.

python -m benchmarks.accuracy [PART ...] [--models N] [--seed N]

A part is a family of models or `cost`; by default all of them run. The exit status is
1 if `fast` is more than 1.5 % off on average on exponential lines or merges.
"""

import argparse
import sys
import timeit
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import families
from benchmarks.printing import print_head, print_row
from evaluators import methods
from evaluators.errors import MethodError
from evaluators.result import Evaluation, Settings
from optimizer.model import Model, load_model

CONFIGS = Path(__file__).parent.parent / "configs"
REFERENCE_PRECISION = 0.001
PROMISED_ERROR = 0.015


class Sample(NamedTuple):
    draw: families.Family
    most_stations: int
    promised: bool = False
    """Whether `fast` must stay within PROMISED_ERROR here."""


SAMPLES = {
    "line": Sample(families.line, 12, promised=True),
    "line-before-service": Sample(families.line_before_service, 12, promised=True),
    "merge": Sample(families.merge, 7, promised=True),
    "merge-general-feeders": Sample(families.merge_of_general_feeders, 7),
    "merge-symmetric": Sample(families.symmetric_merge, 7),
    "split": Sample(families.split, 6),
    "rework-loop": Sample(families.rework_loop, 8),
    "ring": Sample(families.ring, 8),
    "closed-network": Sample(families.closed_network, 6),
}
EXAMPLES = {
    "tandem": "tandem-line.yaml",
    "merge": "merge.yaml",
    "merge-mg1": "merge-mg1.yaml",
    "merge-symmetric": "merge-symmetric.yaml",
    "network": "merge.yaml",
    "closed": "pallet-loop.yaml",
}
LINE_LENGTHS = (10, 30, 100, 300)


class Error(NamedTuple):
    """Relative to `accurate`; positive where the method says more."""

    throughput: float
    wip: float


def main() -> int:
    parts = [*SAMPLES, "cost"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}")
    parser.add_argument("--models", type=int, default=100, help="of each family (default 100)")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if options.models < 1 or options.seed < 0:
        parser.error("--models must be 1 or more, and --seed 0 or more")
    chosen = options.parts or parts

    names = [name for name in SAMPLES if name in chosen]
    broken = print_accuracy(names, options.models, options.seed) if names else []
    if "cost" in chosen:
        print_example_times()
        print_cost_by_length()
    for name in broken:
        print(f"`fast` is over {PROMISED_ERROR:.1%} off on average on {name}.", file=sys.stderr)
    return 1 if broken else 0


def measure(name: str, models: int, seed: int) -> dict[str, list[Error]]:
    """The errors of `fast` and of each decomposition, on those models that it answers."""
    sample, errors = SAMPLES[name], defaultdict(list)
    for number in range(models):
        rng = np.random.default_rng([seed, *name.encode(), number])
        model = load_model(sample.draw(rng, int(rng.integers(3, sample.most_stations + 1)), 5))
        truth = _evaluate(model, "accurate", seed=(seed, number), precision=REFERENCE_PRECISION)
        for method in ("fast", *methods.DECOMPOSITIONS):
            try:
                result = _evaluate(model, method, detail=False)
            except MethodError:
                continue
            errors[method].append(
                Error(result.throughput / truth.throughput - 1, result.wip / truth.wip - 1)
            )
    return errors


def print_accuracy(names: Iterable[str], models: int, seed: int) -> list[str]:
    """Returns the families on which `fast` breaks its promise."""
    print_head("Family", "Method", "Models", "Mean error", "Worst", "Bias", "Mean WIP error")
    broken = []
    for name in names:
        for method, errors in measure(name, models, seed).items():
            throughput, wip = np.array(errors).T
            mean = np.abs(throughput).mean()
            figures = (mean, np.abs(throughput).max(), throughput.mean(), np.abs(wip).mean())
            # A closed network's WIP is its population, so it has no error to show.
            cells = (f"{100 * figure:.2f} %" if figure else "–" for figure in figures)
            print_row(name, f"`{method}`", len(errors), *cells)
            if method == "fast" and SAMPLES[name].promised and mean > PROMISED_ERROR:
                broken.append(name)
    return broken


def print_example_times() -> None:
    print_head("Method", "Example", "In a search", "In full detail")
    for method, file in EXAMPLES.items():
        model = load_model(CONFIGS / file)
        times = (_seconds(model, method, detail) for detail in (False, True))
        print_row(f"`{method}`", f"`{file}`", *(f"{1e3 * time:.2f} ms" for time in times))


def print_cost_by_length() -> None:
    """On lines of equal stations with two places each."""
    print_head("Stations", "`tandem`", "Sweeps", "A sweep, for each station", "`network`")
    for stations in LINE_LENGTHS:
        rows = [{"name": f"S{number}", "rate": 1, "buffer": 2} for number in range(stations)]
        model = load_model({"stations": [{"name": "Source", "rate": 1}, *rows[1:]]})
        sweeps = _evaluate(model, "tandem", detail=False).extras["sweeps"]
        tandem, plant = (_seconds(model, method, False) for method in ("tandem", "network"))
        print_row(
            stations,
            f"{1e3 * tandem:.1f} ms",
            sweeps,
            f"{1e6 * tandem / sweeps / stations:.1f} µs",
            f"{1e3 * plant:.2f} ms",
        )


def _evaluate(model: Model, method: str, **settings) -> Evaluation:
    return methods.evaluate(model.plant, model.today, method, Settings(**settings))


def _seconds(model: Model, method: str, detail: bool) -> float:
    """The best of several runs, checks and Python included. The first may have to compile."""
    return min(timeit.repeat(lambda: _evaluate(model, method, detail=detail), number=1, repeat=20))


if __name__ == "__main__":
    sys.exit(main())
