"""How near the recommended design is to the true best: `python -m benchmarks.optimality [PART]`.

`small` and `offers` enumerate every design of small models on `exact`, with a loop that shares
nothing with the search. `plants` holds larger plants of each kind against far longer searches.
`targets` checks that recommendations reach their target in a much longer simulation.
"""

import argparse
import itertools
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML

from benchmarks import families
from benchmarks.plants import KINDS, random_plant
from benchmarks.printing import print_head, print_row, print_table
from benchmarks.search_peers import nsga2, whole_places
from evaluators import methods
from evaluators.errors import BufoptError, DesignError
from evaluators.plant.topology import deadlock_cycle, room_for_pallets
from evaluators.result import Settings
from evaluators.simulation.analysis.comparison import compare
from evaluators.simulation.analysis.perturbation import gradient
from evaluators.simulation.analysis.statistics import half_width
from optimizer import evaluate, load_model, optimize
from optimizer.model import Kind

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
    """By design: cost and exact throughput. Closed designs must be free of deadlock."""
    found, levels = {}, []
    for each in model.decisions:
        affordable = each.owned + int(budget / each.price) if each.price else each.high
        levels.append(range(each.low, min(affordable, each.high or affordable) + 1))
    for values in itertools.product(*levels):
        design, decided = np.array(values), list(zip(model.decisions, values, strict=True))
        if model.cost(design) > budget or any(
            value and design[list(each.excludes)].any() for each, value in decided
        ):
            continue
        plant = model.plant_for(design)
        if not plant.closed or not (
            plant.population(design) > room_for_pallets(plant, design)
            or deadlock_cycle(plant, design)
        ):
            result = methods.evaluate(plant, design, "exact", Settings(detail=False))
            found[values] = model.cost(design), result.throughput
    return found


def recommended(model, **goal):
    return model.design_of(optimize(model, **goal).to_dict())


def even_split(model, budget):
    design = np.array([each.low for each in model.decisions])
    for at, each in model.decided(Kind.BUFFER) * int(budget):
        design[at] += model.cost(design) + each.price <= budget
    return design


def fast_throughput(model, sizes):
    design = np.array([*sizes, *model.today[len(sizes) :]])
    try:
        return methods.evaluate(model.plant, design, "fast", Settings(detail=False)).throughput
    except BufoptError:
        return 0.0


def nsga2_alone(model, budget, designs, seed):
    prices = [each.price for _, each in model.decided(Kind.BUFFER)]
    trials = nsga2(prices, budget, 200, seed, partial(fast_throughput, model))
    tried = {(*each.sizes, *model.today[len(prices) :]): each.throughput for each in trials}
    return max(tried, key=lambda design: (design in designs, tried[design]))


def against_enumeration(title, count, draw, rivals):
    losses, overspent = defaultdict(list), defaultdict(int)
    for number in range(count):
        rng = np.random.default_rng([SEED, number])
        throughputs = [0]
        while np.ptp(throughputs) < 1e-4:  # Where buffers make no difference, all designs are best.
            model, budget = draw(rng, number)
            designs = every_design(model, budget)
            throughputs = [throughput for _, throughput in designs.values()]
        target = min(throughputs) + rng.uniform(0.5, 0.98) * np.ptp(throughputs)
        least = min(cost for cost, throughput in designs.values() if throughput >= target)
        chosen = rivals(model, budget, designs, number)
        for search in ("auto", "marginal"):
            label = f"bufopt, --search {search}"
            chosen[label] = recommended(model, budget=budget, search=search)
            cheapest = optimize(model, target=target, search=search).recommended
            overspent[label] += (
                cheapest.cost > least + 1e-9 or cheapest.validation.throughput < target
            )
        for label, design in chosen.items():
            if tuple(design) in designs:
                losses[label].append(1 - designs[tuple(design)][1] / max(throughputs))
    print_table(
        f"Throughput lost against the true best, on {count} {title}",
        ("Design", "Allowed", "Mean", "Worst", "Over 0.02 %", "Targets not at least cost"),
        [
            (
                label,
                len(lost),
                f"{np.mean(lost):.3%}",
                f"{max(lost):.3%}",
                sum(each > 2e-4 for each in lost),
                overspent.get(label, ""),
            )
            for label, lost in losses.items()
        ],
    )


