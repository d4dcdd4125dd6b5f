"""Speed, as ratios in one run: `python -m benchmarks.speed [--release PLACE] [PART ...]`.

cimba, Ciw and SimPy come with the `benchmark` extra. Run it on an otherwise idle machine.
"""

import argparse
import os
import sys
import time

import numpy as np

from benchmarks import peers
from benchmarks.flow_line_accuracy import random_line
from benchmarks.printing import print_table
from benchmarks.shell import ROOT, Version
from evaluators import methods
from evaluators.result import Settings
from evaluators.simulation.analysis import statistics
from evaluators.simulation.analysis.comparison import compare
from evaluators.simulation.analysis.control_variates import controlled
from evaluators.simulation.engines import Engine, engine_for, start_on
from evaluators.simulation.replication import run_batches
from evaluators.threads import THREADS_VARIABLE
from optimizer import load_model
from optimizer.model import read_document

SEED = 2024


def named(rows, **keys):
    stations = [{"name": f"S{number}", **row} for number, row in enumerate(rows, 1)]
    return {"stations": stations, **keys}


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
PACKAGING = named(
    [
        {"rate": 700, "cv": 0, "mtbf": 50, "mttr": 7},
        {"rate": 640, "cv": 0, "mtbf": 25, "mttr": 6, "buffer": 3_000},
        {"rate": 360, "cv": 0, "mtbf": 70, "mttr": 5, "buffer": 3_000, "machines": 2},
        {"rate": 690, "cv": 0, "mtbf": 30, "mttr": 6, "buffer": 4_000},
        {"rate": 400, "cv": 0, "mtbf": 40, "mttr": 10, "buffer": 20_000, "machines": 2},
    ],
    time_unit="min",
)
# The press line of configs/ with equal presses and no conveyors, which every version can read.
PLAIN_PRESS_LINE = named(
    [
        {"cycle_time": 12, "availability": 0.9049, "mttr": 68},
        {"cycle_time": 6, "buffer": 2},
        {"cycle_time": 14, "availability": 0.8089, "mttr": 269, "buffer": 2},
        {"cycle_time": 25, "availability": 0.9779, "mttr": 74, "buffer": 2},
        {"cycle_time": 175, "availability": 0.8779, "mttr": 73, "buffer": 6, "machines": 2},
        {"cycle_time": 41, "availability": 0.8587, "mttr": 66, "buffer": 3},
    ]
)
PLAIN_PRESS_LINE["stations"][-1]["next"] = {"exit": 0.911, "scrap": 0.089}


def exponential_line(stations, seed=0):
    rates = np.random.default_rng([SEED, seed]).uniform(0.85, 1.15, stations).tolist()
    return named([{"rate": rates[0]}, *({"rate": rate, "buffer": 10} for rate in rates[1:])])


def line_with_breakdowns(stations, seed=0):
    document = random_line(np.random.default_rng([SEED, seed]), stations=(stations, stations))
    for row in document["stations"][1:]:
        row["buffer"] = 10
    return document


LINES = {"network": exponential_line, "flow-line": line_with_breakdowns}


def timed(function, *arguments, clock=time.process_time, repeats=3):
    """The least time of several calls, which leaves out compilation, and the result."""
    seconds = []
    for _ in range(repeats):
        start = clock()
        result = function(*arguments)
        seconds.append(clock() - start)
    return min(seconds), result


def run_method(model, method, settings):
    return methods.evaluate(model.plant, model.today, method, settings)


def whole_evaluation(model):
    result = run_method(model, "simulation", Settings(precision=0.0002))
    return result.extras["simulation"]["finished"], result.throughput


def on_events(model):
    """What plants get that no recursion serves."""
    run = start_on(Engine.EVENTS, model.plant, model.today, (SEED,), detail=True)
    run.advance(5_000_000)
    totals = run.totals()
    return totals.output.sum(), totals.output.sum() / totals.clock.sum()


def simulators(release):
    from benchmarks.cimba_peer import cimba_parts

    # Each peer runs for a second or more, so that its start does not count against it.
    durations = {
        "cimba": (cimba_parts, 1_000_000),
        "Ciw": (peers.ciw_parts, 40_000),
        "SimPy": (peers.simpy_parts, 40_000),
    }
    for name, document, ours in (
        ("Serial line", EXAMPLE_9, whole_evaluation),
        ("Network with rework", REWORK, whole_evaluation),
        ("Network with rework, on events", REWORK, on_events),
    ):
        model = load_model(document)
        seconds, (finished, throughput) = timed(ours, model)
        speed = finished / seconds
        for peer, (simulate, duration) in durations.items():
            seconds, parts = timed(simulate, model, duration, SEED)
            error = parts / duration / throughput - 1
            if abs(error) > 3 / duration**0.5:
                sys.exit(f"{peer} disagrees on the throughput of {name!r} by {error:.1%}.")
            figures = f"{speed:,.0f} against {parts / seconds:,.0f} parts a CPU second"
            yield (
                f"{name}, against {peer}",
                f"{speed * seconds / parts:,.0f}",
                f"{figures}; throughputs differ by {abs(error):.2%}",
            )


