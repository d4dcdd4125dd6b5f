"""`flow-line` beyond serial lines."""

import numpy as np
import pytest

from benchmarks.plants import KINDS, random_plant
from evaluators import methods
from evaluators.decomposition import flow_line
from evaluators.errors import MethodError
from evaluators.plant.bounds import ceiling
from evaluators.result import Settings
from optimizer.model import load_model
from tests.cases import model_of, reference_cases

FAILING = {"cycle_time": 1, "mtbf": 100, "mttr": 10}
ONE = {"rate": 1}
FEW_PALLETS = pytest.mark.xfail(strict=True, reason="short loops of pallets are further off")


def run(model, method="flow-line"):
    return methods.evaluate(model.plant_for(model.today), model.today, method, Settings())


def drawn(kind, seed=1, stations=10):
    model = load_model(random_plant(kind, np.random.default_rng(seed), stations))
    return model.plant_for(model.today), model.today


def plant_cases(source):
    return [
        pytest.param(
            load_model(case["model"]),
            case["expect"]["simulation"],
            id=name,
            marks=[FEW_PALLETS] * (name == "plant/carriers"),
        )
        for name, case in reference_cases().items()
        if name.startswith("plant/") and (source in case["source"]) and name != "plant/shifts"
    ]


@pytest.mark.parametrize(("model", "expected"), plant_cases("closed form"))
def test_small_plants_meet_their_closed_forms(model, expected):
    assert run(model).throughput == pytest.approx(expected["throughput"], rel=0.01)


@pytest.mark.parametrize(("model", "expected"), plant_cases("simulat"))
def test_plants_of_each_kind_are_close_to_an_independent_simulator(model, expected):
    found = run(model)
    assert found.throughput == pytest.approx(expected["throughput"], rel=0.02)
    assert found.wip == pytest.approx(expected["wip"], rel=0.1)


def test_an_assembly_and_its_mirror_image_are_the_line_that_they_unfold_to():
    """Reversing a buffer turns its parts into holes, and changes no throughput."""
    first, last = FAILING | {"cycle_time": 0.95}, FAILING | {"mttr": 5}
    line = model_of(first, FAILING | {"buffer": 7}, last | {"buffer": 12})
    joined = FAILING | {"assembles": ["S1", "S2"], "buffer": {"S1": 7, "S2": 12}}
    parted = FAILING | {"disassembles": ["S2", "S3"]}
    ends = (first | {"buffer": 7, "next": "exit"}, last | {"buffer": 12})
    expected = run(line).throughput
    assert run(model_of(first, last, joined)).throughput == pytest.approx(expected, rel=1e-8)
    assert run(model_of(parted, *ends)).throughput == pytest.approx(2 * expected, rel=1e-8)


@pytest.mark.parametrize(("population", "places"), [(5, 3), (11, 8), (17, 5)])
def test_a_ring_of_two_is_the_line_with_the_room_that_the_pallets_leave(population, places):
    ring = model_of(FAILING | {"buffer": 8}, FAILING | {"buffer": 12}, population=population)
    line = model_of(FAILING, FAILING | {"buffer": places})
    assert run(ring).throughput == pytest.approx(run(line).throughput, rel=2e-3)


@pytest.mark.parametrize(
    ("stations", "population"), [(4, 6), pytest.param(8, 5, marks=FEW_PALLETS), (8, 40)]
)
def test_an_exponential_ring_with_ample_room_is_close_to_gordon_and_newell(stations, population):
    ring = model_of(*[ONE | {"buffer": 100}] * stations, population=population)
    assert run(ring).throughput == pytest.approx(population / (population + stations - 1), rel=0.05)


