"""Seeded mixtures of the plant features: what must hold in each, and two independent checks."""

import copy

import numpy as np
import pytest

from evaluators import methods
from evaluators.errors import DesignError
from evaluators.plant.bounds import design_ceiling
from evaluators.plant.capacity import shift_share
from evaluators.plant.stations import UNLIMITED
from evaluators.result import Settings
from evaluators.simulation.events.queues import NONE
from evaluators.simulation.events.run import EventRun
from evaluators.simulation.events.state import State
from optimizer import evaluate, load_model
from tests import simpy_plant
from tests.cases import model_of
from tests.mixtures import mixture

DAY = 1_440.0


def run_of(document, days=14, kind=None):
    model = load_model(document)
    run = EventRun(model.plant, model.today, (1,), kind)
    run.advance_to(days * DAY)
    return model, run


def queue(state, last):
    """The items of a circular list, by its last one."""
    items = [] if last == NONE else [state.item_links[last]]
    while items and items[-1] != last:
        items.append(state.item_links[items[-1]])
    return items


@pytest.mark.parametrize("seed", range(60))
def test_parts_carriers_and_time_are_conserved(seed):
    model, run = run_of(mixture(seed), kind=State)
    plant, state, detail = model.plant, run.state, run.detail()
    left = run.totals().output[0] + detail.scrapped
    assert detail.admitted + detail.gained == left + detail.inside

    machines = state.machines
    places = machines["parts"], machines["kept"], state.buffers["parts"], state.claims["parts"]
    parts = [part for last in np.concatenate(places) for part in queue(state, last)]
    held = [*state.items["carriers"][parts], *machines["spent_carriers"], *state.loops["returning"]]
    carriers = [carrier for last in held for carrier in queue(state, last)]
    in_use = np.bincount(state.items["loop"][carriers], minlength=len(state.loops))
    assert (in_use + state.loops["free"] == plant.carrier_counts(model.today)).all()
    assert len(parts) + len(carriers) + state.run[0]["free_items"] == len(state.items)

    # Each of the three is booked on its own, and none is what the others leave.
    booked = detail.processing_time + detail.blocked_time + detail.starved_time
    scheduled = 14 * DAY * plant.machines * list(map(shift_share, plant.stations))
    finite = plant.machines < UNLIMITED
    assert booked[finite] == pytest.approx(scheduled[finite], rel=1e-9)
    assert left / (14 * DAY) > 0.05


@pytest.mark.parametrize("seed", range(30))
def test_no_run_beats_the_ceiling(seed):
    model, run = run_of(mixture(seed), days=70)
    # The estimate that `evaluate` gives is cut off there, so this takes the raw count.
    throughput = run.totals().output[0] / (70 * DAY)
    assert throughput < 1.01 * design_ceiling(model.plant, model.today).throughput


def last_finite(plant):
    return next(row for row in plant["stations"][::-1] if row.get("machines") != "unlimited")


def with_idle_crew(plant):
    served = {name for crew in plant.get("crews", ()) for name in crew["repairs"]}
    # Equal machines with a crew draw their stops from other streams.
    rows = [row for row in plant["stations"] if "machines" not in row and row["name"] not in served]
    crew = {"name": "Ample", "size": 50, "repairs": [row["name"] for row in rows]}
    plant.setdefault("crews", []).append(crew)


def with_ample_carriers(plant):
    loop = {"name": "Ample", "from": "A", "to": "C", "count": 500}
    plant.setdefault("carriers", []).append(loop)


def with_endless_uptime(plant):
    last_finite(plant).setdefault("stops", []).append({"mtbf": 1e12, "mttr": 1})


def with_equal_products(plant):
    plant.setdefault("products", {"x": 3, "y": 2})


def with_defaults_spelled_out(plant):
    for row in plant["stations"]:
        for key, value in {"batch": 1, "shift": "00:00-24:00", "machines": 1}.items():
            row.setdefault(key, value)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    "neutral",
    [
        with_idle_crew,
        with_ample_carriers,
        with_endless_uptime,
        with_equal_products,
        with_defaults_spelled_out,
    ],
)
def test_a_feature_at_its_neutral_value_changes_nothing(neutral, seed):
    plain = mixture(seed)
    neutral(changed := copy.deepcopy(plain))
    first, second = (run_of(each, days=2)[1] for each in (plain, changed))
    assert second.detail().finished.tolist() == first.detail().finished.tolist()
    assert second.totals().part_time == pytest.approx(first.totals().part_time, rel=1e-6)


@pytest.mark.parametrize("seed", range(9))
def test_simulation_meets_the_markov_chain(seed):
    model = load_model(mixture(seed, markovian=True))
    found, exact = (
        methods.evaluate(model.plant, model.today, method, Settings(precision=0.004))
        for method in ("simulation", "exact")
    )
    assert found.throughput == pytest.approx(exact.throughput, rel=0.008)
    assert simpy_plant.measures_of(found) == pytest.approx(
        simpy_plant.measures_of(exact), rel=0.02, abs=0.01
    )


@pytest.mark.parametrize("seed", range(6))
def test_simulation_meets_a_plain_simpy_model(seed):
    model = load_model(mixture(seed))
    has_shifts = any(station.shift for station in model.plant.stations)
    expected = simpy_plant.simulate(model.plant, model.today, DAY if has_shifts else 500)
    found = simpy_plant.measures_of(evaluate(model, method="simulation", precision=0.004))
    for name, (mean, standard_error) in expected.items():
        assert found[name] == pytest.approx(mean, abs=4.5 * standard_error + 0.004), name


@pytest.mark.parametrize("others", [0, 2], ids=["whole-plant", "one-of-two-lines"])
def test_a_deadlock_is_reported_with_its_stations(others):
    """The oven needs four parts, but with no buffer the other branch can take only three."""
    one = {"cycle_time": 1, "cv": 0.3}
    join = {**one, "assembles": ["S2", "S3"], "next": "exit"}
    rows = {**one, "disassembles": ["S2", "S3"]}, {**one, "batch": 4}, one, join, *[one] * others
    with pytest.raises(DesignError, match="stations 'S1', 'S2', 'S3', 'S4' wait"):
        evaluate(model_of(*rows), method="simulation")
