"""The continuous flow against closed forms, and against the simulation of every part."""

import numpy as np
import pytest

from evaluators.result import occupancy_offsets
from evaluators.simulation.analysis.comparison import compare, work
from evaluators.simulation.analysis.perturbation import gradient
from evaluators.simulation.engines import Engine, engine_for, start, start_on
from optimizer import evaluate
from tests.cases import model_of

MACHINE = {"rate": 500, "cv": 0, "mtbf": 40, "mttr": 5}
STEADY = {**MACHINE, "cv": 0.1}
LINES = {
    "parallel machines and scrap": [
        {**STEADY, "next": {"S2": 0.95, "scrap": 0.05}},
        {**STEADY, "rate": 280, "machines": 2, "buffer": 900},
        {**STEADY, "rate": 560, "mttr_cv": 1.5, "buffer": 2_000},
    ],
    "small buffers": [
        {**STEADY, "stops": [{"every_parts": 9_000, "mttr": 2, "mttr_cv": 0}]},
        {**STEADY, "buffer": 0},
        {**STEADY, "rate": 600, "buffer": 1_500},
    ],
    "elapsed stops": [
        {**MACHINE, "rate": 550, "failure_clock": "elapsed"},
        {**MACHINE, "failure_clock": "elapsed", "buffer": 2_000},
    ],
}


def two_equal_machines(places):
    """With equal rates μ, failure rates p and repair rates r, the buffer's density is flat. The
    balance at its ends then gives the throughput (r + p)·N + 2μ over (r + p)²·N/r + 2μ·(1 + 2p/r),
    times μ."""
    rate, fails, mends = 500, 1 / 40, 1 / 5
    held = (fails + mends) * places
    return (
        rate * (held + 2 * rate) / (held * (1 + fails / mends) + 2 * rate * (1 + 2 * fails / mends))
    )


@pytest.mark.parametrize("places", [0, 2_000, 20_000])
def test_two_equal_machines_meet_their_closed_form_and_the_result_names_the_flow(places):
    result = evaluate(model_of(MACHINE, {**MACHINE, "buffer": places}))
    assert result.throughput == pytest.approx(two_equal_machines(places), rel=0.003)
    assert result.wip == pytest.approx(places / 2 + 2, rel=0.04, abs=0.2)
    assert sum(result.stations[1].occupancy) == pytest.approx(1)
    assert result.to_dict()["simulation"]["engine"] == "continuous flow"
    assert "continuous flow" in result.warnings[0]


def test_the_gradient_of_two_equal_machines_meets_the_closed_form():
    model = model_of(MACHINE, {**MACHINE, "buffer": 2_000})
    found = gradient(model.plant, model.today, 500_000_000, (1,))
    assert found.gains == pytest.approx(two_equal_machines(2_001) - two_equal_machines(2_000), 0.04)


@pytest.mark.parametrize("rows", LINES.values(), ids=LINES)
def test_the_flow_follows_the_parts(rows):
    plant, design = (model := model_of(*rows)).plant, model.today
    assert engine_for(plant) is Engine.FLOW
    runs = [
        start_on(each, plant, design, (1,), True) for each in (Engine.FLOW, engine_for(plant, 0))
    ]
    shares = []
    for run in runs:
        run.advance(4_000_000)
        totals, detail = run.totals(), run.detail()
        by_station = np.split(detail.time_with_parts, occupancy_offsets(plant, design)[1:-1])
        # Right at a buffer's ends, single parts jitter where the flow rests.
        empty_to_full = [np.cumsum(each)[50::100] for each in by_station]
        times = [detail.repair_time, detail.blocked_time, detail.starved_time, *empty_to_full]
        shares.append([each / totals.clock for each in (totals.output, np.concatenate(times))])
        shares[-1].append(totals.part_time.sum() / totals.clock)
    (throughput, times, wip), expected = shares
    assert throughput == pytest.approx(expected[0], rel=0.003)
    assert times == pytest.approx(expected[1], abs=0.03)
    assert wip == pytest.approx(expected[2], rel=0.03)


@pytest.mark.parametrize("name", ["parallel machines and scrap", "small buffers"])
def test_the_gradient_meets_differences(name):
    plant, design = (model := model_of(*LINES[name])).plant, model.today
    steps = np.maximum(design // 20, 1)
    designs = [design, *(design + np.diag(steps))]
    here, *more = compare(plant, designs, 2_000_000_000, (1,)).throughput.mean(axis=1)
    found = gradient(plant, design, 2_000_000_000, (2,))
    assert found.gains == pytest.approx((np.array(more) - here) / steps, rel=0.12)


def test_the_cost_follows_the_stops():
    slow, fast = (model_of(*[{**MACHINE, "rate": rate}] * 2) for rate in (500, 50_000))
    assert work(fast.plant, [fast.today], 10**10) == pytest.approx(
        work(slow.plant, [slow.today], 10**8)
    )


@pytest.mark.parametrize(
    "change", [{"cv": 1}, {"mtbf": 0.2}, {"mttr": 0.05}, {"buffer": 50, "transit_time": 0.01}]
)
def test_other_lines_are_followed_part_by_part(change):
    first = {key: change.get(key, value) for key, value in MACHINE.items()}
    assert engine_for(model_of(first, {**MACHINE, **change}).plant) is Engine.RECURSION


def test_so_is_any_line_for_a_precision_that_the_flow_cannot_keep():
    model = model_of(MACHINE, MACHINE)
    assert engine_for(model.plant, 1e-5) is Engine.RECURSION
    assert len(start(model.plant, model.today, (1,)).exit_times(100)) == 100
