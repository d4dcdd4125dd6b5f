"""How near the recommended design is to the true best: `python -m benchmarks.optimality`.

`small` enumerates every design of small models on `exact`, with a loop that shares nothing with the
search. `lines` holds longer lines against a far longer simulation search. `targets` checks that
recommendations reach their target in a much longer simulation.
"""

import argparse
import itertools
from collections import defaultdict

import numpy as np

from benchmarks import families
from benchmarks.flow_line_accuracy import random_line
from benchmarks.peers import cold_optuna
from benchmarks.printing import print_table
from evaluators import methods
from evaluators.errors import BufoptError
from evaluators.plant.topology import deadlock_cycle, room_for_pallets
from evaluators.result import Settings
from evaluators.simulation.analysis.comparison import compare
from optimizer import evaluate, load_model, optimize
from optimizer.model import Goal
from optimizer.pipeline.exploration import explore
from optimizer.pipeline.request import Request
from optimizer.search.clock import Clock
from optimizer.search.space import space_of

SEED = 2024


def unreliable_line(rng, stations, most_places):
    document = families.line(rng, stations, most_places)
    for row in document["stations"]:
        row.update(mtbf=rng.uniform(20, 100), mttr=rng.uniform(2, 10))
    return document


def erlang_merge(rng, stations, most_places):
    document = families.symmetric_merge(rng, stations, most_places)
    document["stations"][-1].update(distribution="gamma", cv=0.5)
    return document


FAMILIES = (
    families.line,
    families.line_before_service,
    unreliable_line,
    families.merge,
    erlang_merge,
    families.split,
    families.rework_loop,
    families.ring,
    families.closed_network,
)


def small_model(rng, family, priced):
    document = family(rng, int(rng.integers(3, 6 if family in FAMILIES[:2] else 5)), 3)
    buffered = [row for row in document["stations"] if "buffer" in row]
    for row in buffered:
        row["buffer_cost"] = float(rng.choice([1, 1.5, 2, 3.5])) if priced else 1
    today = sum(row["buffer"] * row["buffer_cost"] for row in buffered)
    budget = rng.integers(5, 11) * np.mean([row["buffer_cost"] for row in buffered])
    return load_model(document), float(max(round(budget), today))


def every_design(model, budget):
    """By buffer sizes: cost and exact throughput. Closed designs must be free of deadlock."""
    plant, found = model.plant, {}
    prices = np.array([choice.price if choice else 0 for choice in model.buffer_choices])
    for sizes in itertools.product(*(range(int(budget / p) + 1 if p else 1) for p in prices)):
        design = model.today._replace(buffers=np.array(sizes))
        if prices @ sizes > budget or (
            plant.closed
            and (
                design.population > room_for_pallets(plant, design) or deadlock_cycle(plant, design)
            )
        ):
            continue
        result = methods.evaluate(plant, design, "exact", Settings(detail=False))
        found[sizes] = float(prices @ sizes), result.throughput
    return found


def sizes_of(model, allocation):
    return tuple(allocation.buffers.get(station.name, 0) for station in model.plant.stations)


def even_split(model, budget):
    sizes, spent = [0] * len(model.plant), 0.0
    priced = [(at, choice.price) for at, choice in enumerate(model.buffer_choices) if choice]
    for at, price in priced * int(budget):
        if spent + price <= budget:
            sizes[at], spent = sizes[at] + 1, spent + price
    return tuple(sizes)


def decomposition_alone(model, budget, designs):
    """The design that the decomposition rates best, with no refinement."""
    if model.plant.closed:
        return max(designs, key=lambda sizes: fast_throughput(model, sizes))
    request = Request(model, Goal(budget=budget), "fast", "marginal", None, 1)
    explored = explore(request, space_of(model, None), Clock(), lambda: None)
    return tuple(explored.task.space.design(explored.choice).buffers.tolist())


def fast_throughput(model, sizes):
    design = model.today._replace(buffers=np.array(sizes))
    try:
        search_method = methods.pick_for_search("fast", model.plant, design).method
        method = "closed" if model.plant.closed else search_method
        return methods.evaluate(model.plant, design, method, Settings(detail=False)).throughput
    except BufoptError:
        return 0.0


def optuna_alone(model, budget, designs, seed):
    trials = cold_optuna(model, budget, 200, seed, lambda sizes: fast_throughput(model, sizes))
    return max(trials, key=lambda trial: (trial.sizes in designs, trial.throughput)).sizes


