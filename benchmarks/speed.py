"""Speed beside the peers, as ratios in one run: `python -m benchmarks.speed [PART ...]`.

Ciw and SimPy come with the `benchmark` extra. Run it on an otherwise idle machine.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import moocore
import numpy as np

from benchmarks import peers
from benchmarks.flow_line_accuracy import random_line
from benchmarks.printing import print_table
from evaluators import methods
from evaluators.result import Settings
from evaluators.simulation.analysis.comparison import compare
from evaluators.simulation.recursion.lanes import LanesRun
from evaluators.simulation.recursion.run import LineRun
from evaluators.threads import THREADS_VARIABLE
from optimizer import load_model
from optimizer.model import Goal, read_document
from optimizer.pipeline.exploration import explore
from optimizer.pipeline.request import Request
from optimizer.search.clock import Clock
from optimizer.search.estimator import estimator_for
from optimizer.search.space import space_of

CONFIGS = Path(__file__).parent.parent / "configs"
SEED = 2024
# A child's peak memory starts at its parent's, so a small process stands in between.
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def named(rows):
    return {"stations": [{"name": f"S{number}", **row} for number, row in enumerate(rows, 1)]}


EXAMPLE_9 = named([{"rate": 2, "buffer": 1, "arrival_rate": 2}, *[{"rate": 2, "buffer": 1}] * 4])
# The repair buffer is large so that the loop never deadlocks, which would stop the peers for good.
REWORK = named(
    [
        {"rate": 1.3, "buffer": 3, "arrival_rate": 1},
        {"rate": 1.4, "buffer": 2},
        {"rate": 1.5, "buffer": 2, "next": {"exit": 0.85, "S4": 0.15}},
        {"rate": 0.5, "buffer": 60, "next": "S2"},
    ]
)


def exponential_line(stations, seed=0):
    rates = np.random.default_rng([SEED, seed]).uniform(0.85, 1.15, stations).tolist()
    return named([{"rate": rates[0]}, *({"rate": rate, "buffer": 10} for rate in rates[1:])])


def line_with_breakdowns(stations, seed=0):
    document = random_line(np.random.default_rng([SEED, seed]), stations=(stations, stations))
    for row in document["stations"][1:]:
        row["buffer"] = 10
    return document


LINES = {"network": exponential_line, "flow-line": line_with_breakdowns}


def timed(function, *arguments, clock=time.perf_counter, repeats=3):
    """The least time of several calls, which leaves out compilation, and the result."""
    seconds = []
    for _ in range(repeats):
        start = clock()
        result = function(*arguments)
        seconds.append(clock() - start)
    return min(seconds), result


def run_method(model, method, settings):
    return methods.evaluate(model.plant, model.today, method, settings)


def simulators():
    for name, document in (("Serial line", EXAMPLE_9), ("Network with rework", REWORK)):
        model, duration = load_model(document), 40_000
        settings = Settings(precision=0.0005)
        seconds, ours = timed(run_method, model, "simulation", settings, clock=time.process_time)
        speed = ours.extras["simulation"]["finished"] / seconds
        for peer, simulate in (("Ciw", peers.ciw_parts), ("SimPy", peers.simpy_parts)):
            seconds, parts = timed(simulate, model, duration, SEED, clock=time.process_time)
            error = parts / duration / ours.throughput - 1
            if abs(error) > 0.015:
                sys.exit(f"{peer} disagrees on the throughput of {name!r} by {error:.1%}.")
            figures = f"{speed:,.0f} against {parts / seconds:,.0f} parts a CPU second"
            yield (
                f"{name}, against {peer}",
                f"{speed * seconds / parts:,.0f}",
                f"{figures}; throughputs differ by {abs(error):.2%}",
            )


def neighbours_of(model, count):
    steps = np.random.default_rng(SEED).integers(-1, 2, (count, len(model.today)))
    return list(model.today + steps)


def lanes():
    model = load_model(line_with_breakdowns(10))
    designs, parts = neighbours_of(model, 32), 500_000
    together, _ = timed(lambda: LanesRun(model.plant, designs, (1,)).advance(parts))
    apart, _ = timed(lambda: [LineRun(model.plant, each, (1,)).advance(parts) for each in designs])
    yield (
        "32 designs in lanes, against one at a time",
        f"{apart / together:.1f}",
        f"{together:.2f} s against {apart:.2f} s",
    )


def threads():
    model = load_model(line_with_breakdowns(10))
    jobs = {
        "Replications": lambda: run_method(
            model, "simulation", Settings(precision=0.0007)
        ).to_dict(),
        "Candidates": lambda: compare(
            model.plant, neighbours_of(model, 128), 2_000_000, (1,)
        ).clock.tolist(),
    }
    for name, job in jobs.items():
        runs = []
        for count in ("1", "2"):
            os.environ[THREADS_VARIABLE] = count
            runs.append(timed(job))
        del os.environ[THREADS_VARIABLE]
        (one, first), (two, second) = runs
        same = "identical" if first == second else "DIFFERENT"
        yield (
            f"{name} on 2 threads, against 1",
            f"{one / two:.2f}",
            f"{two:.2f} s against {one:.2f} s; {same} results",
        )


def front(method, stations):
    model, budget = load_model(LINES[method](stations)), 10 * stations
    request = Request(model, Goal(budget=budget), method, "marginal", None, 1)
    seconds, explored = timed(explore, request, space_of(model, None), Clock(), lambda: None)
    throughputs = explored.task.measure(explored.front).throughput[:, 0]
    ours = np.column_stack([explored.task.space.cost(np.array(explored.front)), -throughputs])
    estimator = estimator_for(model, method, model.today, (1,))

    def throughput_of(sizes):
        measures = estimator.measure([np.array(sizes)])
        return float(np.nan_to_num(measures.throughput[0, 0]))

    # Up to 30 places in a buffer, three times an even share, is a fair range to give it.
    peer_seconds, trials = timed(
        peers.cold_optuna, model, budget, 10_000, SEED, throughput_of, 30, repeats=1
    )
    theirs = np.array([(trial.cost, -trial.throughput) for trial in trials])
    volumes = [moocore.hypervolume(each, ref=(budget + 1, ours[0, 1])) for each in (ours, theirs)]
    figures = f"{seconds:.3f} s against {peer_seconds:.1f} s"
    figures += f"; its hypervolume is {volumes[1] / volumes[0]:.1%} of ours"
    return (
        f"Front of {stations} stations on `{method}`, against NSGA-II",
        f"{peer_seconds / seconds:.0f}",
        figures,
    )


def fronts():
    return (front(method, stations) for method in LINES for stations in (10, 30))


def evaluations():
    for method, draw in LINES.items():
        short, long = (
            np.mean(
                [
                    timed(run_method, load_model(draw(stations, seed)), method, Settings())[0]
                    for seed in range(10)
                ]
            )
            for stations in (30, 300)
        )
        yield (
            f"One `{method}` evaluation, 300 stations over 30",
            f"{long / short:.1f}",
            f"{1e3 * long:.1f} ms against {1e3 * short:.1f} ms, means of 10 lines",
        )


def command(*arguments, document=None, **variables):
    """Wall seconds and peak megabytes of the command, in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        if document:
            Path(folder, "model.json").write_text(json.dumps(document))
            arguments = (arguments[0], "model.json", *arguments[1:])
        bufopt = [sys.executable, "-m", "optimizer", *map(str, arguments)]
        launcher = [sys.executable, "-c", LAUNCHER, *bufopt]
        measured = subprocess.check_output(launcher, cwd=folder, env=os.environ | variables)
    seconds, kilobytes = map(float, measured.split())
    return seconds, kilobytes / 1024


