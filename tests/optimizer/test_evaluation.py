import pytest

from evaluators.errors import BufoptError
from optimizer import evaluate
from optimizer.checkup import check
from optimizer.evaluation import evaluate_all
from tests.cases import CONFIGS, model_of

ONE = {"rate": 1}


def test_three_figures_show_what_buffers_can_give():
    figures = evaluate(model_of(ONE, ONE), {"S2": 2}).to_dict()["throughput_by_buffers"]
    assert figures == pytest.approx({"none": 2 / 3, "these": 4 / 5, "unlimited": 1})


def test_in_a_closed_network_the_pallets_limit_the_figures():
    model = model_of({**ONE, "buffer": 1}, {**ONE, "buffer": 1}, population=3)
    figures = evaluate(model).to_dict()["throughput_by_buffers"]
    assert figures == pytest.approx({"none": None, "these": 3 / 4, "unlimited": 3 / 4})


@pytest.mark.parametrize("method", ["fast", "accurate"])
def test_the_presses_are_the_bottleneck_of_the_press_line(method):
    assert evaluate(CONFIGS / "press-line.yaml", method=method).extras["bottleneck"] == "Presses"


def test_all_methods_stand_beside_the_accurate_one():
    results = {each.method: each for each in evaluate_all(model_of(ONE, ONE, ONE), None, "1%", 1)}
    assert {"tandem", "network", "exact", "simulation"} <= set(results)
    assert results["exact"].extras["error"] == 0
    assert results["network"].extras["error"] == pytest.approx(
        results["network"].throughput * 39 / 22 - 1
    )


def test_check_brackets_the_throughput():
    assert check(model_of(ONE, {"rate": 0.5})).bounds == pytest.approx((1 / 3, 1 / 2))
    assert check(model_of(ONE, ONE, population=1)).bounds == pytest.approx((1 / 2, 1 / 2))


@pytest.mark.parametrize("options", [{"precision": 0}, {"precision": "fine"}, {"seed": -1}])
def test_bad_options_are_named(options):
    with pytest.raises(BufoptError, match=f"--{next(iter(options))}"):
        evaluate(model_of(ONE), **options)
