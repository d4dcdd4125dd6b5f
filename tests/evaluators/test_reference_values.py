"""Every published or independently computed value in `tests/reference`."""

import math

import pytest

from evaluators import methods
from evaluators.result import Settings
from optimizer import load_model
from tests.cases import reference_values


def sampling_error(result, expected):
    """Three standard errors of both sides together, and the rounding of six digits."""
    ours = (result.interval[1] - result.interval[0]) / 4
    return 3 * math.hypot(ours, expected.get("standard_error", 0)) + 5e-6 * result.throughput


@pytest.mark.parametrize(("method", "document", "expected"), reference_values())
def test_method_meets_its_reference(method, document, expected):
    model = load_model(document)
    result = methods.evaluate(model.plant, model.today, method, Settings())
    within = expected.get("within") or sampling_error(result, expected)
    assert result.converged
    assert result.throughput == pytest.approx(expected["throughput"], abs=within)
    if "wip" in expected:
        assert result.wip == pytest.approx(expected["wip"], rel=0.02)
    if "mean_parts" in expected:
        found = [station.mean_parts for station in result.stations]
        assert found == pytest.approx(expected["mean_parts"], abs=within)
    occupancy = {station.name: station.occupancy for station in result.stations}
    for name, first_entries in expected.get("occupancy", {}).items():
        assert occupancy[name][: len(first_entries)] == pytest.approx(first_entries, abs=within)
