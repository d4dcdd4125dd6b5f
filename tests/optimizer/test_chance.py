"""The chance of a target, against closed forms."""

import pytest
from scipy import stats

from optimizer.pipeline.chance import uncertainty
from tests.cases import model_of

FAILS = {"cycle_time": 1, "mtbf": 50, "mttr": 10}


def uncertainty_of(*rows, **top):
    model = model_of(*rows, **top)
    return uncertainty(model.plant, model.today, (1,))


@pytest.mark.parametrize("chance", [0.1, 0.5, 0.9, 0.97])
def test_one_machine_follows_the_classical_interval(chance):
    """The ratio of two means of n exponential times has an F distribution."""
    found = uncertainty_of(FAILS | {"observed": 15})
    target = 1 / (1 + 0.2 * stats.f(30, 30).ppf(chance))
    assert found.chance(1 / 1.2, target) == pytest.approx(chance, abs=0.03)
    assert found.throughput_needed(target, chance) == pytest.approx(1 / 1.2, rel=0.01)


@pytest.mark.parametrize("observed", [15, 3000])
def test_a_simulated_plant_agrees(observed):
    ring = [FAILS | {"observed": observed}, {"cycle_time": 1e-6, "buffer": 3}]
    found = uncertainty_of(*ring, population=2, blocking="before-service")
    target = 1 / (1 + 0.2 * stats.f(2 * observed, 2 * observed).ppf(0.9))
    assert found.chance(1 / 1.2, target) == pytest.approx(0.9, abs=0.06)


def test_the_doubt_lies_with_the_bottleneck_that_was_seen_least():
    found = uncertainty_of(
        FAILS | {"observed": 400},
        FAILS | {"observed": 12, "buffer": 40},
        FAILS | {"observed": 12, "buffer": 40, "cycle_time": 0.2, "mttr": 1},
    )
    assert found.shares["S2"] > 0.9
    assert sum(found.shares.values()) == pytest.approx(1)


def test_without_a_count_of_stops_there_is_no_doubt():
    assert uncertainty_of(FAILS) is None


def test_a_balanced_line_is_likelier_to_beat_its_model_than_not():
    """Throughput is concave in the stations' losses, so by Jensen their errors lower it."""
    seen = FAILS | {"observed": 15}
    assert uncertainty_of(seen, *[seen | {"buffer": 100}] * 4).chance(1, 1) > 0.55


def test_a_long_tail_that_was_seen_seldom_is_probably_longer():
    """The mean of a few skewed times lies below the true one more often than not."""
    heavy = FAILS | {"observed": 15, "mttr_cv": 2, "mttr_distribution": "lognormal"}
    assert uncertainty_of(heavy).chance(1, 1) < 0.45
