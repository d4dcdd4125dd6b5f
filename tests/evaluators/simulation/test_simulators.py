"""Simulation against `exact`."""

import pytest
from hypothesis import given

from optimizer import evaluate, load_model
from tests.cases import model_of
from tests.strategies import lines, networks, rings, seeded

BOTH = ("after-service", "before-service")


@seeded(15)
@given(
    lines(scrap=True, blockings=BOTH, parallel=True)
    | networks(parallel=True)
    | rings(cvs=(0.5, 1), breakdowns=True, parallel=True)
)
def test_simulation_agrees_with_the_markov_chain(document):
    check_against_exact(load_model(document))


@pytest.mark.parametrize(
    "model",
    [
        model_of(
            {
                "rate": [[2, 1, 0.5], [3, 2, 1]],
                "arrival_rate": [2, 1],
                "buffer": 2,
                "mtbf": 9,
                "mttr": 2,
            },
            {"rate": [1, 1.5], "buffer": 2},
        ),
        model_of(
            {"rate": 1, "next": "S3"},
            {"rate": 1, "machines": 2},
            {"rate": 2, "buffer": 1, "arrival_rate": 0.5},
            blocking="before-service",
        ),
        model_of(
            {"rate": 1, "machines": 2},
            {"rate": 2, "buffer": 1},
            {"rate": 1},
            population=4,
            blocking="before-service",
        ),
        model_of(
            {"rate": 1, "machines": 2, "next": {"S2": 0.5, "S3": 0.5}},
            {"rate": 1, "machines": 2, "next": {"S1": 0.5, "S3": 0.5}},
            {"rate": 1, "next": {"S1": 0.5, "S2": 0.5}},
            population=5,
        ),
    ],
    ids=["rate-tables", "merge-before-service", "ring-before-service", "many-cycles"],
)
def test_rarer_features_agree_with_the_markov_chain(model):
    check_against_exact(model)


def check_against_exact(model):
    simulated = evaluate(model, method="simulation", precision=0.004)
    exact = evaluate(model, method="exact")
    assert simulated.throughput == pytest.approx(exact.throughput, rel=0.008)
    assert simulated.deadlock_rate == pytest.approx(exact.deadlock_rate, abs=0.01)
    for found, expected in zip(simulated.stations, exact.stations, strict=True):
        assert found.occupancy == pytest.approx(expected.occupancy, abs=0.015)
        assert found[-4:] == pytest.approx(expected[-4:], abs=0.015)
