"""What every method must keep, on random models that it fits and at the edges."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evaluators import methods
from evaluators.errors import BufoptError
from evaluators.result import Settings
from optimizer import load_model
from tests.strategies import document, lines, merges, networks, rings, seeded

BOTH = ("after-service", "before-service")
SHOP = {"breakdowns": True, "parallel": True}
ANY_CV = (0, 0.5, 1, 1.5)
MODELS = {
    "tandem": lines(blockings=BOTH),
    "merge": merges(),
    "merge-mg1": merges(feeder_cvs=ANY_CV),
    "merge-symmetric": merges(merge_cvs=ANY_CV, identical=True),
    "network": lines(scrap=True) | merges() | networks(),
    "closed": rings(parallel=True),
    "flow-line": lines(arrivals=False, scrap=True, cvs=ANY_CV, **SHOP),
    "exact": lines(scrap=True, blockings=BOTH, **SHOP)
    | networks(parallel=True)
    | rings(cvs=(0.5, 1), **SHOP),
    "simulation": lines(scrap=True, blockings=BOTH, cvs=ANY_CV, **SHOP)
    | networks(cvs=ANY_CV, **SHOP)
    | rings(cvs=ANY_CV, **SHOP),
}


def run(method, model):
    return methods.evaluate(model.plant, model.today, method, Settings(precision=0.01, effort=0.05))


def check_contract(model, result):
    json.dumps(result.to_dict(), allow_nan=False)
    simulated = result.method == "simulation"
    close = {"rel": 0.03} if simulated else {"rel": 1e-6}
    plant, flows = model.plant, np.array([each.throughput for each in result.stations])
    inflows = np.zeros(len(plant))
    for station, flow in zip(plant.stations, flows, strict=True):
        for route in station.routes:
            inflows[route.station] += flow * route.share
        assert 0 < flow <= station.top_rate * (1 + close["rel"])
    for station, found, inflow, source in zip(
        plant.stations, result.stations, inflows, plant.is_source, strict=True
    ):
        if station.arrival_rates:
            admitted = found.throughput - inflow
            assert admitted <= station.arrival_rates[0] + close["rel"] * found.throughput
        elif not source:
            assert found.throughput == pytest.approx(inflow, **close)
        if found.blocked is not None:
            shares = [found.busy, found.down, found.blocked, found.starved]
            assert min(shares) >= 0
            assert sum(shares) == pytest.approx(1, abs=1e-7)
        if found.occupancy is not None:
            assert min(found.occupancy) >= 0
            assert sum(found.occupancy) == pytest.approx(1, abs=1e-7)
            mean = np.dot(found.occupancy, range(len(found.occupancy)))
            assert mean == pytest.approx(found.mean_parts, rel=1e-6, abs=1e-9)
    good = flows[0] if plant.closed else flows @ plant.column("exit_share")
    assert result.throughput == pytest.approx(good, **close)
    assert result.wip == pytest.approx(sum(each.mean_parts for each in result.stations), rel=1e-3)
    if len(plant.entries) <= 1:
        spare = min(each.top_rate / flow for each, flow in zip(plant.stations, flows, strict=True))
        assert result.throughput <= good * spare * (1 + close["rel"])


def test_every_method_is_under_contract():
    assert set(MODELS) == set(methods.METHODS)


@pytest.mark.parametrize("method", methods.METHODS)
@seeded(25)
@given(data=st.data())
def test_flow_is_conserved_and_shares_sum_to_one(method, data):
    model = load_model(data.draw(MODELS[method]))
    check_contract(model, run(method, model))


@pytest.mark.parametrize("method", methods.METHODS)
@seeded(10)
@given(data=st.data())
def test_a_change_of_time_unit_changes_nothing_else(method, data):
    given_model = data.draw(MODELS[method])
    # Simulation gets a power of two, which leaves the order of simultaneous events as it is.
    factor = 64 if method == "simulation" else 60
    powers = {"cycle_time": 1, "mtbf": 1, "mttr": 1, "arrival_rate": -1}
    rows = [
        {
            key: value * factor ** powers[key] if key in powers else value
            for key, value in row.items()
        }
        for row in given_model["stations"]
    ]
    before = run(method, load_model(given_model))
    after = run(method, load_model({**given_model, "stations": rows}))
    assert after.throughput * factor == pytest.approx(before.throughput, rel=1e-6)
    assert after.lead_time / factor == pytest.approx(before.lead_time, rel=1e-5)
    assert [each.busy for each in after.stations] == pytest.approx(
        [each.busy for each in before.stations], abs=1e-6
    )


def edge_model(method, first_rate, second_rate, buffer):
    second = {"rate": second_rate, "buffer": buffer}
    if method.startswith("merge"):
        feeder = {
            "rate": first_rate,
            "arrival_rate": first_rate / 2,
            "buffer": buffer,
            "next": "S3",
        }
        return document([feeder, feeder, second])
    if method == "closed":
        return document([{"rate": first_rate, "buffer": buffer}, second], population=buffer + 1)
    return document([{"rate": first_rate}, second, {"rate": first_rate, "buffer": min(buffer, 2)}])


@pytest.mark.parametrize("method", methods.METHODS)
@pytest.mark.parametrize("rates", [(1, 1), (1, 1e6), (1e6, 1)], ids=["load-1", "quick", "slow"])
@pytest.mark.parametrize("buffer", [0, 3, 5_000])
def test_the_edges_give_a_finite_answer_or_a_clear_refusal(method, rates, buffer):
    model = load_model(edge_model(method, *rates, buffer))
    try:
        result = run(method, model)
    except BufoptError as error:
        refusal = str(error)
    else:
        check_contract(model, result)
        return
    assert buffer == 5_000
    assert method in refusal
