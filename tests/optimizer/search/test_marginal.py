"""The integer search alone, against enumeration on the same method."""

import numpy as np
import pytest

from optimizer.search import exhaustive
from optimizer.search.front import front_of
from optimizer.search.marginal import marginal_search
from tests.cases import model_of
from tests.optimizer.search.tasks import task_for


def front_throughputs(task, points):
    return task.measure(front_of(task, points)).throughput[:, 0]


@pytest.mark.parametrize("method", ["network", "flow-line", "tandem"])
@pytest.mark.parametrize("seed", range(3))
def test_the_front_is_near_the_enumerated_one_at_every_cost(method, seed):
    rates = np.random.default_rng(seed).uniform(0.8, 1.2, 5)
    task = task_for(model_of(*({"rate": rate} for rate in rates)), method, budget=9)
    found = front_throughputs(task, marginal_search(task, task.space.low, 1e9))
    assert found == pytest.approx(
        front_throughputs(task, exhaustive.all_points(task.space, 9)), rel=0.002
    )


def test_a_budget_of_thousands_gives_a_thin_front_that_spends_it():
    machine = {"cycle_time": 1, "mtbf": 20_000, "mttr": 1_000}
    task = task_for(model_of(*[machine] * 5), "flow-line", budget=20_000)
    front = front_of(task, marginal_search(task, task.space.low, 1e9))
    assert 50 < len(front) <= 400
    assert front[-1].sum() == 20_000
    assert front[-1] == pytest.approx(front[-1][::-1], rel=0.1)


def test_a_long_line_does_not_stall_on_its_worst_stretch():
    rng = np.random.default_rng(1)
    rows = [
        {"cycle_time": 1, "cv": 0.5, "mtbf": 100, "mttr": rng.uniform(4, 8)} for _ in range(300)
    ]
    task = task_for(model_of(*rows), "flow-line", budget=2 * 299)
    points = marginal_search(task, task.space.low, 3e8)
    assert task.throughput(points[-1]) > 0.99 * task.throughput(np.full(299, 2))