def controls(release):
    for name, document, parts in (
        ("5 stations with breakdowns", line_with_breakdowns(5), 5_000),
        ("30 stations with breakdowns", line_with_breakdowns(30), 5_000),
        ("the network with rework", REWORK, 1_000),
        ("the packaging line", PACKAGING, 1_000_000),
    ):
        model, estimates = load_model(document), []
        for trial in range(60):
            seeds = [(trial, replication) for replication in range(4)]
            runs = [start_on(engine_for(model.plant), model.plant, model.today, s) for s in seeds]
            for run in runs:
                run.advance(parts)
            batches = statistics.stack([run_batches(run, 32, parts) for run in runs])
            both = batches, controlled(model.plant, batches)
            estimates.append([each.output.sum() / each.clock.sum() for each in both])
        without, with_them = np.var(estimates, axis=0)
        yield (
            f"Control variates on {name}",
            f"{without / with_them:.1f}",
            "variance of 60 runs without them over that with them",
        )


def neighbours_of(model, count):
    return list(
        model.today + np.random.default_rng(SEED).integers(-1, 2, (count, len(model.today)))
    )


def comparisons(release):
    model = load_model(line_with_breakdowns(10))
    designs, parts = neighbours_of(model, 12), 2_000_000
    together, _ = timed(compare, model.plant, designs, parts, (1,))
    apart, _ = timed(lambda: [compare(model.plant, [each], parts, (1,)) for each in designs])
    yield (
        "12 designs that share their draws, against one at a time",
        f"{apart / together:.1f}",
        f"{together:.2f} s against {apart:.2f} s",
    )


def threads(release):
    model, runs = load_model(line_with_breakdowns(10)), []
    for count in ("1", "2"):
        os.environ[THREADS_VARIABLE] = count
        settings = Settings(precision=0.0002)
        runs.append(timed(run_method, model, "simulation", settings, clock=time.perf_counter))
    del os.environ[THREADS_VARIABLE]
    (one, first), (two, second) = runs
    same = "identical" if first == second else "DIFFERENT"
    yield (
        "Replications on 2 threads, against 1",
        f"{one / two:.2f}",
        f"{two:.2f} s against {one:.2f} s; {same} results",
    )


def evaluations(release):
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


def beside(name, measure, release):
    ours = measure(Version())
    if release is None:
        return name, "", str(ours)
    theirs = measure(Version(release))
    return (
        f"{name}, against the release",
        f"{theirs.cpu / ours.cpu:.1f}",
        f"{ours}; against {theirs}",
    )


def starts(release):
    def first_run(version, document=PLAIN_PRESS_LINE):
        version.run("check", document)
        return version.run("optimize", document, "--budget", 20, compiled=False)

    small = read_document(ROOT / "configs" / "three-machines.yaml")
    press_line = read_document(ROOT / "configs" / "press-line.yaml")
    yield beside("`--help`", lambda version: version.best("--help"), release)
    yield beside(
        "`evaluate` of three machines", lambda version: version.best("evaluate", small), release
    )
    yield beside("A first `optimize` of the plain press line", first_run, release)
    yield beside(
        "A first `optimize` of the press line in `configs/`",
        lambda version: first_run(version, press_line),
        None,
    )


def packaging(release):
    def evaluate(version):
        version.run("evaluate", PACKAGING, "--precision", "5%")
        return version.run("evaluate", PACKAGING)

    yield beside("`evaluate` of the packaging line", evaluate, release)
    yield beside(
        "Its `optimize`",
        lambda version: version.best("optimize", PACKAGING, "--budget", 30_000, repeats=2),
        None,
    )


def large_chain(release):
    million = named([{"rate": 1}, *({"rate": 1, "buffer": size} for size in (8, 7, 7, 7, 7, 8))])
    yield beside(
        "`exact` on over a million states",
        lambda version: version.best("evaluate", million, "--method", "exact", repeats=2),
        release,
    )


if __name__ == "__main__":
    PARTS = {
        part.__name__: part
        for part in (
            *(simulators, controls, comparisons, threads, evaluations),
            *(starts, packaging, large_chain),
        )
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument(
        "--release", help="a checkout of another version, or an interpreter that has it installed"
    )
    options = parser.parse_args()
    rows = (row for part in options.parts or PARTS for row in PARTS[part](options.release))
    print_table("Speed", ("What", "Ratio", "Measured"), rows)
