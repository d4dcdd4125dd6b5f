"""CSV and TSV, and what all tables share."""

import pytest

from evaluators.plant.stations import Route
from optimizer.model import ModelError, load_model
from optimizer.model.tables.layout.headers import meaning
from tests.cases import CONFIGS

CLEAN = """\
Station,Cycle Time (s),Std. Dev.,MTBF [h],Availability,MTTR_min,Buffer,Next
Säge,52.5,,2.25,,6,,
Mill,165,,,93.5%,9,4,
Test,48,14.4,,,,2,Fix: 5%; scrap: 2.5%; exit: 92.5%
Fix,1200,,,,,1,Test
"""
GERMAN = (
    CLEAN.replace("Fix: 5%; scrap: 2.5%; exit: 92.5%", '"Fix: 5%; scrap: 2.5%; exit: 92.5%"')
    .replace(",", ";")
    .replace(".", ",")
)


@pytest.fixture
def table(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "line.csv").write_bytes(text.encode(encoding))
        return load_model(tmp_path / "line.csv")

    return load


def test_the_clean_table(table):
    model = table(CLEAN)
    saw, mill, test, _ = model.plant.stations
    assert (model.time_unit, model.warnings) == ("s", ())
    assert (saw.cycle_time, saw.mtbf, saw.mttr) == (52.5, 8100, 360)
    assert mill.availability == pytest.approx(0.935)
    assert (test.cv, test.routes, test.scrap_share) == (0.3, (Route(3, 0.05),), 0.025)


