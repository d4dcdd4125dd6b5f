"""Improving one design, against optima that are known in closed form."""

import numpy as np
import pytest

from optimizer.search.ascent import ascend
from optimizer.search.differences import probe
from optimizer.search.local import improve, select_best
from optimizer.search.neighbours import neighbours
from tests.optimizer.search.tasks import hyperbolas

# The best sizes are 10·√(100·weight / price) − 2.
WEIGHTS, BEST = [0.01, 0.04, 0.09, 0.16], [8, 18, 28, 38]
EVEN = np.full(4, 23)


@pytest.mark.parametrize("has_gradient", [False, True])
def test_equal_prices_give_the_square_root_rule(has_gradient):
    found = improve(hyperbolas(WEIGHTS, has_gradient=has_gradient, budget=92), EVEN)
    assert (found.point.tolist(), found.finished) == (BEST, True)


@pytest.mark.parametrize("has_gradient", [False, True])
def test_unequal_prices_are_traded_at_their_ratio(has_gradient):
    task = hyperbolas([0.04, 0.04, 0.09], [4, 1, 1], has_gradient, budget=78)
    assert improve(task, np.array([13, 13, 13])).point.tolist() == [8, 18, 28]


def test_a_search_that_runs_out_of_work_says_so():
    assert not improve(hyperbolas(WEIGHTS, budget=92).allowed(1e5), EVEN).finished


@pytest.mark.parametrize("limit", [{"budget": 920}, {"max_places": 920}, {"max_wip": 460}], ids=str)
def test_noisy_gradients_average_to_the_best_of_many_buffers(limit):
    """Each run's gradient is a quarter off. An even split loses a fifth more than the best."""
    task = hyperbolas(WEIGHTS * 10, has_gradient=True, noise=1e-3, **limit)
    found = ascend(task, np.full(40, 23)).point
    assert 915 <= found.sum() <= 920
    assert 1 - task.estimator.throughput(found) == pytest.approx(0.1, rel=0.01)


def test_profit_stops_where_a_place_earns_its_price():
    task = hyperbolas(WEIGHTS, has_gradient=True, part_value=10_000)
    assert improve(task, np.zeros(4, dtype=np.int64)).point.tolist() == BEST


def test_selection_finds_a_gain_below_the_noise_and_keeps_the_first_among_equals():
    task = hyperbolas([0.04, 0.04], noise=0.01, budget=20)
    best, gain = select_best(task, [np.array(each) for each in ([6, 14], [10, 10], [3, 17])])
    assert best.tolist() == [10, 10]
    assert 0 < gain <= 0.04 * (1 / 8 + 1 / 16 - 2 / 12) * 1.5
    best, gain = select_best(task, [np.array([9, 11]), np.array([11, 9])])
    assert (best.tolist(), gain) == ([9, 11], 0)


def test_neighbours_are_allowed_and_new_and_the_best_comes_first():
    task = hyperbolas(WEIGHTS, [1, 2, 1, 3], budget=161, max_places=93)
    found = neighbours(task, probe(task, EVEN, task.space.step), 30)
    assert len({tuple(each) for each in found} - {tuple(EVEN)}) == 30
    assert all(each @ [1, 2, 1, 3] <= 161 and each.sum() <= 93 for each in found)
    assert task.throughput(found[0]) > task.throughput(EVEN)
    assert any(each[3] > 23 for each in found), "a dear place must be paid for by several cheap"
