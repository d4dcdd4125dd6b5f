"""Logs of known plants give those plants back."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks import log_writer
from benchmarks.logs import KINDS_OF_STOP, TWO_SHIFTS, errors, fits, line_with
from optimizer import fit, load_model
from optimizer.model import ModelError
from optimizer.model.logs.distributions import Fitted, class_limits, excess_of, fit_times

RNG = np.random.default_rng(1)
LINE = line_with(KINDS_OF_STOP["exponential"])
ROWS = log_writer.simulate(LINE, 3000, seed=1)


def stations(found):
    return found.to_dict()["model"]["stations"]


def test_every_shape_of_log_gives_the_throughput_at_small_and_large_buffers():
    # So many stops that chance alone moves the throughput by about 0.4 %.
    line = line_with(
        [{"name": "Jam", "mtbf": 600, "mttr": 10}, {"name": "Fault", "mtbf": 1200, "mttr": 120}]
    )
    for shape, model in fits(line, log_writer.simulate(line, 20_000, seed=1)):
        assert errors(line, model, precision=0.003) == pytest.approx([0, 0], abs=0.015), shape


@pytest.mark.parametrize("family", ["gamma", "lognormal", "weibull"])
def test_the_family_is_found_by_its_tail(family):
    law = {
        "gamma": stats.gamma(0.3, scale=5),
        "lognormal": stats.lognorm(1),
        "weibull": stats.weibull_min(0.6),
    }
    times = law[family].ppf((np.arange(50_000) + 0.5) / 50_000)
    fitted, at = fit_times(times), np.array([0, 0.5, 2, 8])
    assert (fitted.family, class_limits(times)) == (family, [])
    assert fitted.excess(at) == pytest.approx(excess_of(times, at), abs=0.01)


def test_short_stops_are_split_from_long_ones_only_where_there_are_both():
    short, long = RNG.exponential(30, 900), RNG.gamma(4, 300, 100)
    (limit,) = class_limits(np.concatenate([short, long]))
    assert (short < limit).mean() > 0.99
    assert (long >= limit).mean() > 0.9
    assert class_limits(short) == []
    assert fit_times(short) == Fitted("exponential", short.mean(), 1)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("by the clock", {"failure_clock": "elapsed"}),
        ("tool changes", {"every_parts": 150, "mttr": 480}),
    ],
)
def test_the_kind_of_stop_is_found(kind, expected):
    rows = log_writer.on_the_calendar(log_writer.simulate(line_with(KINDS_OF_STOP[kind]), 4000, 1))
    drill = stations(fit(log_writer.as_intervals(rows), date_order="mdy"))[2]
    assert expected.items() <= drill.get("stops", [drill])[-1].items()
    assert (drill["name"], drill["cycle_time"], drill["buffer"]) == ("Drill", 55, 4)


@pytest.mark.parametrize("night_is_logged", [False, True])
def test_nights_weekends_and_unmarked_lunch_breaks_are_left_out(night_is_logged):
    rows = log_writer.simulate(LINE[:1], 15_000, seed=1)
    log = log_writer.as_stops(log_writer.on_the_calendar(rows, **TWO_SHIFTS))
    days = pd.bdate_range(log_writer.MONDAY, log.iloc[-1, 2] - pd.Timedelta(days=1))
    late = pd.to_timedelta(np.random.default_rng(1).integers(-120, 120, len(days)), unit="s")
    breaks = [(days + pd.Timedelta("12h") + late, days + pd.Timedelta("12.5h") + late)]
    if night_is_logged:
        breaks.append((days + pd.Timedelta("22h"), days + pd.offsets.BDay() + pd.Timedelta("6h")))
    added = [pd.DataFrame(dict(zip(log, ["Fault", "Saw", *each], strict=True))) for each in breaks]
    (saw,) = stations(fit(pd.concat([log, *added])))
    stops = rows[rows["state"] == "Stopped"]
    assert saw["mttr"] == pytest.approx((stops["end"] - stops["start"]).mean(), rel=0.03)
    assert saw["mtbf"] == pytest.approx(15_000 * 58 / len(stops), rel=0.03)


def test_routes_parallel_machines_and_scrap_come_from_the_parts():
    rows = []
    for part in range(600):
        way = ["Saw", f"Mill {part % 2 + 1}", "Test", *["Fix", "Test"] * (part % 10 == 0)]
        way += ["Pack"] * (part % 20 != 7)
        rows += [
            (part, name, 900 * part + 100 * at, 900 * part + 100 * at + 50)
            for at, name in enumerate(way)
        ]
    log = pd.DataFrame(rows, columns=["Serial", "Station", "Start (s)", "End (s)"])
    found = {row["name"]: row for row in stations(fit(log))}
    assert (list(found)[:3], found["Mill"]["machines"]) == (["Saw", "Mill", "Test"], 2)
    expected = {"Pack": 570 / 660, "Fix": 60 / 660, "scrap": 30 / 660}
    assert found["Test"]["next"] == pytest.approx(expected, abs=0.002)
    assert found["Fix"]["next"] == "Test"


def test_parallel_machines_under_one_name_are_not_merged():
    twins = [
        log_writer.simulate(LINE[:1], 2000, seed).assign(
            part=lambda rows, seed=seed: rows["part"] + 10_000 * seed
        )
        for seed in (1, 2)
    ]
    log = log_writer.as_intervals(log_writer.on_the_calendar(pd.concat(twins)))
    (saw,) = stations(fit(log, date_order="mdy"))
    assert (saw["machines"], saw["cycle_time"]) == (2, pytest.approx(58, rel=0.002))
    assert saw["observed"] == pytest.approx(
        sum((each["state"] == "Stopped").sum() for each in twins), abs=1
    )


def test_a_model_is_filled_in_and_otherwise_left(tmp_path):
    (tmp_path / "line.yaml").write_text(
        "time_unit: min\nstations:\n"
        "- {name: saw, availability: 50%, mttr: 1 h}\n"
        "- {name: Oven, cycle_time: 30 s, mtbf: 2 h, mttr: 3, buffer: 7, buffer_cost: 20}\n"
    )
    log = log_writer.as_intervals(log_writer.on_the_calendar(ROWS))
    found = fit(log, tmp_path / "line.yaml", date_order="mdy", out=tmp_path / "fitted.yaml")
    saw, oven = stations(found)
    assert (saw["cycle_time"], "availability" in saw) == (pytest.approx(58 / 60, rel=0.001), False)
    assert oven == {
        "name": "Oven",
        "cycle_time": 0.5,
        "mtbf": 120,
        "mttr": 3,
        "buffer": 7,
        "buffer_cost": 20,
    }
    assert "no station for 'Drill', 'Mill' and 'Pack'" in found.warnings[0]
    assert load_model(found.file).plant.stations == found.model.plant.stations
    assert list(found.to_frame()["station"]) == ["saw"]
    with pytest.raises(ModelError, match="exists already"):
        fit(log, out=tmp_path / "line.yaml")


def test_what_the_log_cannot_know_stays_with_the_model(tmp_path):
    log = log_writer.as_stops(log_writer.on_the_calendar(ROWS))
    log.iloc[:, 1] = log.iloc[:, 1].replace("Saw", "<b>Saw: #1")
    found = fit(log, out=tmp_path / "fitted.yaml")
    cycles, routes = load_model(found.file).doubts
    assert "no cycle time for '<b>Saw: #1'" in cycles
    assert "neither routes nor buffers" in routes
    assert "<b>Saw" not in found.page.read_text("utf-8")


def test_a_short_list_of_stops_gives_the_working_time_between_them():
    layout = [{key: value for key, value in row.items() if key != "stops"} for row in LINE]
    log = log_writer.as_stops(log_writer.on_the_calendar(ROWS))
    for row in stations(fit(log, {"time_unit": "s", "stations": layout})):
        worked = 3000 * row["cycle_time"]
        assert row["mtbf"] == pytest.approx(worked / row["observed"], rel=0.03)


def test_work_in_an_unknown_word_is_not_taken_for_a_stop():
    log = log_writer.as_intervals(log_writer.on_the_calendar(ROWS)).replace("Working", "Lavora")
    found = fit(log, date_order="mdy")
    assert [row["cycle_time"] for row in stations(found)] == [58, 60, 55, 59]
    assert "'Lavora' is a guess" in found.warnings[0]


def test_a_state_that_the_logger_repeats_all_night_is_no_work():
    rows = log_writer.on_the_calendar(log_writer.simulate(LINE[:1], 9000, seed=1), ((6, 22),), 5)
    (saw,) = stations(fit(log_writer.as_changes(rows), stop=3))
    assert saw["cycle_time"] == pytest.approx(58, rel=0.005)


@pytest.mark.parametrize(("cycle", "cv", "tick"), [(25, 0, "min"), (90, 0, "min"), (3, 1, "s")])
def test_a_coarse_clock_neither_lengthens_cycles_nor_spreads_them(cycle, cv, tick):
    rows = log_writer.simulate([LINE[0] | {"cycle_time": cycle, "cv": cv}], 3000, seed=1)
    times = (rows["end"] - rows["start"])[rows["state"] == "Working"]
    rows = log_writer.on_the_calendar(rows)
    rows = rows.assign(start=rows["start"].dt.floor(tick), end=rows["end"].dt.floor(tick))
    saw = stations(fit(log_writer.as_intervals(rows), date_order="mdy"))[0]
    assert (saw["cycle_time"], saw["cv"]) == pytest.approx((times.sum() / 3000, cv), rel=0.03)
