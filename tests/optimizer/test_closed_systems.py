import itertools

import pytest

from evaluators.errors import BufoptError
from optimizer import evaluate, optimize
from tests.cases import model_of

ONE = {"rate": 1}
RING = ({"rate": 1}, {"rate": 3}, {"rate": 0.9})


@pytest.mark.parametrize("search", ["auto", "marginal"])
@pytest.mark.parametrize("pallet_cost", [0, 0.5])
def test_buffers_and_population_together_match_enumeration(pallet_cost, search):
    best = max(
        evaluate(
            model_of(*RING, population=pallets), dict(zip(("S1", "S2", "S3"), sizes, strict=True))
        ).throughput
        for sizes in itertools.product(range(6), repeat=3)
        for pallets in range(1, sum(sizes) + 3)
        if sum(sizes) + pallet_cost * pallets <= 5
    )
    model = model_of(*RING, min_population=1, max_population=30, pallet_cost=pallet_cost)
    run = optimize(model, budget=5, search=search)
    assert run.recommended.validation.throughput == pytest.approx(best, rel=1e-9)
    assert run.front_method == "exact"


def test_a_design_that_cannot_deadlock_wins_even_at_more_cost():
    run = optimize(model_of(ONE, ONE, population=4), target=0.5)
    assert (run.recommended.places, run.recommended.can_deadlock) == (3, False)


def test_a_design_that_can_deadlock_is_flagged_when_there_is_no_other():
    run = optimize(model_of(ONE, ONE, population=4), budget=2)
    assert run.recommended.can_deadlock
    assert any("deadlock" in warning for warning in run.warnings)


def test_the_cheapest_safe_design_covers_two_cycles_with_one_buffer():
    hub = {**ONE, "next": {"S2": 0.5, "S3": 0.5}, "buffer_cost": 1.5}
    run = optimize(
        model_of(hub, {**ONE, "next": "S1"}, {**ONE, "next": "S1"}, population=5), budget=6
    )
    assert run.recommended.buffers == {"S1": 4, "S2": 0, "S3": 0}


def test_pallets_that_fit_no_design_are_bad_input_but_not_those_that_only_miss_today():
    with pytest.raises(BufoptError, match="pallets"):
        model_of({**ONE, "max_buffer": 1}, {**ONE, "max_buffer": 1}, population=5)
    run = optimize(model_of({**ONE, "buffer": 0}, ONE, population=5), budget=6)
    assert run.baseline is None
    assert any("Today's design" in warning for warning in run.warnings)


def test_free_pallets_are_not_kept_for_nothing():
    """Two equal stations with k pallets give k / (k + 1)."""
    model = model_of(*[{**ONE, "buffer": "unlimited"}] * 2, min_population=1)
    assert optimize(model, target=0.9).recommended.population == 9
    assert 5 < optimize(model).recommended.population < 50
