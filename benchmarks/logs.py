"""How well `fit` recovers known plants from their logs, and what a large log costs.

python -m benchmarks.logs [accuracy] [scale]
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import log_writer
from optimizer import evaluate, fit, load_model

PARTS = 40_000
TWO_SHIFTS = {"hours": ((6, 12), (12.5, 22)), "days": 5}
HEAVY = {"mttr_distribution": "lognormal"}
KINDS_OF_STOP = {
    "exponential": [{"name": "Fault", "mtbf": 3000, "mttr": 300}],
    "cv 2": [{"name": "Fault", "mtbf": 3000, "mttr": 300, "mttr_cv": 2, **HEAVY}],
    "cv 5": [{"name": "Fault", "mtbf": 600, "mttr": 60, "mttr_cv": 5, **HEAVY}],
    "jams and breakdowns": [
        {"name": "Jam", "mtbf": 900, "mttr": 40},
        {"name": "Breakdown", "mtbf": 15000, "mttr": 900},
    ],
    "tool changes": [
        {"name": "Fault", "mtbf": 4000, "mttr": 200},
        {"name": "Tool change", "every_parts": 150, "mttr": 480, "mttr_cv": 0},
    ],
    "bursts": [{"name": "Fault", "mtbf": 3000, "mttr": 300, "mtbf_cv": 2}],
    "by the clock": [{"name": "Fault", "mtbf": 3000, "mttr": 300, "failure_clock": "elapsed"}],
}


def line_with(stops):
    cycles = {"Saw": 58, "Mill": 60, "Drill": 55, "Pack": 59}
    return [
        {"name": name, "cycle_time": cycle, "stops": stops} | ({"buffer": 4} if at else {})
        for at, (name, cycle) in enumerate(cycles.items())
    ]


def errors(line, fitted, precision=0.002):
    """Of the fitted model's throughput, with 1 and with 40 places everywhere."""
    true = load_model({"time_unit": "s", "stations": line})
    found = []
    for places in (1, 40):
        buffers = {row["name"]: places for row in line[1:]}
        one, other = (evaluate(each, buffers, precision=precision) for each in (fitted, true))
        found.append(one.throughput / other.throughput - 1)
    return found


def fits(line, rows):
    """The model from each shape of log. Only the first can do without a model of the line."""
    bare = [{key: value for key, value in row.items() if key != "stops"} for row in line]
    layout = {"time_unit": "s", "stations": bare}
    shifts, always = (log_writer.on_the_calendar(rows, **hours) for hours in (TWO_SHIFTS, {}))
    yield "parts", fit(log_writer.as_intervals(shifts)).model
    yield "changes", fit(log_writer.as_changes(always), layout, stop=3).model
    yield "stops", fit(log_writer.as_stops(shifts), layout).model


def accuracy(seed=1):
    print(f"Error in throughput at small / large buffers, from logs of {PARTS:,} parts")
    for kind, stops in KINDS_OF_STOP.items():
        line = line_with(stops)
        rows = log_writer.simulate(line, PARTS, seed)
        cells = (
            "{}: {:+.2%} / {:+.2%}".format(shape, *errors(line, model))
            for shape, model in fits(line, rows)
        )
        print(f"{kind:<20}", "   ".join(cells), flush=True)


def scale():
    line = line_with(KINDS_OF_STOP["jams and breakdowns"])
    rows = log_writer.simulate(line, 190_000, seed=1).sort_values("start")
    table = log_writer.as_intervals(log_writer.on_the_calendar(rows, **TWO_SHIFTS))
    with tempfile.TemporaryDirectory() as folder:
        for size in (10_000, 10_000, 250_000, 500_000, 1_000_000):
            file = Path(folder) / "log.csv"
            shuffled = np.random.default_rng(1).permutation(size)
            pd.DataFrame(table.iloc[shuffled]).to_csv(file, index=False)
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            command = ["fit", file, "--date-order", "mdy", "--out", Path(folder) / "model.yaml"]
            subprocess.run([sys.executable, "-c", _MEASURED, *command], check=True)
            after = resource.getrusage(resource.RUSAGE_CHILDREN)
            seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
            print(f"{size:>9,} rows: {seconds:.1f} s of CPU", flush=True)


# The peak that Linux reports for a child includes its parent's, so the child reads its own.
_MEASURED = """
import atexit, contextlib, io, re, sys
from optimizer.cli import main
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) // 1024
atexit.register(lambda: print(f"{peak():>5} MB, ", end="", file=sys.__stdout__))
sys.stdout = sys.stderr = io.StringIO()
main()
"""

if __name__ == "__main__":
    for name in sys.argv[1:] or ["accuracy", "scale"]:
        {"accuracy": accuracy, "scale": scale}[name]()
