import numpy as np
import pytest

from evaluators import methods
from evaluators.result import Settings
from optimizer import InfeasibleError, evaluate, improve, load_model, optimize
from optimizer.improvement import gains, levers

LINE = {
    "time_unit": "min",
    "stations": [
        {"name": "Saw", "rate": 1.1, "mtbf": 60, "mttr": 6},
        {"name": "Mill", "rate": 0.5, "machines": 2, "mtbf": 40, "mttr": 5, "buffer": 2},
        {"name": "Pack", "rate": 1.3, "buffer": 1},
    ],
}
PRESSES = {
    "time_unit": "s",
    "stations": [
        {"name": "Shear", "cycle_time": 20},
        {
            "name": "Press",
            "cycle_time": 180,
            "machines": 2,
            "mtbf": 9000,
            "mttr": 1000,
            "buffer": 3,
        },
        {"name": "Stack", "cycle_time": 30, "buffer": 3},
    ],
}


def by_editing_the_model(lever):
    rows = [dict(row) for row in LINE["stations"]]
    row = next(each for each in rows if each["name"] == lever.station)
    key = "rate" if lever.key == "cycle_time" else lever.key
    factor = {"rate": 1 / 0.9, "mttr": 0.9, "mtbf": 1.1}.get(key)
    row[key] = row[key] * factor if factor else row.get(key, 1) + 1
    return evaluate(LINE | {"stations": rows}, method="exact").throughput


def test_each_lever_changes_the_one_thing_that_it_names():
    found = improve(LINE)
    assert found.method == "exact"
    assert len(found.levers) == 4 + 5 + 3
    assert [at.gain for at in found.levers] == sorted(
        (at.gain for at in found.levers), reverse=True
    )
    for lever in found.levers:
        assert found.throughput * (1 + lever.gain) == pytest.approx(by_editing_the_model(lever))
    assert found.to_dict()["levers"][0].keys() == {"station", "key", "change", "gain", "interval"}
    assert list(found.to_frame()["gain"]) == [each.gain for each in found.levers]


def test_simulated_intervals_cover_the_exact_gains():
    model = load_model(LINE)
    tried = list(levers.trials(model.plant, model.today))
    today = methods.evaluate(model.plant, model.today, "exact", Settings()).throughput
    exact = np.array([each.share for each in gains.exact_gains(tried, today)])
    found = np.array(
        [
            gains.simulated_gains(model.plant, model.today, tried, Settings((seed,), effort=0.1))
            for seed in range(12)
        ]
    )
    assert found[..., 1].max() <= 0.0025
    assert 0.88 <= (np.abs(found[..., 0] - exact) <= found[..., 1]).mean() < 1


def test_a_lever_that_floods_an_unlimited_buffer_is_left_out_by_name():
    rows = [{"name": "A", "rate": 1}, {"name": "B", "rate": 1.5, "buffer": "unlimited"}]
    found = improve({"stations": rows}, precision="1%")
    assert ("A", "machines") not in [(each.station, each.key) for each in found.levers]
    assert any("another machine at A" in each for each in found.warnings)
    assert found.levers[0].gain == pytest.approx(1 / 9, abs=0.01)


def test_where_buffers_gain_little_the_best_lever_is_named():
    run = optimize(PRESSES, spend=10)
    assert run.buffer_potential < 0.01
    assert (run.best_lever["station"], run.best_lever["key"]) == ("Press", "machines")
    assert run.best_lever["gain"] == pytest.approx(0.5, abs=0.02)
    assert optimize(LINE, spend=2).best_lever is None


def test_a_target_above_the_ceiling_says_what_would_reach_it():
    # Two presses make 36 an hour, and three 54. With 1 % to spare, 50 takes 128.3 s for 180.
    with pytest.raises(InfeasibleError, match="1 more machine or a cycle 29% shorter at Press"):
        optimize(PRESSES, target="50/h")
