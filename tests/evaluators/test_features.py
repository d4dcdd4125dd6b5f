"""Nothing may serve a plant whose features it was never taught."""

from dataclasses import fields, is_dataclass, replace

import pytest

from evaluators import methods
from evaluators.plant import definition, shifts, stations, times
from evaluators.plant.features import BASIC_FIELDS, DEFINITIONS, Feature, features_of
from evaluators.plant.scaling import in_calendar_time
from evaluators.plant.shifts import Shift
from evaluators.result import Settings
from tests.cases import model_of


def test_every_field_of_a_plant_belongs_to_a_feature():
    present = {
        f"{kind.__name__}.{field.name}"
        for module in (definition, shifts, stations, times)
        for kind in vars(module).values()
        if is_dataclass(kind)
        for field in fields(kind)
    }
    described = " ".join([BASIC_FIELDS, *(each.fields for each in DEFINITIONS.values())])
    assert present == set(described.split())


def test_a_plain_line_uses_no_feature():
    assert not features_of(model_of({"rate": 1}, {"rate": 2, "buffer": 1}).plant)


def test_a_method_refuses_a_feature_that_it_does_not_list():
    model = model_of({"rate": 1}, {"rate": 2, "buffer": 1})
    source, oven = model.plant.stations
    plant = replace(model.plant, stations=(source, replace(oven, batch=2)))
    assert features_of(plant) == {Feature.BATCHES: ["S2"]}
    assert methods.objection("tandem", plant, model.today) == (
        "it needs one part a cycle (not so at S2)"
    )


@pytest.mark.parametrize("method", ["tandem", "exact"])
def test_one_shift_everywhere_only_scales_time(method):
    model = model_of({"rate": 1}, {"rate": 1, "buffer": 2})
    quarter = Shift(((0.0, 42.0),), 168.0)
    plant = replace(
        model.plant, stations=tuple(replace(each, shift=quarter) for each in model.plant.stations)
    )
    assert Feature.SHIFTS not in features_of(in_calendar_time(plant))
    result = methods.evaluate(plant, model.today, method, Settings())
    # Two equal machines with n places between them make (n + 2) / (n + 3).
    assert result.throughput == pytest.approx(0.25 * 4 / 5)
