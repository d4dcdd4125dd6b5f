"""The gradient of one run against finite differences: `python -m benchmarks.gradient_error`."""

import argparse
from typing import NamedTuple

import numpy as np

from benchmarks.plants import KINDS, random_plant
from benchmarks.printing import print_table
from evaluators.simulation.analysis.comparison import SAMPLES, compare
from evaluators.simulation.analysis.perturbation import gradient
from optimizer import load_model


class Slopes(NamedTuple):
    """By decision, in throughput for each unit."""

    gradient: np.ndarray
    up: np.ndarray
    down: np.ndarray
    noise: np.ndarray
    """The standard error of those two differences."""

    def miss(self, standard_errors=0):
        """How far the gradient lies outside what the last unit and the next are worth, as a share
        of the length of their mean."""
        margin = standard_errors * self.noise
        low, high = np.sort([self.up, self.down], axis=0) + np.array([-margin, margin])
        outside = self.gradient - np.clip(self.gradient, low, high)
        return np.linalg.norm(outside) / np.linalg.norm((self.up + self.down) / 2)


def slopes(document, parts):
    model = load_model(document)
    plant, design = model.plant, np.maximum(model.today, 2)  # One less is still a conveyor.
    steps = np.eye(len(design), dtype=np.int64)
    found = compare(plant, [design, *(design + steps), *(design - steps)], parts, (1,)).throughput
    more, fewer = np.split(found[1:] - found[0], 2)
    noise = np.sqrt((more.var(axis=1, ddof=1) + fewer.var(axis=1, ddof=1)) / 2 / SAMPLES)
    gains = gradient(plant, design, 2 * parts, (2,)).gains
    return Slopes(gains, more.mean(axis=1), -fewer.mean(axis=1), noise)


def drawn(kind, number, stations):
    return random_plant(kind, np.random.default_rng([number, *kind.encode()]), stations)


def rows(plants, stations, parts):
    for kind in ("serial", *KINDS, "mixture"):
        found = [slopes(drawn(kind, number, stations), parts) for number in range(plants)]
        correlations = [np.corrcoef(each.gradient, each.up + each.down)[0, 1] for each in found]
        misses = [each.miss() for each in found]
        noises = [np.linalg.norm(each.noise) / np.linalg.norm(each.up) for each in found]
        shares = np.mean(misses), max(misses), np.mean(noises)
        yield kind, f"{min(correlations):.2f}", *(f"{100 * share:.0f} %" for share in shares)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", type=int, default=3, help="of each kind")
    parser.add_argument("--stations", type=int, default=8)
    parser.add_argument("--parts", type=int, default=150_000)
    header = "Kind", "Least correlation", "Miss: mean", "Worst", "Noise of the differences"
    print_table("The error of the gradient", header, rows(**vars(parser.parse_args())))
