"""`optimize` against published optima, enumeration and its own promises."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evaluators.errors import BufoptError
from optimizer import InfeasibleError, evaluate, load_model, optimize
from tests.cases import CONFIGS, model_of
from tests.strategies import lines, merges, networks, rings, seeded

ONE = {"rate": 1}
THREE = CONFIGS / "three-machines.yaml"
PRICED = model_of(
    {"rate": 1.1},
    {"rate": 1, "buffer_cost": 3, "holding_cost": 0.5},
    {"rate": 0.9, "buffer_cost": 1, "holding_cost": 0.2},
    {"rate": 1.2, "buffer_cost": 2},
)


@pytest.fixture(scope="module")
def priced_designs():
    """Cost, places and exact evaluation of every design of PRICED with up to 7 places a buffer."""
    return [
        (
            np.dot(sizes, (3, 1, 2)),
            sum(sizes),
            evaluate(PRICED, dict(zip(("S2", "S3", "S4"), sizes, strict=True))),
        )
        for sizes in itertools.product(range(8), repeat=3)
    ]


@pytest.mark.parametrize("search", ["auto", "marginal"])
def test_sachs_kiesmueller_and_helber_need_18_places(search):
    best = optimize(THREE, target=0.7, search=search).recommended
    assert list(best.buffers.values()) == [10, 8]
    assert best.validation.throughput == pytest.approx(0.70154, abs=1e-5)


@pytest.mark.parametrize("search", ["auto", "marginal"])
def test_the_three_reliable_stations_of_pyprs(search):
    model = model_of({"rate": 17}, {"rate": 17}, {"rate": 16})
    best = optimize(model, budget=48, search=search).recommended
    assert list(best.buffers.values()) == [20, 28]
    assert best.validation.throughput == pytest.approx(15.69758, abs=1e-5)


def test_gershwins_twenty_machines_reach_their_target_in_validation():
    run = optimize(CONFIGS / "twenty-machines.yaml", target=0.88)
    assert run.method == "flow-line"
    assert 0.88 <= run.recommended.validation.interval[0] < 0.882


@pytest.mark.parametrize("search", ["auto", "marginal", "optuna"])
@pytest.mark.parametrize(
    "goal",
    [
        {"budget": 13},
        {"budget": 13, "max_places": 5},
        {"budget": 13, "max_wip": 5.5},
        {"budget": 13, "max_lead_time": 7.6},
        {"target": 0.7},
        {"target": 0.68, "max_places": 5},
        {"part_value": 100},
    ],
    ids=str,
)
def test_every_goal_and_limit_finds_the_enumerated_best(goal, search, priced_designs):
    def merit(cost, result):
        if "target" in goal:
            return -cost
        if "budget" in goal:
            return result.throughput
        holding = np.dot([each.mean_parts for each in result.stations], (0, 0.5, 0.2, 0))
        return 100 * result.throughput - holding - cost

    best = max(
        merit(cost, result)
        for cost, places, result in priced_designs
        if cost <= goal.get("budget", np.inf)
        and places <= goal.get("max_places", np.inf)
        and result.throughput >= goal.get("target", 0)
        and result.wip <= goal.get("max_wip", np.inf)
        and result.lead_time <= goal.get("max_lead_time", np.inf)
    )
    found = optimize(
        PRICED, search=search, trials=60 if search == "optuna" else None, **goal
    ).recommended
    assert merit(found.cost, evaluate(PRICED, found.buffers)) == pytest.approx(best, rel=1e-9)
    if "part_value" in goal:
        assert found.profit == pytest.approx(best)


def test_refinement_by_simulation_finds_what_the_exact_chain_says():
    """Lognormal times rule out the chain, but at a machine this quick they change nothing."""
    rows = [{"rate": 1}, {"rate": 1.4}, {"rate": 0.9}]
    expected = optimize(model_of(*rows), budget=7).recommended.buffers
    quick = {"cycle_time": 1e-6, "cv": 0.5, "distribution": "lognormal", "max_buffer": 0}
    run = optimize(model_of(*rows, quick), budget=7)
    assert run.refined_on == "simulation"
    assert run.recommended.buffers == {**expected, "S4": 0}


@seeded(25)
@given(
    lines(scrap=True) | merges() | networks() | rings(),
    st.sampled_from([{"budget": 14}, {"budget": 14, "max_places": 9}, {"max_places": 9}]),
    st.data(),
)
def test_fronts_are_nondominated_and_designs_keep_their_bounds(document, goal, data):
    for row in document["stations"]:
        if "buffer" in row:
            row["min_buffer"] = data.draw(st.integers(0, 1))
            row["max_buffer"] = row["min_buffer"] + data.draw(st.sampled_from([0, 4, 7]))
            row["buffer_step"] = data.draw(st.integers(1, 2))
            row["buffer_cost"] = data.draw(st.sampled_from([0, 1, 1.5]))
    if "population" in document:
        document["population"] = 2
    run = optimize(document, search="marginal", **goal)
    rows = {row["name"]: row for row in document["stations"]}
    for cheaper, dearer in itertools.pairwise(run.front):
        assert cheaper.cost < dearer.cost
        assert cheaper.throughput < dearer.throughput
    for design in (*run.front, run.recommended):
        assert design.cost <= goal.get("budget", np.inf)
        assert design.places == sum(design.buffers.values()) <= goal.get("max_places", np.inf)
        assert design.cost == sum(
            size * rows[at]["buffer_cost"] for at, size in design.buffers.items()
        )
        for name, size in design.buffers.items():
            row = rows[name]
            assert size in range(row["min_buffer"], row["max_buffer"] + 1, row["buffer_step"])


def test_with_no_goal_the_front_ends_at_99_percent_of_the_gain_and_the_knee_is_taken():
    """Two equal machines give 1 − 1/(b + 3): that is 297 places, and a knee at √900 − 3."""
    run = optimize(model_of(ONE, ONE), method="network")
    assert run.front[-1].places == pytest.approx(297, rel=0.07)
    assert run.recommended.places == pytest.approx(27, abs=1)


def test_the_worth_of_a_place_is_the_closed_form():
    (worth,) = optimize(model_of(ONE, ONE), budget=2).worth
    assert (worth.one_less, worth.one_more) == pytest.approx((3 / 4, 5 / 6))


def test_today_and_about_ten_points_are_validated():
    run = optimize(model_of(ONE, {**ONE, "buffer": 1}), budget=30)
    assert run.baseline.validation.throughput == pytest.approx(3 / 4)
    assert 9 <= sum(each.validation is not None for each in run.front) <= 11
    assert run.recommended in run.front
    assert optimize(model_of(ONE, ONE), budget=1).baseline is None


def test_a_search_on_simulation_is_repeatable_and_validated_on_other_numbers():
    model = model_of(
        {"cycle_time": 1, "next": {"S2": 0.5, "S3": 0.5}},
        {"cycle_time": 1.7, "mtbf": 30, "mttr": 4, "next": "exit"},
        {"cycle_time": 0.2},
    )
    run = optimize(model, budget=4, method="simulation")
    assert (run.method, run.recommended.buffers) == ("simulation", {"S2": 4, "S3": 0})
    assert run.recommended.throughput != run.recommended.validation.throughput
    assert run.to_dict() == optimize(model, budget=4, method="simulation").to_dict()


@pytest.mark.parametrize("method", ["tandem", "merge", "merge-mg1", "merge-symmetric", "closed"])
def test_each_paper_can_be_the_evaluator(method):
    example = {"tandem": "tandem-line", "closed": "pallet-loop"}.get(method, method)
    model = load_model(CONFIGS / f"{example}.yaml")
    run = optimize(
        model,
        budget=model.plant.station_places(model.today).sum(),
        method=method,
        search="marginal",
    )
    assert run.method == method
    assert run.recommended.validation.throughput >= run.baseline.validation.throughput * 0.997
    if method == "merge-symmetric":
        for design in (*run.front, run.recommended):
            assert len(set(list(design.buffers.values())[:-1])) == 1


def test_an_unlimited_buffer_that_needs_places_behind_it():
    """Behind it, two machines pass 1.25 (b + 2)/(b + 3): over 0.99 from two places on."""
    model = model_of({"rate": 0.99}, {"rate": 1.25, "buffer": "unlimited"}, {"rate": 1.25})
    with pytest.raises(InfeasibleError, match="budget of 1"):
        optimize(model, budget=1, method="network")
    run = optimize(model, budget=6, method="network")
    assert "S2" not in run.recommended.buffers
    assert run.front[0].buffers["S3"] >= 2


@pytest.mark.parametrize(
    ("model", "goal", "says"),
    [
        (model_of({"rate": 2}, ONE), {"target": 1.1}, r"at most 1\.0000.*station 'S2'"),
        (model_of(ONE, {**ONE, "max_buffer": 2}), {"target": 0.9}, r"0\.80000.*'max_buffer' at S2"),
        (model_of(ONE, ONE), {"target": 0.9, "max_places": 1}, r"0\.75000.*--max-places 1"),
        (model_of(ONE, ONE), {"target": 0.9, "max_wip": 2.3}, r"0\.75000.*--max-wip 2\.3"),
        (model_of(ONE, ONE), {"max_wip": 1.1}, r"--max-wip 1\.1 cannot be kept.*WIP 1\.667"),
        (
            model_of(ONE, {**ONE, "min_buffer": 3}),
            {"budget": 2},
            r"cheapest allowed design costs 3",
        ),
        (model_of(ONE, ONE, population=6), {"budget": 3}, r"costs 4, for room for the pallets"),
    ],
)
def test_a_goal_out_of_reach_says_what_can_be_had_and_what_is_in_the_way(model, goal, says):
    with pytest.raises(InfeasibleError, match=says):
        optimize(model, **goal)


def test_exhaustive_refuses_with_the_count_and_proves_where_it_can():
    with pytest.raises(BufoptError, match=r"would have to try 10,015,005 designs"):
        optimize(model_of(*[ONE] * 10), budget=20, search="exhaustive")
    assert optimize(PRICED, budget=9, search="exhaustive").proven_on == "exact"
    assert optimize(PRICED, budget=9, search="marginal").proven_on is None


def test_a_time_limit_gives_the_best_so_far_validated():
    run = optimize(CONFIGS / "twenty-machines.yaml", budget=400, time_limit=0.001)
    assert run.recommended.validation.interval is not None
    assert any("time limit" in warning for warning in run.warnings)


def test_options_replace_the_models_own_aim_and_keep_its_limits():
    model = model_of(ONE, ONE, goal={"target": 0.8, "max_places": 4})
    assert optimize(model).recommended.places == 2
    assert optimize(model, budget=9).recommended.places == 4


QUEUE = {"rate": 1, "arrival_rate": 0.68, "buffer": "unlimited"}


def test_a_target_is_not_met_by_a_design_whose_queue_grows():
    """With no place the two machines pass 2/3, which is over the target but under the arrivals."""
    assert optimize(model_of(QUEUE, ONE), target=0.6).recommended.buffers == {"S2": 1}


def test_the_cheapest_design_with_a_steady_state_is_not_overshot():
    """Three equal machines pass 0.670 with two places, and 0.700 with three."""
    assert optimize(model_of(QUEUE, ONE, ONE), budget=3).recommended.places == 3
    with pytest.raises(InfeasibleError, match="unlimited buffer"):
        optimize(model_of(QUEUE, ONE, ONE), max_places=1)


def test_free_places_are_not_kept_for_nothing():
    free = {**ONE, "buffer_cost": 0}
    assert optimize(model_of(ONE, free, free), target=0.6).recommended.places == 1
    mixed = optimize(model_of(ONE, {**free, "max_buffer": 20}, ONE), target=0.6)
    assert mixed.recommended.buffers == {"S2": 1, "S3": 0}


def test_a_target_that_simulation_cannot_settle_gets_a_design_and_a_warning():
    model = model_of({"cycle_time": 1}, {"cycle_time": 2, "mtbf": 100, "mttr": 10})
    run = optimize(model, target=0.45454)
    assert run.recommended.places == 0
    assert any("does not confirm" in warning for warning in run.warnings)


def test_a_target_at_a_ceiling_that_is_only_approached_is_out_of_reach():
    with pytest.raises(InfeasibleError, match="station 'S2'"):
        optimize(model_of(ONE, {"rate": 0.8}), target=0.8)


def test_exhaustive_serves_a_target_that_the_decomposition_misses_within_its_limit():
    run = optimize(model_of(ONE, ONE, ONE), target=0.7, max_wip=3.9, search="exhaustive")
    assert (run.recommended.buffers, run.proven_on) == ({"S2": 1, "S3": 2}, "exact")


def test_a_time_limit_still_meets_a_target_and_never_hides_a_missed_one():
    line = model_of(*[{"cycle_time": 1, "mtbf": 100, "mttr": 10}] * 5)
    assert optimize(line, target=0.8, time_limit=0.001).recommended.validation.throughput > 0.79
    with pytest.raises(InfeasibleError, match="time limit"):
        optimize(line, target=0.9, max_places=4, time_limit=0.001)


def test_today_off_the_steps_is_said_to_be_no_candidate():
    run = optimize(model_of(ONE, {**ONE, "buffer": 3, "buffer_step": 10}), budget=5)
    assert any("no candidate" in warning for warning in run.warnings)