def small(count=72):
    def draw(rng, number):
        return small_model(rng, FAMILIES[number % len(FAMILIES)], number // len(FAMILIES) % 2)

    def rivals(model, budget, designs, number):
        buffers = len(model.plant.buffers)
        return {
            "even split": even_split(model, budget),
            "decomposition alone": max(
                designs, key=lambda at: fast_throughput(model, at[:buffers])
            ),
            "NSGA-II, 200 trials": nsga2_alone(model, budget, designs, number),
        }

    against_enumeration("small models", count, draw, rivals)


def line_with_offers(rng):
    """Three unreliable stations, with machines, upgrades that exclude each other, and perhaps a
    crew or carriers."""
    document = unreliable_line(rng, 3, 0)
    rows = document["stations"]
    for row in rows:
        row.pop("buffer", None)
        row.pop("arrival_rate", None)
    for row in rng.permutation(rows)[:2]:
        row |= {"max_machines": 2, "machine_cost": int(rng.integers(3, 7))}
    for row in rng.permutation(rows)[:2]:
        row["upgrades"] = [
            {"name": "Drive", "cost": int(rng.integers(1, 4)), "rate": 1.2 * row["rate"]},
            {"name": "Big drive", "cost": int(rng.integers(3, 6)), "rate": 1.5 * row["rate"]},
            {"name": "Spares", "cost": int(rng.integers(1, 4)), "mttr": row["mttr"] / 2},
        ][: rng.integers(2, 4)]
    extra = rng.integers(3)
    if extra == 1:
        crew = {"name": "Fitters", "size": 1, "max_size": 2, "cost": 1}
        document["crews"] = [crew | {"repairs": [row["name"] for row in rows]}]
    elif extra == 2:
        loop = {"name": "Pallets", "from": "S1", "to": "S3", "count": 2}
        document["carriers"] = [loop | {"min_count": 2, "max_count": 7, "cost": 0.5}]
    return document


def offers(count=24):
    def draw(rng, number):
        return load_model(line_with_offers(rng)), float(rng.integers(6, 11))

    against_enumeration("small models with offers", count, draw, lambda *_: {})


def simulated(model, designs, parts, seed):
    return compare(model.plant_for(model.today), designs, parts, seed).throughput


def rescaled(model, sizes, worth, power):
    """Each buffer by its worth over the mean, at the same number of places."""
    low = np.array([each.low for each in model.decisions[: len(sizes)]])
    worth = np.maximum(np.nan_to_num(worth), 1e-12)
    above = (sizes + 2) * np.clip(worth / np.average(worth, weights=sizes + 2), 0.3, 3) ** power
    above = np.maximum(above - 2 - low, 0)
    return low + above * (sizes - low).sum() / above.sum()


def long_searches(model, ours, budget, parts):
    """Designs from two searches that share no code with bufopt's, each with far more work: a climb
    on the gradient from an even split, and steps by finite differences from the best so far."""
    plant, count = model.plant_for(model.today), len(model.plant.buffers)

    def design(sizes):
        return np.array([*whole_places(sizes), *ours[count:]])

    sizes, path = even_split(model, budget)[:count].astype(float), []
    for step in range(60):
        try:
            worth = gradient(plant, design(sizes), parts // 8, (7, step)).gains[:count]
        except BufoptError:  # An even split may deadlock.
            sizes = ours[:count].astype(float)
            continue
        path.append(sizes := rescaled(model, sizes, worth, 0.3))
    found = [ours, design(np.mean(path[len(path) // 3 :], axis=0))]
    for step in range(2):
        best = found[np.nanargmax(simulated(model, found, 2 * parts, (8, step)).mean(axis=1))]
        sizes = best[:count] * 1.0
        low = np.array([each.low for each in model.decisions])
        strides = np.diag(np.ceil(best / 4).clip(1).astype(int))[:count]
        above, below = best + strides, np.maximum(best - strides, low)
        means = simulated(model, [*above, *below], parts // 2, (9, step)).mean(axis=1)
        worth = (means[:count] - means[count:]) / (above - below).sum(axis=1)
        sizes += (budget - model.cost(best)) * sizes / sizes.sum()
        found += [design(rescaled(model, sizes, worth, power)) for power in (0.2, 0.45)]
    return found[1:]


def loss(model, ours, rivals, parts):
    """Against the best rival, which is picked on other numbers than it is then measured on."""
    best = rivals[np.nanargmax(simulated(model, rivals, 2 * parts, (10,)).mean(axis=1))]
    theirs, own = simulated(model, [best, ours], 8 * parts, (11,))
    lost = (theirs - own) / theirs.mean()
    return f"{lost.mean():.3%} ± {half_width(lost):.3%}"


def plants(kinds=("serial", *KINDS, "mixture"), parts=800_000, seed=0):
    print_head("Plant", "Places", "Throughput lost")
    for case in YAML(typ="safe").load(Path(__file__).with_name("designs.yaml")) * (
        "serial" in kinds
    ):
        model = load_model(case["model"])
        ours = recommended(model, budget=case["budget"])
        good = model.design_of({"buffers": case["good_design"]})
        print_row(case["name"], case["budget"], loss(model, ours, [good], parts))
    for kind in kinds:
        rng = np.random.default_rng([SEED, seed, *kind.encode()])
        model = load_model(random_plant(kind, rng, round(12 * (50 / 12) ** rng.random())))
        budget = model.cost(model.today)
        try:
            ours = recommended(model, budget=budget)
        except DesignError:
            print_row(model.name, round(budget), "no answer: the best design found deadlocks")
            continue
        rivals = long_searches(model, ours, budget, parts)
        print_row(model.name, round(budget), loss(model, ours, rivals, parts))


def targets(count=60):
    margins = []
    for number in range(count):
        rng = np.random.default_rng([SEED, 2, number])
        kind = ("serial", "rework", "assembly", "stops")[number % 4]
        model = load_model(random_plant(kind, rng, int(rng.integers(4, 9))))
        by_buffers = evaluate(model, method="fast").extras["throughput_by_buffers"]
        target = by_buffers["none"] + rng.uniform(0.3, 0.85) * (
            by_buffers["unlimited"] - by_buffers["none"]
        )
        design = recommended(model, target=target, seed=number)
        margins.append(simulated(model, [design], 10_000_000, (11, number)).mean() / target - 1)
    print_table(
        "Targets confirmed by a simulation of ten million parts",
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
    PARTS = {part.__name__: part for part in (small, offers, plants, targets)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    for part in parser.parse_args().parts or PARTS:
        PARTS[part]()
