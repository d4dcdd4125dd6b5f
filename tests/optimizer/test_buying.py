"""What to buy: machines, upgrades, carriers and crews beside buffers, new money, and payback."""

import itertools

import numpy as np
import pytest

from optimizer import BufoptError, InfeasibleError, evaluate, optimize
from tests.cases import model_of

ONE = {"rate": 1}
OFFERS = model_of(
    {"rate": 1.3, "upgrades": [{"name": "Feeder", "cost": 2, "rate": 1.8}]},
    {"rate": 0.8, "max_machines": 2, "machine_cost": 4, "max_buffer": 5, "holding_cost": 0.3},
    {
        "rate": 1,
        "max_buffer": 5,
        "upgrades": [
            {"name": "Drive", "cost": 1, "rate": 1.2},
            {"name": "Big drive", "cost": 3, "rate": 1.7},
        ],
    },
)


@pytest.fixture(scope="module")
def every_design():
    """Cost and exact evaluation, each from a plain model of its own."""
    return [
        (
            first + second + feeder[0] + 4 * (machines - 1) + drive[0],
            evaluate(
                model_of(
                    {"rate": feeder[1]},
                    {"rate": 0.8, "machines": machines, "buffer": first},
                    {"rate": drive[1], "buffer": second},
                )
            ),
        )
        for feeder, machines, drive, first, second in itertools.product(
            [(0, 1.3), (2, 1.8)], [1, 2], [(0, 1), (1, 1.2), (3, 1.7)], range(6), range(6)
        )
    ]


@pytest.mark.parametrize("search", ["auto", "marginal", "optuna"])
@pytest.mark.parametrize(
    "goal",
    [
        {"budget": 4},
        {"budget": 11},
        {"budget": 11, "max_wip": 4.5},
        {"target": 1.1},
        {"part_value": 25},
    ],
    ids=str,
)
def test_offers_and_buffers_together_match_enumeration(goal, search, every_design):
    def merit(cost, result):
        profit = 25 * result.throughput - 0.3 * result.stations[1].mean_parts - cost
        return -cost if "target" in goal else result.throughput if "budget" in goal else profit

    best = max(
        merit(cost, result)
        for cost, result in every_design
        if cost <= goal.get("budget", np.inf)
        and result.throughput >= goal.get("target", 0)
        and result.wip <= goal.get("max_wip", np.inf)
    )
    run = optimize(OFFERS, search=search, trials=60 if search == "optuna" else None, **goal)
    found = evaluate(OFFERS, design=run.to_dict()["recommended"])
    assert merit(run.recommended.cost, found) == pytest.approx(best, rel=1e-9)
    assert all(len(each.upgrades["S3"]) <= 1 for each in run.front)


def test_many_offers_are_searched_without_trying_them_all():
    """Two equal bottlenecks must both be relieved. The other 14 upgrades are cheap and useless."""

    def station(name, time):
        return {
            "cycle_time": time,
            "upgrades": [{"name": name, "cost": 10 * time, "cycle_time": time / 2}],
        }

    rows = [station("Faster", 2 if at in (3, 9) else 1) for at in range(16)]
    bought = optimize(model_of(*rows), budget=45).recommended
    assert [name for name, upgrades in bought.upgrades.items() if upgrades] == ["S4", "S10"]
    assert (bought.cost, bought.validation.throughput) == pytest.approx((40, 1))


def test_carriers_and_a_crew_are_decisions():
    """Six carriers fill a round trip of 6 at a cycle of 1. Two fitters never keep two waiting."""
    loop = {"name": "Pallets", "from": "S1", "to": "S2", "count": 2, "return_time": 4}
    steady = model_of(*[{"cycle_time": 1}] * 2, carriers=[loop | {"max_count": 20, "cost": 1}])
    assert optimize(steady, budget=15).recommended.carriers == {"Pallets": 6}
    failing = {"rate": 1, "mtbf": 2, "mttr": 2, "max_buffer": 0}
    crew = {"name": "Fitters", "size": 1, "max_size": 4, "cost": 5, "repairs": ["S1", "S2"]}
    assert optimize(model_of(failing, failing, crews=[crew]), budget=20).recommended.crews == {
        "Fitters": 2
    }


