"""The cheapest design that is enough, against optima that are known in closed form."""

import numpy as np
import pytest

from optimizer.search.local import Improved
from optimizer.search.target import is_as_good, ladder_from, may_meet, meets, reach, trimmed
from tests.optimizer.search.tasks import hyperbolas

# At sizes 8, 18, 28 and 38 the throughput is 0.99, and no fewer places reach that.
WEIGHTS = [0.01, 0.04, 0.09, 0.16]


@pytest.mark.parametrize("has_gradient", [False, True])
@pytest.mark.parametrize("start", [0, 60])
def test_a_target_is_reached_at_least_cost_from_below_and_above(start, has_gradient):
    task = hyperbolas(WEIGHTS, has_gradient=has_gradient, target=0.99)
    found, met = reach(task, np.full(4, start), 0.99)
    assert (found.point.tolist(), met) == ([8, 18, 28, 38], True)


def test_a_target_beyond_the_limits_gives_the_best_there_is():
    found, met = reach(hyperbolas(WEIGHTS, target=0.995, max_places=92), np.zeros(4, int), 0.995)
    assert (found.point.tolist(), met) == ([8, 18, 28, 38], False)


def test_noise_neither_confirms_nor_rules_out_a_target_that_is_hit_exactly():
    task, point = hyperbolas([0.1], noise=0.01, target=0.99), np.array([8])
    assert not meets(task, point, 0.99)
    assert may_meet(task, point, 0.99)
    assert meets(task, point, 0.988)
    assert not may_meet(task, point, 0.992)


def test_a_ladder_takes_the_steps_that_pay_most_first_and_gives_up_the_least():
    task, start = hyperbolas([0.01, 0.16]), Improved(np.array([10, 10]), True)
    assert ladder_from(task, start, 1)[4].tolist() == [10, 15]
    assert ladder_from(task, start, -1)[4].tolist() == [5, 10]


def test_places_that_gain_next_to_nothing_are_given_up():
    """0.01 / (size + 2) is within 0.02 % of its value at 998 from a size of 46 on."""
    task, best = hyperbolas([0.01], budget=998), np.array([998])
    lean = trimmed(task, Improved(best, True), lambda point: is_as_good(task, point, best), True)
    assert lean.point.tolist() == [46]
