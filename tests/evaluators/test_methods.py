import pytest

from evaluators import methods
from evaluators.errors import MethodError
from optimizer import evaluate, load_model
from tests.cases import CONFIGS, model_of

ONE = {"rate": 1}
BRANCHES = ({**ONE, "next": {"S2": 0.5, "S3": 0.5}}, {**ONE, "next": "exit"})


@pytest.mark.parametrize(
    ("model", "fast", "accurate"),
    [
        (model_of(ONE, ONE, ONE), "tandem", "exact"),
        (model_of(ONE, {"cycle_time": 1}), "flow-line", "simulation"),
        (model_of(ONE, {**ONE, "mtbf": 9, "mttr": 1}), "flow-line", "exact"),
        (model_of(*BRANCHES, ONE), "flow-line", "exact"),
        (model_of(*BRANCHES, {**ONE, "mtbf": 9, "mttr": 1}), "flow-line", "exact"),
        (model_of(ONE, ONE, population=1), "closed", "exact"),
        (model_of(ONE, ONE, ONE, population=2), "closed", "exact"),
        (model_of(*[{**ONE, "buffer": 2}] * 4, population=9), "flow-line", "exact"),
        (model_of(ONE, *[{**ONE, "buffer": 5}] * 7), "tandem", "simulation"),
    ],
)
def test_the_aliases_pick_by_shape_and_size(model, fast, accurate):
    assert evaluate(model, method="fast", precision=0.02).method == fast
    assert evaluate(model, precision=0.02).method == accurate


@pytest.mark.parametrize("method", ["tandem", "network", "merge", "closed", "exact"])
def test_a_method_that_does_not_fit_says_why_and_names_those_that_do(method):
    with pytest.raises(MethodError, match=r"does not fit.*needs.*These fit: flow-line, simulation"):
        evaluate(CONFIGS / "press-line.yaml", method=method)


def test_a_misspelled_method_gets_a_suggestion():
    with pytest.raises(MethodError, match="Did you mean 'tandem'"):
        evaluate(model_of(ONE), method="tandm")


@pytest.mark.parametrize("method", ["tandem", "merge", "merge-mg1", "merge-symmetric"])
def test_each_paper_has_an_example_that_it_fits(method):
    model = load_model(CONFIGS / f"{method.replace('tandem', 'tandem-line')}.yaml")
    assert method in methods.fitting(model.plant, model.today)
