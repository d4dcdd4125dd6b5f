import subprocess
import sys

import pandas
import pytest

from optimizer.model import ModelError, load_model
from tests.cases import CONFIGS

FRAME = pandas.DataFrame(
    {
        "Station": ["Saw", "Mill"],
        "Cycle time": pandas.to_timedelta(["60s", "165s"]),
        "Machines": pandas.array([None, 3], dtype="Int64"),
        "Availability": [None, 0.93],
        "MTTR (min)": [None, 9],
        "max_buffer": [None, float("inf")],
        "next": [{"Mill": 0.9, "scrap": 0.1}, None],
    }
)
MILL = {"name": "Mill", "cycle_time": "165 s", "machines": 3, "availability": 0.93, "mttr": "9 min"}
SAW = {"name": "Saw", "cycle_time": "60 s", "next": {"Mill": 0.9, "scrap": 0.1}}


@pytest.mark.parametrize(
    "source",
    [
        FRAME,
        FRAME.set_index("Station"),
        FRAME.set_index("Station").rename_axis(None),
        FRAME.set_index("Station").T,
        FRAME.set_axis([7, 3]),
        {"stations": FRAME, "goal": {"budget": 5}},
    ],
)
def test_a_frame_is_read_like_a_sheet(source):
    model = load_model(source)
    assert model.plant.stations == load_model({"stations": [SAW, MILL]}).plant.stations
    assert not model.warnings


def test_a_fault_names_the_frames_own_row():
    with pytest.raises(ModelError, match="row 3, station 'Mill', key 'machines'"):
        load_model(FRAME.set_axis([7, 3]).assign(Machines=[1, 2.5]))


def test_a_table_loads_without_pandas():
    code = (
        "import sys, optimizer; optimizer.load_model(sys.argv[1]); print('pandas' in sys.modules)"
    )
    command = [sys.executable, "-c", code, CONFIGS / "press-line.csv"]
    assert subprocess.check_output(command, text=True, cwd=CONFIGS.parent) == "False\n"
