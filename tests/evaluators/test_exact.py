import pytest
from hypothesis import given

from evaluators import exact
from evaluators.errors import MethodError
from optimizer import evaluate, load_model
from tests.cases import model_of, reference_cases
from tests.strategies import lines, seeded


@seeded(20)
@given(lines(arrivals=False, cvs=(0.5, 1), breakdowns=True))
def test_a_never_starved_line_and_its_reverse_have_equal_throughput(line):
    rows = line["stations"]
    buffers = [0, *(row["buffer"] for row in rows[:0:-1])]
    reverse = [{**row, "buffer": size} for row, size in zip(rows[::-1], buffers, strict=True)]
    forward = evaluate(line, method="exact").throughput
    assert evaluate({"stations": reverse}, method="exact").throughput == pytest.approx(
        forward, rel=1e-9
    )


def test_a_long_chain_with_vanishing_probabilities():
    result = evaluate(model_of({"rate": 2}, {"rate": 1, "buffer": 20_000}), method="exact")
    assert result.throughput == pytest.approx(1, rel=1e-10)
    assert result.stations[1].mean_parts == pytest.approx(20_001 - 0.5, abs=1e-5)


def test_a_wide_chain_meets_the_product_form():
    """With no blocking, a balanced ring of n stations and k pallets gives k / (k + n − 1)."""
    result = evaluate(
        model_of(*[{"rate": 1, "buffer": "unlimited"}] * 6, population=14), method="exact"
    )
    assert result.extras["states"] == 11_628
    assert result.throughput == pytest.approx(14 / 19, rel=1e-9)


def test_what_is_too_large_is_refused_with_its_size():
    model = model_of({"rate": 1}, *[{"rate": 1, "buffer": 50}] * 9)
    with pytest.raises(MethodError, match=r"about 3.3e\+15 states.*These fit:.*simulation"):
        evaluate(model, method="exact")


def test_the_estimate_of_the_size_is_near():
    for case in reference_cases().values():
        if "exact" in case["expect"]:
            model = load_model(case["model"])
            states = evaluate(model, method="exact").extras["states"]
            assert states <= exact.estimated_states(model.plant, model.today) + 0.5 < 5 * states
