"""Other searches, on any function from buffer sizes to throughput."""

from typing import NamedTuple

import numpy as np
import optuna

# Optuna's default for NSGA-II.
POPULATION = 50


class Trial(NamedTuple):
    sizes: tuple[int, ...]
    cost: float
    throughput: float


def nsga2(prices, budget, trials, seed, throughput_of, most_places=None):
    """The budget is a constraint. The first generation keeps it: at costs evenly spaced up to the
    budget, half are even splits and half random ones."""
    prices, rng, found = np.array(prices), np.random.default_rng(seed), []
    highest = np.minimum(budget // prices, most_places or np.inf).astype(int)

    def objective(trial):
        sizes = tuple(
            trial.suggest_int(f"buffer {at}", 0, int(most)) for at, most in enumerate(highest)
        )
        cost = float(prices @ sizes)
        trial.set_constraint("budget", cost - budget)
        found.append(Trial(sizes, cost, throughput_of(sizes)))
        return found[-1].throughput, cost

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.NSGAIISampler(population_size=POPULATION, seed=seed)
    study = optuna.create_study(directions=["maximize", "minimize"], sampler=sampler)
    for number, cost in enumerate(np.linspace(0, budget, POPULATION)):
        shares = np.ones(len(prices)) if number % 2 else rng.dirichlet(np.full(len(prices), 4.0))
        sizes = np.minimum(cost * shares / (shares @ prices), highest).astype(int)
        study.enqueue_trial({f"buffer {at}": int(size) for at, size in enumerate(sizes)})
    study.optimize(objective, n_trials=trials)
    return found


def whole_places(sizes):
    """Rounded so that the sum stays: the largest remainders are rounded up."""
    whole = np.floor(sizes + 1e-9).astype(int)
    whole[np.argsort(whole - sizes)[: round(sizes.sum()) - whole.sum()]] += 1
    return whole


def gradient_search(buffers, places, throughput_of):
    """The search that Gershwin and Schor are known for: from an even split, estimate the gradient
    by forward differences, project it so that the sum stays, and search along that line."""
    best = whole_places(np.full(buffers, places / buffers))
    while True:
        here = throughput_of(best)
        gradient = np.array(
            [throughput_of(best + unit) - here for unit in np.eye(buffers, dtype=int)]
        )
        movable = (best > 0) | (gradient > gradient.mean())
        direction = np.where(movable, gradient - gradient[movable].mean(), 0)
        shrinking = direction < 0
        if not shrinking.any():
            return best
        longest = (best[shrinking] / -direction[shrinking]).min()
        along = [whole_places(best + direction * longest * 0.6**step) for step in range(12)]
        leader = max(along, key=throughput_of)
        if throughput_of(leader) <= here:
            return best
        best = leader