def small(count=72):
    losses, overspent = defaultdict(list), defaultdict(int)
    for number in range(count):
        rng = np.random.default_rng([SEED, number])
        family = FAMILIES[number % len(FAMILIES)]
        throughputs = [0]
        while np.ptp(throughputs) < 1e-4:  # Where buffers make no difference, all designs are best.
            model, budget = small_model(rng, family, priced=number // len(FAMILIES) % 2)
            designs = every_design(model, budget)
            throughputs = [throughput for _, throughput in designs.values()]
        target = min(throughputs) + rng.uniform(0.5, 0.98) * np.ptp(throughputs)
        least = min(cost for cost, throughput in designs.values() if throughput >= target)
        chosen = {
            "even split": even_split(model, budget),
            "decomposition alone": decomposition_alone(model, budget, designs),
            "Optuna, cold, 200 trials": optuna_alone(model, budget, designs, number),
        }
        for search in ("auto", "marginal"):
            label = f"bufopt, --search {search}"
            chosen[label] = sizes_of(
                model, optimize(model, budget=budget, search=search).recommended
            )
            cheapest = optimize(model, target=target, search=search).recommended
            overspent[label] += (
                cheapest.cost > least + 1e-9 or cheapest.validation.throughput < target
            )
        for label, sizes in chosen.items():
            if sizes in designs:
                losses[label].append(1 - designs[sizes][1] / max(throughputs))
    print_table(
        f"Throughput lost against the true best, on {count} small models",
        ("Design", "Allowed", "Mean", "Worst", "Over 0.1 %", "Targets not at least cost"),
        [
            (
                label,
                len(lost),
                f"{np.mean(lost):.3%}",
                f"{max(lost):.3%}",
                sum(each > 0.001 for each in lost),
                overspent.get(label, ""),
            )
            for label, lost in losses.items()
        ],
    )


def simulated(model, designs, parts, seed):
    return compare(model.plant, designs, parts, seed).throughput.mean(axis=1)


def long_search(model, start, seed):
    """Steepest ascent over all moves between two buffers, on one long sample path."""
    best, stations = np.array(start), range(1, len(start))
    for stride, parts in ((4, 500_000), (1, 500_000), (1, 8_000_000)):
        while True:
            moves = np.eye(len(best), dtype=np.int64) * stride
            designs = [best] + [
                best - moves[giver] + moves[taker]
                for giver, taker in itertools.permutations(stations, 2)
                if best[giver] >= stride
            ]
            leader = int(simulated(model, designs, parts, seed).argmax())
            if leader == 0:
                break
            best = designs[leader]
    return best


def lines(count=12):
    losses = []
    for number in range(count):
        rng = np.random.default_rng([SEED, 1, number])
        model = load_model(random_line(rng, stations=(5, 10), cv=(0, 0)))
        budget = int(rng.integers(2, 15)) * (len(model.plant) - 1)
        ours = np.array(sizes_of(model, optimize(model, budget=budget).recommended))
        rivals = [
            long_search(model, start, (9, number)) for start in (ours, even_split(model, budget))
        ]
        throughputs = simulated(model, [ours, *rivals], 40_000_000, (10, number))
        losses.append(1 - throughputs[0] / throughputs.max())
    print_table(
        "Throughput lost against a far longer simulation search",
        ("Lines", "Mean", "Worst"),
        [(count, f"{np.mean(losses):.3%}", f"{max(losses):.3%}")],
    )


def targets(count=100):
    margins = []
    for number in range(count):
        rng = np.random.default_rng([SEED, 2, number])
        model = load_model(random_line(rng, stations=(3, 6)))
        by_buffers = evaluate(model, method="fast").extras["throughput_by_buffers"]
        target = by_buffers["none"] + rng.uniform(0.3, 0.85) * (
            by_buffers["unlimited"] - by_buffers["none"]
        )
        buffers = optimize(model, target=target, seed=number).recommended.buffers
        sizes = np.array([0, *buffers.values()])
        margins.append(simulated(model, [sizes, sizes], 40_000_000, (11, number))[0] / target - 1)
    print_table(
        "Targets confirmed by a simulation of 40 million parts",
        ("Runs", "Confirmed", "Least margin", "Median margin"),
        [
            (
                count,
                sum(each >= 0 for each in margins),
                f"{min(margins):.3%}",
                f"{np.median(margins):.3%}",
            )
        ],
    )


if __name__ == "__main__":
    PARTS = {"small": small, "lines": lines, "targets": targets}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    for part in parser.parse_args().parts or PARTS:
        PARTS[part]()
