import numpy as np
import pytest
from hypothesis import assume, given

from evaluators.decomposition import open_network
from evaluators.errors import NotConvergedError
from evaluators.plant.topology import flow_order
from evaluators.result import Settings
from optimizer import evaluate, load_model
from tests.cases import model_of
from tests.strategies import lines, merges, networks, seeded


@seeded(30)
@given(lines(scrap=True) | merges() | networks())
def test_both_algorithms_agree_without_loops(document):
    model = load_model(document)
    assume(flow_order(model.plant) is not None)
    first, second = (
        open_network.evaluate(model.plant, model.today, Settings(), algorithm)
        for algorithm in (1, 2)
    )
    assert first.throughput == pytest.approx(second.throughput, rel=1e-8)
    assert first.wip == pytest.approx(second.wip, rel=1e-7)


def test_sources_at_one_merge_are_solved_exactly():
    sources = [{"rate": rate, "next": "S5"} for rate in (0.001, 0.5, 1, 300)]
    model = model_of(*sources, {"rate": 2, "buffer": 2})
    approximate, exact = (evaluate(model, method=method) for method in ("network", "exact"))
    for found, expected in zip(approximate.stations, exact.stations, strict=True):
        assert found.throughput == pytest.approx(expected.throughput, rel=1e-8)
        assert found.occupancy == pytest.approx(expected.occupancy, abs=1e-9)


def test_unlimited_buffers_give_jacksons_network():
    model = model_of(
        {"rate": 4, "arrival_rate": 1, "buffer": "unlimited"},
        {"rate": 3, "buffer": "unlimited", "next": {"S1": 0.5, "exit": 0.5}},
    )
    assert evaluate(model, method="network").wip == pytest.approx(1 + 2, rel=1e-8)


def test_adjoint_gains_match_full_solves_for_small_changes():
    model = model_of({"rate": 1}, *({"rate": rate, "buffer": 200} for rate in (1.001, 0.999, 1, 1)))
    solver, design = open_network.warm_solver(model.plant), model.today
    before = solver.solve(design).throughput
    solved = [solver.solve(design + step).throughput - before for step in np.eye(4, dtype=int)]
    assert solver.gains(design, np.ones((1, 4), dtype=int))[0] == pytest.approx(solved, rel=0.01)


def test_no_convergence_gives_no_number_and_fast_simulates_instead():
    """In loops this tight the paper's blocking times feed each other without end."""
    model = model_of(
        {"rate": 1, "arrival_rate": 5, "next": {"S2": 0.5, "S3": 0.5}},
        {"rate": 1, "next": {"S1": 0.5, "S3": 0.49, "exit": 0.01}},
        {"rate": 1, "next": {"S1": 0.5, "S2": 0.49, "exit": 0.01}},
    )
    with pytest.raises(NotConvergedError, match="did not converge"):
        evaluate(model, method="network")
    result = evaluate(model, method="fast", precision=0.02)
    assert result.method == "simulation"
    assert any("did not converge" in warning for warning in result.warnings)
