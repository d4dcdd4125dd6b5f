"""The gradient of one run of events, against closed forms and finite differences."""

import numpy as np
import pytest

from benchmarks.gradient_error import drawn, slopes
from benchmarks.plants import KINDS
from evaluators import methods
from evaluators.result import Settings
from evaluators.simulation.analysis.perturbation import gradient
from evaluators.simulation.engines import Engine, engine_for
from tests.cases import model_of

MIXED = ["assembly+carriers+conveyors", "closed+batches+shift", "rework+stops+products"]

REORDERED = pytest.mark.xfail(strict=True, reason="no path shows the order of parts at a merge")
PLANTS = [pytest.param(kind, marks=[REORDERED] * (kind == "branches")) for kind in (*KINDS, *MIXED)]


@pytest.mark.parametrize("kind", PLANTS)
def test_the_gradient_lies_between_the_last_unit_and_the_next(kind):
    found = slopes(drawn(kind, 0, stations=6), 40_000)
    assert found.miss(standard_errors=2) < 0.1


ONE, FAILING = {"rate": 1}, {"rate": 1, "mtbf": 30, "mttr": 10}
CARDS = [{"name": "Cards", "from": "S1", "to": "S3", "count": 12}]
CREW = [{"name": "Crew", "size": 2, "repairs": ["S1", "S2"]}]
WIDE = {**ONE, "buffer": 8}
CHAINS = {
    "carriers": ([ONE, WIDE, WIDE], {"carriers": CARDS}),
    "population": ([WIDE, WIDE, WIDE], {"population": 8}),
    "ample crew": ([FAILING, {**FAILING, "buffer": 12}], {"crews": CREW}),
    "by the clock": ([{**FAILING, "failure_clock": "elapsed"}, {**FAILING, "buffer": 12}], {}),
    "arrivals": ([{**WIDE, "arrival_rate": 0.9}, {**WIDE, "next": {"S2": 0.1, "exit": 0.9}}], {}),
    "before service": (
        [{**ONE, "machines": 2}, {"rate": 2, "buffer": 8}],
        {"blocking": "before-service"},
    ),
}


@pytest.mark.parametrize(("rows", "top_level"), CHAINS.values(), ids=CHAINS)
def test_the_gradient_meets_the_markov_chain(rows, top_level):
    plant, design = (model := model_of(*rows, **top_level)).plant, model.today
    assert engine_for(plant) is Engine.EVENTS
    sizes = len(design) - len(plant.crews)
    more, fewer = (
        np.array(
            [
                methods.evaluate(plant, design + sign * step, "exact", Settings()).throughput
                for step in np.eye(len(design), dtype=int)[:sizes]
            ]
        )
        for sign in (1, -1)
    )
    gains = gradient(plant, design, 1_000_000, (1,)).gains
    assert gains[:sizes] == pytest.approx((more - fewer) / 2, abs=0.12 * (more - fewer).max() / 2)
    assert np.isnan(gains[sizes:]).all()