def test_loops_with_few_pallets_are_within_the_bound_that_their_result_states():
    ring = run(model_of(*[ONE | {"buffer": 100}] * 8, population=5))
    assert "few pallets" in ring.warnings[0]
    assert ring.throughput == pytest.approx(5 / 12, rel=ring.extras["error_bound"])

    case = reference_cases()["plant/carriers"]
    loop, expected = run(load_model(case["model"])), case["expect"]["simulation"]
    assert loop.throughput == pytest.approx(expected["throughput"], rel=loop.extras["error_bound"])


def test_more_carriers_than_room_change_nothing():
    rows = [FAILING, *[FAILING | {"buffer": 4}] * 4]
    pallets = [{"name": "Pallets", "from": "S1", "to": "S5", "count": 22}]
    expected = run(model_of(*rows)).throughput
    assert run(model_of(*rows, carriers=pallets)).throughput == pytest.approx(expected, rel=1e-4)


def test_lead_time_follows_the_first_feeder():
    """Both feeders keep their buffers full, so a first part waits for the six before it."""
    joined = {"cycle_time": 2, "assembles": {"S1": 1, "S2": 2}, "buffer": {"S1": 5, "S2": 40}}
    found = run(model_of({"cycle_time": 1}, {"cycle_time": 0.5}, joined))
    assert found.lead_time == pytest.approx(7 * 2, rel=0.01)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("carriers", "closed")])
def test_it_converges_and_rises_from_no_buffers_to_vast_ones(kind):
    plant, today = drawn(kind)
    solver, design, curve = flow_line.warm_solver(plant), today.copy(), []
    least = np.array([buffer.conveyor is not None for buffer in plant.buffers])
    for places in (0, 1, 5, 30, 10**5)[2 * plant.closed :]:
        design[: len(least)] = np.maximum(places, least)
        curve.append(solver.solve(design).throughput)
    assert (np.diff(curve) > -2e-3 * curve[-1]).all()
    limit = ceiling(plant)
    assert (
        (0.99 * limit.throughput if limit.is_limit else 0) < curve[-1] < 1.000001 * limit.throughput
    )


@pytest.mark.parametrize(
    "kind", ["serial", "rework", "dispatch", "disassembly", "carriers", "closed"]
)
def test_the_gains_of_one_solve_match_a_solve_for_each_decision(kind):
    plant, today = drawn(kind)
    solver, design = flow_line.warm_solver(plant), 4 * today + 10
    before = solver.solve(design).throughput
    steps = np.eye(len(design), dtype=np.int64)
    solved = np.array([solver.solve(design + step).throughput for step in steps]) - before
    gains = solver.gains(design, np.ones((1, len(design)), dtype=np.int64))[0]
    assert gains == pytest.approx(solved, rel=0.05, abs=0.01 * solved.max())


def test_a_warm_start_gives_the_cold_answer():
    plant, today = drawn("branches+carriers")
    solver = flow_line.warm_solver(plant)
    for design in (today, 3 * today, today + 1, today):
        cold = flow_line.warm_solver(plant).solve(design)
        assert solver.solve(design).throughput == pytest.approx(cold.throughput, rel=1e-7)


@pytest.mark.parametrize(
    ("rows", "top_level", "words"),
    [
        (
            [ONE | {"next": ["S3", "S4"]}, ONE | {"next": "S4"}, ONE | {"next": "exit"}, ONE],
            {},
            "dispatch rule.*S4",
        ),
        (
            [ONE | {"next": "S3"}, ONE, ONE | {"setup_time": 1}],
            {"products": {"A": 5, "B": 5}},
            "set-ups behind a merge.*S3",
        ),
        (
            [
                ONE | {"next": ["S2", "S3"]},
                ONE | {"next": "S4"},
                ONE,
                ONE | {"assembles": ["S2", "S3"]},
            ],
            {},
            "feeders are independent.*S4",
        ),
    ],
)
def test_shapes_that_the_graph_cannot_stand_for_are_refused(rows, top_level, words):
    model = model_of(*rows, **top_level)
    with pytest.raises(MethodError, match=words):
        methods.pick("flow-line", model.plant, model.today)