SAVED_OTHERWISE = {
    "byte-order mark": (CLEAN, "utf-8-sig"),
    "Unicode text": (CLEAN.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
    "German Excel": ("sep=;\n" + GERMAN.replace("1200", "1.200"), "cp1252"),
    "old Mac": (CLEAN.replace("\n", "\r"), "utf-8"),
    "title and gaps": ("Line 4; draft, 2\n\n" + CLEAN.replace("\n", "\n,,,,,,,\n"), "utf-8"),
    "first column empty": ("," + CLEAN.replace("\n", "\n,"), "utf-8"),
    "empty marks": (CLEAN.replace(",,", ",N/A,").replace(",,", ", - ,"), "utf-8"),
    "letter case": (CLEAN.replace("Cycle Time (s)", "CYCLE TIME (S)"), "utf-8"),
    "routing case": (CLEAN.replace("exit", "EXIT").replace(",Test\n", ",test\n"), "utf-8"),
    "number forms": (CLEAN.replace(",4,", ",4.0,").replace("1200", '"1,200"'), "utf-8"),
    "units in cells": (CLEAN.replace("165", "0:02:45").replace("1200", "20 min"), "utf-8"),
    "bare percent": (CLEAN.replace("93.5%", "93.5"), "utf-8"),
    "other routing": (
        CLEAN.replace("Fix: 5%; scrap: 2.5%; exit:", "Fix 5%; scrap 2.5%; exit"),
        "utf-8",
    ),
    "row of units": (
        CLEAN.replace(" (s)", "").replace("Next\n", "Next\n,[s],,h,,,pcs,\n"),
        "utf-8",
    ),
}


@pytest.mark.parametrize("way", SAVED_OTHERWISE)
def test_each_way_of_saving_gives_the_same_model(table, way):
    model = table(*SAVED_OTHERWISE[way])
    assert model.plant.stations == table(CLEAN).plant.stations
    assert model.plant.station_places(model.today).tolist() == [0, 4, 2, 1]


@pytest.mark.parametrize(
    ("header", "key", "unit", "side"),
    [
        ("MachineName", "name", "", ""),
        ("Avg_Time_per_part_s", "cycle_time", "s", ""),
        ("CycleTimeSec", "cycle_time", "sec", ""),
        ("Cycle time\nin min", "cycle_time", "min", ""),
        ("C/T [s/pc]", "cycle_time", "s", ""),
        ("Cycle time (mm:ss)", "cycle_time", "mm:ss", ""),
        ("Mean time to repair (MTTR)", "mttr", "", ""),
        ("MTBF/h", "mtbf", "h", ""),
        ("Buffer (today)", "buffer", "", ""),
        ("MTBF (cycles)", "mtbf", None, ""),
        ("Availability_%", "availability", "%", ""),
        ("Rate (parts/h)", "speed", "/h", ""),
        ("Parts per hour", "speed", "/hour", ""),
        ("# Machines", "machines", "", ""),
        ("Buffer in front", "buffer", "", "before"),
        ("Output buffer (pcs)", "buffer", "", "after"),
        ("Buffer_min", "min_buffer", "", ""),
        ("Buffer (min)", "buffer", None, ""),
        ("Buffer cost (€)", "buffer_cost", "", ""),
    ],
)
def test_headers(header, key, unit, side):
    assert meaning(header)[:3] == (key, unit, side)


def test_the_press_line_under_its_own_headers_equals_its_yaml():
    table, yaml = (load_model(CONFIGS / f"press-line.{suffix}") for suffix in ("csv", "yaml"))
    assert table.plant.stations == yaml.plant.stations
    assert (
        table.plant.station_places(table.today).tolist()
        == yaml.plant.station_places(yaml.today).tolist()
    )


def test_names_stay_text(table):
    names = ["010", "=1+1", "NA", "[bold]Mill", "1,200", "#4"]
    model = table("Station;Rate\n" + "".join(f"{name};1\n" for name in names))
    assert [station.name for station in model.plant.stations] == names
    assert model.time_unit is None


def test_buffers_after_move_on_with_their_bounds(table):
    model = table("Station,CT,Buffer after,Max buffer,Next\nA,1,3,5,C\nB,1,9,,exit\nC,1,4,6,B\n")
    assert model.plant.station_places(model.today).tolist() == [0, 4, 3]
    assert [decision.high for decision in model.decisions] == [6, 5]
    assert "cell C3 is not used" in model.warnings[0]


def test_settings_above_the_headers_close_a_ring(table):
    model = table("Population:,3\nStation,CT,Buffer after\nA,1,1\nB,1,2\n")
    assert (
        model.plant.population(model.today),
        model.plant.station_places(model.today).tolist(),
    ) == (3, [2, 1])


@pytest.mark.parametrize(
    ("routing", "shares"),
    [("", (0.9, 0)), ("B: 50%; exit: 50%", (0.45, 0.45)), ("B: 50%; exit: 40%", (0.5, 0.4))],
)
def test_a_scrap_column_sends_the_rest_on(table, routing, shares):
    first = table(f"Station,CT,Scrap,Next\nA,1,10%,{routing}\nB,1,0,\n").plant.stations[0]
    assert (first.routes[0].share, first.exit_share, first.scrap_share) == (*shares, 0.1)


def test_a_model_file_may_name_its_table(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "rows.tsv").write_text("Station\tCT (s)\nA\t30\n")
    (tmp_path / "m.yaml").write_text("time_unit: min\nstations: data/rows.tsv")
    assert load_model(tmp_path / "m.yaml").plant.stations[0].cycle_time == 0.5
    (tmp_path / "data" / "rows.tsv").write_text("Station\tCT (s)\nA\t-3\n")
    with pytest.raises(ModelError, match=r"rows\.tsv: cell B2, station 'A'"):
        load_model(tmp_path / "m.yaml")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Station,CT,MTFB\nA,1,2", "'MTFB' (did you mean 'mtbf'?) is not used"),
        ("Station,CT (s),MTBF,MTTR (s)\nA,1,2,3", "under 'MTBF' are read with the time unit s"),
        ("Station;CT\nA;1,5\nB;1,200", "cell B3: '1,200' is read as 1.2"),
        ("Station,CT\nA,1\nB,2\nC,3\nYhteensä,6", "is the sum of those above it"),
    ],
)
def test_what_could_be_a_mistake_is_pointed_out(table, text, words):
    (warning,) = table(text).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ('Station,CT\nA,"1,200"', "cell B2", "could be 1.2 or 1200"),
        ("Station;CT\nA;1.200", "cell B2", "could be 1.2 or 1200"),
        ("Station,CT,Buffer\nA,1,3\nB,1,", "cell C2", "'Buffer after'"),
        ("Station,CT\nA,1\nB,2\n,7", "cell A4", "no name"),
        ("Station,CT\nA,1\nB,=B2*2", "cell B3", "no saved value"),
        ("Station,CT\nA,#DIV/0!", "cell B2", "error"),
        ("Station,CT\nA,1:30", "cell B2", "minutes and seconds"),
        ("Station,CT,Buffer\nA,1,\nB,1,5,\nC,1,2", "row 3", "4 cells under 3 headers"),
        ('Station,CT,Note\nA,1,"5 inch\nB,1,', "row 2", "quotation mark"),
        ("Station,CT,Capacity\nA,1,2", "cell C1", "buffer + machines"),
        ("Station,CT,Cycle time\nA,1,2", "cell B1", "gives 'cycle_time' too"),
        ("Station,CT (weeks)\nA,1", "cell B1", "unit is not understood"),
        ("Station,CT,Availability %,MTTR\nA,1,0.93,2", "cell C2", "0.93% or 93%"),
        ("Station,CT,MTBF (h),MTTR\nA,1,2,3", "cell C2", "Cycle time (s)"),
        ("Station,CT,Next\nA,1,B: half\nB,1,", "cell C2", "'Fix: 5%;"),
        ("Station,CT,Buffer after,Next\nA,1,1,C\nB,1,2,\nC,1,,", "cell C3", "'A' also"),
        ("Station,Cylce time\nA,1", "row 1", "did you mean 'cycle time'"),
        ("Station,CT\n", "row 1", "no station"),
        pytest.param("Station,CT\n" + "A,1\n" * 9000, "too large", "5,000", id="too large"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cell(table, text, place, words):
    with pytest.raises(ModelError) as caught:
        table(text)
    (line,) = str(caught.value).splitlines()
    assert all(part in line for part in ("line.csv: ", place, words))


def test_faults_of_cells_and_of_the_model_come_together(table):
    with pytest.raises(ModelError, match=r"(?s)2 faults.*cell B2.*cell C3.*Did you mean 'exit'"):
        table('Station,CT,Next\nA,"1,200",\nB,1,exti')
