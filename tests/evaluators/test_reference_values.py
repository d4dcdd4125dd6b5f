"""Every published or independently computed value in `tests/reference`."""

import pytest

from evaluators import methods
from evaluators.result import Settings
from optimizer import load_model
from tests.cases import reference_values


@pytest.mark.parametrize(("method", "document", "expected"), reference_values())
def test_method_meets_its_reference(method, document, expected):
    model, within = load_model(document), expected["within"]
    result = methods.evaluate(model.plant, model.today, method, Settings())
    assert result.throughput == pytest.approx(expected["throughput"], abs=within)
    if "mean_parts" in expected:
        found = [station.mean_parts for station in result.stations]
        assert found == pytest.approx(expected["mean_parts"], abs=within)
    occupancy = {station.name: station.occupancy for station in result.stations}
    for name, first_entries in expected.get("occupancy", {}).items():
        assert occupancy[name][: len(first_entries)] == pytest.approx(first_entries, abs=within)