def whole_runs():
    command("optimize", CONFIGS / "press-line.yaml", "--budget", 20)
    (short, _), (long, megabytes) = (
        command("optimize", "--budget", 10 * stations, document=line_with_breakdowns(stations))
        for stations in (30, 300)
    )
    yield (
        "A whole `optimize`, 300 stations over 30",
        f"{long / short:.1f}",
        f"{long:.1f} s and {megabytes:.0f} MB against {short:.1f} s",
    )
    bottling = read_document(CONFIGS / "bottling-line.yaml")
    bottling.pop("goal", None)
    for row in bottling["stations"]:
        for key in ("buffer", "min_buffer", "max_buffer", "buffer_step", "buffer_cost"):
            row.pop(key, None)
    buffers = len(bottling["stations"]) - 1
    tens, thousands = (
        command("optimize", "--budget", size * buffers, document=bottling)[0]
        for size in (30, 3_000)
    )
    yield (
        "A whole `optimize`, buffers of 3,000 over 30",
        f"{thousands / tens:.1f}",
        f"{thousands:.1f} s against {tens:.1f} s",
    )


def commands():
    small = CONFIGS / "three-machines.yaml"
    million = named([{"rate": 1}, *({"rate": 1, "buffer": size} for size in (8, 7, 7, 7, 7, 8))])
    with tempfile.TemporaryDirectory() as empty:
        first = command(
            "optimize", CONFIGS / "press-line.yaml", "--budget", 20, NUMBA_CACHE_DIR=empty
        )
    for name, (seconds, megabytes) in {
        "`--help`": min(command("--help") for _ in range(3)),
        "`evaluate` of three machines": min(command("evaluate", small) for _ in range(3)),
        "The press line's `optimize`, first run": first,
        "The same, compiled": min(
            command("optimize", CONFIGS / "press-line.yaml", "--budget", 20) for _ in range(2)
        ),
        "`exact` on over a million states": command(
            "evaluate", "--method", "exact", document=million
        ),
        "`optimize` of 1,000 stations and 10,000 places": command(
            "optimize", "--budget", 10_000, document=line_with_breakdowns(1_000)
        ),
    }.items():
        yield name, "", f"{seconds:.2f} s, {megabytes:.0f} MB"


if __name__ == "__main__":
    PARTS = {
        part.__name__: part
        for part in (simulators, lanes, threads, fronts, evaluations, whole_runs, commands)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    rows = (row for part in parser.parse_args().parts or PARTS for row in PARTS[part]())
    print_table("Speed", ("What", "Ratio", "Measured"), rows)
