import itertools

import numpy as np
import pytest

from optimizer.search import exhaustive
from optimizer.search.space import space_of
from tests.cases import model_of

MODEL = model_of(
    {"rate": 1},
    {"rate": 1, "min_buffer": 1, "buffer_step": 2, "buffer_cost": 3},
    {"rate": 1, "max_buffer": 4, "buffer_cost": 0},
    {"rate": 1, "max_buffer": 6, "buffer_cost": 2},
)


@pytest.mark.parametrize("budget", [3, 10, 25])
def test_the_count_and_the_list_equal_a_plain_loop(budget):
    expected = {
        sizes
        for sizes in itertools.product(range(1, 30, 2), range(5), range(7))
        if np.dot(sizes, (3, 0, 2)) <= budget
    }
    space = space_of(MODEL)
    assert set(map(tuple, exhaustive.all_points(space, budget).tolist())) == expected
    assert 10 ** exhaustive.log_count(space, budget) == pytest.approx(len(expected))