STANDING = model_of(
    ONE, {**ONE, "buffer": 9, "buffer_cost": 10}, {**ONE, "buffer": 0, "buffer_cost": 10}
)


def test_new_money_keeps_all_that_stands():
    run = optimize(STANDING, spend=25)
    assert run.recommended.buffers == {"S2": 9, "S3": 2}
    assert (run.recommended.cost, run.recommended.new_cost, run.unspent.amount) == (110, 20, 5)
    assert [(each.target, each.today, each.recommended, each.cost) for each in run.changes] == [
        ("S3", 0, 2, 20)
    ]


def test_a_budget_below_todays_cost_points_to_new_money():
    assert any("--spend 50" in doubt for doubt in optimize(STANDING, budget=50).doubts)
    assert not optimize(STANDING, budget=90).doubts


def test_a_huge_budget_buys_the_cheapest_design_within_two_in_ten_thousand():
    """With rates 2 and 1, b places give 1 − 1 / (2^(b + 3) − 1): within 0.02 % from 10 on."""
    run = optimize(model_of({"rate": 2}, ONE), budget=2_000_000)
    assert (run.recommended.places, run.unspent.amount) == (10, 1_999_990)
    assert "0.02 %" in run.unspent.reason


def test_a_huge_budget_is_not_spent_on_simulation_either():
    slow = {"cycle_time": 3, "mtbf": 200, "mttr": 5}
    run = optimize(model_of({"cycle_time": 1, "mtbf": 50, "mttr": 5}, slow), budget=2_000_000)
    assert 2 <= run.recommended.places <= 15


def test_payback_is_the_price_over_the_margin_on_the_further_parts():
    """From 1 place to 3, two equal machines go from 3/4 to 5/6 a minute: 5 more parts an hour."""
    second = {**ONE, "buffer": 1, "buffer_cost": 5_000}
    run = optimize(
        model_of(ONE, second, time_unit="min"), spend=10_000, margin=2, hours_per_year=4000
    )
    assert run.gain.throughput == pytest.approx(1 / 9)
    assert (run.recommended.payback.yearly_gain, run.recommended.payback.months) == pytest.approx(
        (40_000, 3)
    )
    in_shifts = model_of(ONE, second, time_unit="min", shift="06:00-14:00")
    run = optimize(in_shifts, spend=10_000, margin=2)
    assert run.recommended.payback.yearly_gain == pytest.approx(5 * 8 * 365 * 2)
    with pytest.raises(BufoptError, match="hours-per-year"):
        optimize(model_of(ONE, second, time_unit="min"), spend=10_000, margin=2)


def test_a_target_above_the_ceiling_buys_a_machine_or_says_that_none_is_enough():
    model = model_of({"rate": 5}, {**ONE, "max_machines": 2, "machine_cost": 50})
    assert optimize(model, target=1.5).recommended.machines == {"S2": 2}
    with pytest.raises(InfeasibleError, match=r"all that is on offer.*at most 2\.0000"):
        optimize(model, target=2.5)


def test_the_validated_front_rises_and_the_gain_has_a_sharp_interval():
    """Steady machines with equal stops. The chain of a nearly steady twin would be too large, so
    the gain is held against two long evaluations."""
    machine = {"cycle_time": 1, "mtbf": 60, "mttr": 4}
    model = model_of(machine, {**machine, "buffer": 8}, {**machine, "buffer": 8})
    run = optimize(model, spend=6)
    validated = [each.validation.throughput for each in run.front if each.validation]
    assert validated == sorted(validated)
    assert len(validated) == 7
    before, after = (
        evaluate(model, each.buffers, precision=0.0002).throughput
        for each in (run.baseline, run.recommended)
    )
    low, high = run.gain.interval
    assert low - 0.0003 < after / before - 1 < high + 0.0003
    assert high - low < 0.0025
