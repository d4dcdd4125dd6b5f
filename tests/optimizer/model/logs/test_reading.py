"""Logs as they are really written: each must give the figures of the clean one."""

import numpy as np
import pandas as pd
import pytest

from optimizer import fit, load_model
from optimizer.model import ModelError

MINUTE = pd.Timedelta(minutes=1)


def stops(count=400, seed=1, first="2024-03-04"):
    """Of one machine that works around the clock, with an mtbf of 1 h and an mttr of 5 min."""
    rng = np.random.default_rng(seed)
    times = np.round(rng.exponential([3600, 300], (count, 2))) + 3
    edges = pd.Timestamp(first) + pd.to_timedelta(np.cumsum(times), unit="s")
    return pd.DataFrame({"Machine": "Saw", "Start": edges[::2], "End": edges[1::2]})


CLEAN = stops()
SECONDS = (CLEAN["End"] - CLEAN["Start"]).dt.total_seconds()
GAPS = (CLEAN["Start"] - CLEAN["End"].shift()).dt.total_seconds()


def station_of(log, **options):
    return fit(log, **options).to_dict()["model"]["stations"][0]


def assert_is_the_clean_one(station, observed=400, tolerance=0.002):
    assert station["observed"] == observed
    assert station["mttr"] == pytest.approx(SECONDS.mean(), rel=tolerance)
    assert station["mtbf"] == pytest.approx(GAPS.mean(), rel=tolerance)


def written(pattern):
    return CLEAN.assign(**{edge: CLEAN[edge].dt.strftime(pattern) for edge in ("Start", "End")})


def in_zone(zone, log=CLEAN):
    edges = {edge: log[edge].dt.tz_localize("UTC").dt.tz_convert(zone) for edge in ("Start", "End")}
    return log.assign(**edges)


