"""How far `flow-line` is from simulation on seeded random plants, and what it costs.

python -m benchmarks.flow_line_accuracy [PART ...] [--count N] [--seed N]

A part is a group of plants or `cost`; by default all of them run. The exit status is 1 if a plant
is further off than the bound that its result states.
"""

import argparse
import sys
import timeit
from collections import Counter, defaultdict
from contextlib import suppress
from time import process_time
from typing import NamedTuple

import numpy as np

from benchmarks import plants
from benchmarks.flow_line_cases import GROUPS, PRECISION, cases
from benchmarks.lines import KINDS, WIDER_KINDS, random_line
from benchmarks.printing import print_head, print_row
from evaluators.errors import NotConvergedError
from evaluators.methods import evaluate, objection
from evaluators.result import Settings
from optimizer.model import load_model

REPORTED_SEED = 2027


class Error(NamedTuple):
    """In % of the simulated value."""

    throughput: float
    wip: float
    warned: bool
    beyond_bound: bool


def main() -> int:
    parts = [*GROUPS, "cost"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}")
    parser.add_argument("--count", type=int, default=12, help="plants of each kind (default 12)")
    parser.add_argument("--seed", type=int, default=REPORTED_SEED)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if options.count < 1 or options.seed < 0:
        parser.error("--count must be 1 or more, and --seed 0 or more")
    broken = 0
    for part in options.parts or parts:
        if part == "cost":
            print_cost()
        else:
            broken += print_accuracy(part, options.count, options.seed)
    if broken:
        print(f"{broken} plants are further off than their results state.", file=sys.stderr)
    return 1 if broken else 0


def print_accuracy(group: str, count: int, seed: int) -> int:
    """Returns how many plants break their bound, by more than simulation's own interval."""
    errors, refused = defaultdict(list), Counter()
    for case in cases(group, count, seed):
        if isinstance(case, str):
            refused.update([case, "all"])
            continue
        try:
            found = evaluate(case.plant, case.design, "flow-line", Settings())
        except NotConvergedError:
            refused.update([case.kind, "all"])
            continue
        off, wip_off = found.throughput / case.throughput - 1, found.wip / sum(case.mean_parts) - 1
        beyond_bound = abs(off) > found.extras["error_bound"] + PRECISION
        errors[case.kind].append(
            Error(100 * off, 100 * wip_off, bool(found.warnings), beyond_bound)
        )
    errors["all"] = [error for of_kind in errors.values() for error in of_kind]

    titles = ("Plants", "Throughput: mean", "bias", "worst", "WIP: mean", "worst", "Warned")
    print_head(group.capitalize(), *titles, "Beyond bound")
    for kind, of_kind in errors.items():
        throughput, wip, warned, beyond_bound = np.array(of_kind).T
        print_row(
            kind,
            f"{len(of_kind)}" + f" (and {refused[kind]} left to simulation)" * bool(refused[kind]),
            f"{abs(throughput).mean():.2f}",
            f"{throughput.mean():+.2f}",
            f"{max(throughput, key=abs):+.1f}",
            f"{abs(wip).mean():.1f}",
            f"{max(wip, key=abs):+.0f}",
            int(warned.sum()),
            int(beyond_bound.sum()),
        )
    return sum(error.beyond_bound for error in errors["all"])


def print_cost() -> None:
    """The median CPU time of a cold start on nine plants, in ms."""
    print_head("Kind of plant", "30 stations", "300 stations", "300 over 30")
    for kind in (
        "mixed cv",
        "constant times",
        "equal stations",
        "serial",
        *plants.KINDS,
        "mixture",
    ):
        short, long = (
            np.median([_milliseconds(kind, stations, number) for number in range(9)])
            for stations in (30, 300)
        )
        print_row(kind, f"{short:.1f}", f"{long:.0f}", f"{long / short:.0f}")


def _milliseconds(kind: str, stations: int, number: int) -> float:
    rng, line_kinds = np.random.default_rng([REPORTED_SEED, number]), KINDS | WIDER_KINDS
    if kind in line_kinds:
        document = random_line(rng, **line_kinds[kind] | {"stations": (stations, stations)})
    else:
        document = plants.random_plant(kind, rng, stations)
    model = load_model(document)
    if objection("flow-line", model.plant, model.today):
        return _milliseconds(kind, stations, number + 9)

    def solve() -> None:
        with suppress(NotConvergedError):  # Its time counts all the same.
            evaluate(model.plant, model.today, "flow-line", Settings())

    return 1e3 * min(timeit.Timer(solve, timer=process_time).repeat(repeat=2, number=1))


if __name__ == "__main__":
    sys.exit(main())
