"""What the model means, in cases with a closed form, on both accurate methods."""

import pytest

from evaluators.errors import DesignError
from optimizer import evaluate
from tests.cases import model_of

ONE = {"rate": 1}
CLOSED_FORMS = {
    "after-service": (model_of(ONE, {**ONE, "buffer": 1}), 3 / 4),
    "before-service": (model_of(ONE, {**ONE, "buffer": 1}, blocking="before-service"), 2 / 3),
    "ring": (model_of({**ONE, "buffer": 2}, {**ONE, "buffer": 2}, population=3), 3 / 4),
    "no-waiting-place": (model_of({**ONE, "arrival_rate": 1, "buffer": 0}), 1 / 2),
    # Erlang's loss formula for two machines at load 1 loses 1/5.
    "two-machines-with-loss": (model_of({**ONE, "arrival_rate": 1, "machines": 2}), 4 / 5),
    "failures-only-at-work": (model_of({**ONE, "mtbf": 9, "mttr": 1}), 9 / 10),
    "own-station-never-blocks": (model_of({**ONE, "next": {"S1": 0.25, "exit": 0.75}}), 3 / 4),
    # Both parts move when the later one is done: the mean of the larger of two times is 3/2.
    "full-ring-moves-at-once": (model_of(ONE, ONE, population=2), 2 / 3),
    # A birth and death process with weights 1, 2, 1.
    "state-dependent": (model_of({"rate": [1, 2], "arrival_rate": [2, 1], "buffer": 1}), 1),
    # The source stops when the next station holds a part, so the two take turns.
    "rate-by-next-station": (model_of({"rate": [[1, 0]]}, {**ONE, "buffer": 3}), 1 / 2),
}


@pytest.mark.parametrize("method", ["exact", "simulation"])
@pytest.mark.parametrize("case", CLOSED_FORMS)
def test_closed_form(case, method):
    model, throughput = CLOSED_FORMS[case]
    tolerance = 1e-9 if method == "exact" else 0.005
    assert evaluate(model, method=method).throughput == pytest.approx(throughput, rel=tolerance)


@pytest.mark.parametrize("next_of_second", ["exit", {"exit": 1 - 1e-9, "S2": 1e-9}])
def test_parts_that_finish_at_the_same_instant(next_of_second):
    """Self-routing sends the model to the event simulator."""
    model = model_of({"cycle_time": 1, "machines": 2}, {"cycle_time": 2, "next": next_of_second})
    result = evaluate(model)
    assert result.throughput == pytest.approx(0.5, rel=1e-6)
    assert result.converged


@pytest.mark.parametrize("method", ["exact", "simulation"])
def test_cycles_are_counted_and_reported(method):
    result = evaluate(model_of(ONE, ONE, population=2), method=method)
    assert result.deadlock_rate == pytest.approx(2 / 3, rel=0.005)
    assert any("deadlock" in warning and "S1 → S2 → S1" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("distribution", "cv"), [("constant", 0), ("gamma", 1.5), ("lognormal", 0.7), ("uniform", 0.5)]
)
def test_an_unlimited_queue_follows_pollaczek_and_khinchine(distribution, cv):
    station = {"cycle_time": 1, "cv": cv, "distribution": distribution}
    result = evaluate(model_of({**station, "arrival_rate": 0.5, "buffer": "unlimited"}))
    assert result.wip == pytest.approx(0.5 + 0.25 * (1 + cv**2), rel=0.02)


@pytest.mark.parametrize("method", ["network", "simulation"])
def test_a_queue_that_grows_only_because_of_blocking_is_refused(method):
    model = model_of(ONE, {"rate": 1.2, "buffer": "unlimited"}, {"rate": 1.2, "buffer": 0})
    with pytest.raises(DesignError, match=r"'S2'.*grow for ever"):
        evaluate(model, method=method)


def test_an_unlimited_buffer_at_full_load_is_fine_if_nothing_is_random():
    model = model_of({"cycle_time": 1}, {"cycle_time": 1, "buffer": "unlimited"})
    assert evaluate(model).throughput == pytest.approx(1)
