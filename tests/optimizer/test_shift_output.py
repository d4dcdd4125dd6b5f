import pytest
from scipy.stats import norm, poisson

from optimizer import BufoptError, evaluate, optimize

ONE_MACHINE = {"time_unit": "min", "stations": [{"name": "Lathe", "rate": 0.5}]}
# A fast station on other hours, which makes the plant's shifts unequal and changes nothing else.
FEEDER = {"name": "Saw", "cycle_time": 1e-3}


@pytest.mark.parametrize(
    ("model", "hours", "day_hours"),
    [
        (ONE_MACHINE, 8, 24),
        (ONE_MACHINE | {"shift": "Mon-Fri 06:00-14:00, 14:30-21:30"}, 7.5, 15),
        (
            ONE_MACHINE
            | {
                "stations": [FEEDER, {"name": "Lathe", "rate": 0.5, "shift": "Mon-Fri 06:00-13:00"}]
            },
            7,
            7,
        ),
    ],
)
def test_an_exponential_machine_makes_a_poisson_count(model, hours, day_hours):
    output = evaluate(model, demand=30 * hours + 10, precision="1%").to_dict()["output"]
    shift, day, count = output["shift"], output["day"], poisson(30 * hours)
    assert (shift["hours"], day["hours"]) == pytest.approx((hours, day_hours))
    assert (shift["mean"], day["mean"]) == pytest.approx((30 * hours, 30 * day_hours), rel=0.01)
    assert (shift["low"], shift["high"]) == pytest.approx(count.interval(0.9), abs=2)
    assert shift["chance"] == pytest.approx(count.sf(30 * hours + 9), abs=0.025)
    assert day["chance"] is None


def test_a_flow_varies_as_its_stops_do():
    """Up for a share a of a long time T, with variance 2 T a² (1 − a) × mttr."""
    rows = [{"name": "Filler", "rate": 600, "cv": 0, "mtbf": 18, "mttr": 2}]
    day = evaluate({"time_unit": "min", "stations": rows}, demand="760000/day").extras["output"][
        "day"
    ]
    spread = 600 * (2 * 1440 * 0.9**2 * 0.1 * 2) ** 0.5
    assert day["high"] - day["low"] == pytest.approx(2 * norm.ppf(0.95) * spread, rel=0.05)
    assert day["chance"] == pytest.approx(norm.sf(760_000, 777_600, spread), abs=0.025)


def test_a_run_gives_the_chance_before_and_after():
    rows = [{"name": "A", "rate": 1}, {"name": "B", "rate": 1, "buffer": 0}]
    output = optimize({"time_unit": "min", "stations": rows}, spend=7, demand=380).output
    assert output["baseline"]["shift"]["mean"] == pytest.approx(480 * 2 / 3)
    assert output["recommended"]["shift"]["mean"] == pytest.approx(480 * 9 / 10)
    assert output["baseline"]["shift"]["chance"] < 0.01
    assert output["recommended"]["shift"]["chance"] > 0.99


def test_a_demand_needs_a_unit_of_time():
    with pytest.raises(BufoptError, match="time_unit"):
        evaluate({"stations": ONE_MACHINE["stations"]}, demand=100)