SHAPES = {
    "day first": written("%d/%m/%Y %H:%M:%S"),
    "AM and PM": written("%m/%d/%y %I:%M:%S %p"),
    "month names": written("%d-%b-%Y %H:%M:%S"),
    "ISO": written("%Y-%m-%dT%H:%M:%S.%fZ"),
    "offsets": in_zone("America/New_York"),
    "date apart": pd.DataFrame(
        {
            "id": range(400),
            "date": CLEAN["Start"].dt.date,
            "downtime_start_time": CLEAN["Start"].dt.time,
            "downtime_end_time": CLEAN["End"].dt.time,
        }
    ),
    "minutes": pd.DataFrame({"Timestamp": CLEAN["Start"], "Duration (min)": SECONDS / 60}),
    "h:m:s": pd.DataFrame({"Begin": CLEAN["Start"], "Downtime": CLEAN["End"] - CLEAN["Start"]}),
    "German": CLEAN.set_axis(["Maschine", "Störungsbeginn", "Störungsende"], axis=1),
    "Unix time": pd.DataFrame(
        {edge: (CLEAN[edge] - pd.Timestamp(0)).dt.total_seconds() for edge in ("Start", "End")}
    ),
    "changes": pd.concat(
        pd.DataFrame({"time": CLEAN[edge], "state": state})
        for edge, state in (("Start", "Fault"), ("End", "Running"))
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_ways_to_write_a_stop(tmp_path, shape):
    SHAPES[shape].sample(frac=1, random_state=1).to_csv(tmp_path / "Saw.csv", index=False)
    station = station_of(tmp_path / "Saw.csv")
    assert station["name"] == "Saw"
    assert_is_the_clean_one(station, tolerance=0.004)


def test_a_title_semicolons_and_a_code_page(tmp_path):
    table = written("%d.%m.%Y %H:%M:%S").assign(Machine="Säge").to_csv(sep=";", index=False)
    (tmp_path / "log.csv").write_bytes(f"Störungen;;\r\n\r\n{table};;\n".encode("cp1252"))
    station = station_of(tmp_path / "log.csv")
    assert station["name"] == "Säge"
    assert_is_the_clean_one(station)


def test_a_workbook_with_the_log_on_its_second_sheet(tmp_path):
    with pd.ExcelWriter(tmp_path / "log.xlsx") as book:
        pd.DataFrame({"Notes": ["none"]}).to_excel(book, sheet_name="Cover")
        CLEAN.to_excel(book, sheet_name="Stops", index=False, startrow=2, startcol=1)
    assert_is_the_clean_one(station_of(tmp_path / "log.xlsx"))


def test_duplicates_overlaps_and_split_stops_are_merged_and_counted():
    middles = CLEAN["Start"] + (CLEAN["End"] - CLEAN["Start"]) / 2
    halves = [CLEAN[:50].assign(End=middles), CLEAN[:50].assign(Start=middles)]
    overlapping = CLEAN[50:70].assign(Start=middles)
    broken = pd.DataFrame({"Machine": ["Saw", " saw", ""], "Start": ["soon", *CLEAN["Start"][:2]]})
    found = fit(pd.concat([*halves, CLEAN[50:], overlapping, CLEAN[90:100], broken]))
    assert_is_the_clean_one(found.to_dict()["model"]["stations"][0])
    assert found.counts == {
        "rows left out, with no readable start": 1,
        "rows left out, with no machine": 1,
        "duplicates left out": 10,
        "rows merged into a stop that they overlap or continue": 71,
    }


def test_spellings_of_one_name_are_one_machine():
    names = ["Saw 1.1"] * 396 + ["Saw 1.1.", "saw-1-1", "SAW_1.1,", "Saw1.1"]
    other = stops(seed=2).assign(Machine="Saw 11")
    found = fit(pd.concat([CLEAN.assign(Machine=names), other])).to_dict()["model"]["stations"]
    assert [each["name"] for each in found] == ["Saw 1.1", "Saw 11"]
    assert_is_the_clean_one(found[0])


def test_a_stop_with_no_end_counts_but_is_not_timed():
    log = CLEAN.assign(End=CLEAN["End"].mask(CLEAN.index % 10 == 5))
    station = station_of(log)
    assert station["mttr"] == pytest.approx(SECONDS[CLEAN.index % 10 != 5].mean(), rel=0.001)
    assert station["mtbf"] == pytest.approx(GAPS.mean(), rel=0.005)


def test_the_clocks_go_back():
    log = stops(first="2024-10-20")
    log.loc[len(log)] = "Saw", pd.Timestamp("2024-10-27 00:50"), pd.Timestamp("2024-10-27 01:05")
    local = in_zone("Europe/Berlin", log)
    naive = local.assign(**{edge: local[edge].dt.tz_localize(None) for edge in ("Start", "End")})
    assert any("--timezone" in warning for warning in fit(naive).warnings)
    expected, found = station_of(log), station_of(naive, timezone="Europe/Berlin")
    assert [found[key] for key in ("mtbf", "mttr")] == pytest.approx(
        [expected[key] for key in ("mtbf", "mttr")], rel=0.005
    )


def test_a_holiday_is_no_uptime():
    later = {
        edge: CLEAN[edge] + 9 * 1440 * MINUTE * (CLEAN.index // 200) for edge in ("Start", "End")
    }
    assert_is_the_clean_one(station_of(CLEAN.assign(**later)), tolerance=0.01)


def test_a_silent_logger_is_no_downtime():
    beats = pd.date_range("2024-03-04", periods=2000, freq="5min")
    status = np.where(np.arange(2000) % 37 >= 33, 3, 2)
    log = pd.DataFrame({"ts": beats, "asset": 7, "items": 5 * (status == 2), "status": status})
    station = station_of(log.drop(index=range(37 * 20 + 36, 37 * 30)), stop=3)
    assert (station["name"], station["cycle_time"]) == ("7", pytest.approx(60, rel=0.001))
    assert station["mttr"] == pytest.approx(1200, rel=0.01)


def test_a_code_that_the_user_names_is_a_state_before_it_is_a_reason():
    log = SHAPES["changes"].assign(alarm=lambda rows: (rows["state"] == "Fault").astype(int))
    log["state"] = log["state"].map({"Fault": 3, "Running": 1})
    assert_is_the_clean_one(station_of(log, stop=3, working=1), tolerance=0.004)


def test_waiting_and_planned_time_are_no_downtime_and_people_stay_out(tmp_path):
    gaps = CLEAN[GAPS.shift(-1) > 3000]

    def after(reason, first, last):
        edges = {"Start": gaps["End"] + first * MINUTE, "End": gaps["End"] + last * MINUTE}
        return gaps.assign(Category=reason, **edges)

    others = [
        after("Starved", 5, 10),
        after("Scheduled Process Down", 15, 20),
        after("Audit", 25, 30),
    ]
    log = pd.concat([CLEAN.assign(Category="Unscheduled Equipment Down"), *others])
    log.insert(0, "Machine Operator Name", "Zebedee")
    found = fit(log, ignore="audit", out=tmp_path / "model.yaml")
    station = found.to_dict()["model"]["stations"][0]
    assert (station["observed"], station["mttr"]) == (400, pytest.approx(SECONDS.mean(), rel=0.001))
    assert station["mtbf"] == pytest.approx(GAPS.mean() - 900 * len(gaps) / 400, rel=0.005)
    assert "Zebedee" not in found.file.read_text("utf-8") + found.page.read_text("utf-8")


def test_a_reason_to_ignore_leaves_the_category_its_say():
    log = CLEAN.assign(
        Category=np.where(CLEAN.index < 40, "Scheduled", "Unscheduled"),
        Cause=np.where(CLEAN.index >= 370, "Audit", "Leak"),
    )
    assert station_of(log, ignore="Audit")["observed"] == 330


@pytest.mark.parametrize(
    ("log", "options", "words"),
    [
        (written("%d/%m/%Y %H:%M")[:100], {}, "--date-order dmy"),
        (pd.DataFrame({"Start": CLEAN["Start"], "Duration": SECONDS}), {}, "--unit min"),
        (pd.DataFrame({"ts": CLEAN["Start"], "status": CLEAN.index % 2}), {}, "with --stop"),
        (CLEAN.assign(Reason="Jam"), {"ignore": "Jamm"}, "Did you mean 'Jam'"),
        (CLEAN, {"columns": "machine=Machin"}, "Did you mean 'Machine'"),
        (CLEAN, {"timezone": "Berlin"}, "Europe/Berlin"),
        (CLEAN[["Machine", "Start"]], {}, "--columns end=HEADER"),
        (CLEAN[["Machine"]], {}, "--columns start=HEADER"),
        (written("%H:%M:%S"), {}, "--columns date=HEADER"),
        (CLEAN[:0], {}, "no rows"),
        (CLEAN[:1], {}, "longer period"),
        (CLEAN, {"model": {"stations": [{"name": "Saw", "cycle_time": 5}]}}, "'time_unit'"),
    ],
)
def test_what_a_log_leaves_open_is_asked_for(log, options, words):
    with pytest.raises(ModelError, match=words):
        fit(log, **options)


def test_the_order_of_day_and_month_can_be_given():
    early = written("%m/%d/%Y %H:%M:%S")[:150]
    assert station_of(early, date_order="mdy") == station_of(CLEAN[:150])


@pytest.mark.parametrize("shape", ["date apart", "changes", "ISO"])
def test_a_log_in_place_of_a_model_points_to_fit(tmp_path, shape):
    SHAPES[shape].to_csv(tmp_path / "log.csv", index=False)
    with pytest.raises(ModelError, match=r"^[^\n]*this is a log.*bufopt fit"):
        load_model(tmp_path / "log.csv")
