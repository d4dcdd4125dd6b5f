"""Reading a study, and expanding it into checked scenarios."""

import re

import pytest

from optimizer import BufoptError
from optimizer.model import Goal, build_model
from optimizer.study.scenarios import document_of
from tests.cases import CONFIGS, ROOT
from tests.optimizer.study.studies import LINE, plan, write_study

REPAIRED = {
    "stations": [
        {"name": "A", "rate": 1, "availability": 0.9, "mttr": 10},
        {"name": "B", "rate": 1, "mtbf": 90, "mttr": 10},
    ]
}


def models_of(planned):
    documents = (document_of(planned.study, s.model, s.settings) for s in planned.scenarios)
    return [build_model(document) for document in documents]


def test_every_combination_is_made_for_every_model(tmp_path):
    (tmp_path / "table.csv").write_text("name,rate\nA,2\nB,4\n")
    vary = {"B.rate": [3, 5], "*.cycle_time": {"scale": ["50%", 1]}}
    planned = plan(write_study(tmp_path, vary, models=["line.json", "table.csv"]))
    rates = [[row["rate"] for row in each.document["stations"][:2]] for each in models_of(planned)]
    assert rates == [[2, 6], [1, 3], [2, 10], [1, 5], [4, 6], [2, 3], [4, 10], [2, 5]]
    assert planned.scenarios[0].settings == {"B.rate": 3, "*.cycle_time": {"scale": 0.5}}
    assert len({scenario.id for scenario in planned.scenarios}) == 8


def test_toml_needs_no_quotes_around_dotted_keys(tmp_path):
    expected = plan(write_study(tmp_path, {"goal.budget": [1, 2], "B.rate": {"scale": [2]}}))
    (tmp_path / "study.toml").write_text(
        'models = ["line.json"]\nmethod = "network"\nsearch = "marginal"\n'
        "[vary]\ngoal.budget = [1, 2]\nB.rate.scale = [2]\n"
    )
    assert plan(tmp_path / "study.toml").scenarios == expected.scenarios


def test_varied_goals_stand_over_the_studys_and_that_over_the_models(tmp_path):
    model = {**LINE, "goal": {"budget": 4, "max_places": 9}}
    goal = {"target": 0.5, "max_wip": 7}
    file = write_study(tmp_path, {"goal.target": {"scale": [1.5]}}, model, goal=goal)
    assert models_of(plan(file))[0].goal == Goal(target=0.75, max_places=9, max_wip=7)


def test_scenarios_keep_their_identity_when_values_are_added_reordered_or_respelled(tmp_path):
    def identities(vary):
        return {(s.id, s.fingerprint) for s in plan(write_study(tmp_path, vary)).scenarios}

    before = identities({"goal.budget": [1, 2], "goal.max_wip": [8], "B.rate": [2]})
    after = identities({"B.rate": [3, 2.0], "goal.max_wip": [8], "goal.budget": [5, 2, 1]})
    assert before < after


def test_ids_are_safe_and_distinct_folder_names(tmp_path):
    rows = [{"name": name, "rate": 1} for name in ("A", "../b", "../B")]
    rows[0]["next"] = {"../b": 0.5, "../B": 0.5}
    vary = {"A.next": [{"../b": 0.2, "../B": 0.8}, {"../b": 0.8, "../B": 0.2}]}
    ids = {s.id for s in plan(write_study(tmp_path, vary, {"stations": rows})).scenarios}
    assert len(ids) == 2
    assert all(re.fullmatch(r"[a-z0-9][a-z0-9._-]{,70}", each) for each in ids)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"varry": {}}, "Did you mean 'vary'"),
        ({"stations": []}, "is a model, not a study"),
        ({"models": []}, "list the files"),
        ({"models": ["lime.json"]}, "Did you mean 'line.json'"),
        ({"models": ["line.json"] * 2}, "listed twice"),
        ({"goal": 0.8}, "key 'goal'"),
        ({"goal": {"budget": 1, "target": 0.5}}, "different goals"),
        ({"vary": ["B.rate"]}, "key 'vary'"),
        ({"vary": {"goal.budget": [1], "goal.target": [0.5]}}, "different goals"),
        ({"vary": {"B.rate": [1], "B": {"rate": [2]}}}, "given twice"),
        ({"vary": {"B.rate": []}}, "no values"),
        ({"vary": {"B.rate": [2, 2.0]}}, "2 is listed twice"),
        ({"vary": {"B.rate": {"scales": [2]}}}, "or factors"),
        ({"vary": {"B.rate": {"scale": ["much"]}}}, "a factor such as"),
        ({"vary": {"B.rate": [1, -1]}}, "line.json with B.rate = -1: .*negative"),
        ({"vary": {"b.rate": [1]}}, "Did you mean 'B'"),
        ({"vary": {"B.cv": [1, 0.5]}}, "B.cv = 0.5: method 'network' does not fit"),
        ({"vary": {f"{name}.rate": [*range(1, 101)] for name in "ABC"}}, "1,000,000 .* 10,000"),
        ({"method": "netwrok"}, "Did you mean 'network'"),
        ({"search": ["auto"]}, "there is no search"),
        ({"seed": True}, "key 'seed'"),
        ({"trials": 10}, "not for 'marginal'"),
    ],
)
def test_a_faulty_study_is_refused_with_its_file_and_the_cause(tmp_path, keys, message):
    with pytest.raises(BufoptError, match=f"study.yaml.*{message}"):
        plan(write_study(tmp_path, **keys))


def test_a_fault_that_many_scenarios_share_is_named_once(tmp_path):
    with pytest.raises(BufoptError) as refusal:
        plan(write_study(tmp_path, {"goal.budget": [1, 2, 3], "B.rate": [0, 1, "fast"]}))
    assert len(str(refusal.value).splitlines()) == 2


@pytest.mark.parametrize(
    ("vary", "warns"),
    [
        ({"*.mttr": [5]}, True),
        ({"A.mttr": [5], "A.mtbf": {"scale": [1]}}, True),
        ({"A.mtbf": {"scale": [1]}, "A.mttr": [5]}, False),
        ({"A.mttr": [5], "A.mtbf": [50]}, False),
        ({"*.availability": [0.8], "A.mttr": [5]}, False),
        ({"B.mttr": [5]}, False),
    ],
)
def test_repairs_that_leave_the_availability_as_it_is_bring_a_warning(tmp_path, vary, warns):
    warnings = plan(write_study(tmp_path, vary, REPAIRED, method="fast")).warnings
    assert ["availability of 'A'," in each and "scale: [1]" in each for each in warnings] == (
        [True] * warns
    )


def test_the_example_and_the_study_in_the_manual_are_sound(tmp_path):
    example = plan(CONFIGS / "demand-study.yaml")
    assert (len(example.scenarios), example.warnings) == (6, ())

    text = re.search(r"```yaml\n(.*?)```", (ROOT / "docs" / "studies.md").read_text(), re.S)[1]
    (tmp_path / "study.yaml").write_text(text)
    (tmp_path / "starter.yaml").write_text((CONFIGS / "starter.yaml").read_text())
    assert plan(tmp_path / "study.yaml").scenarios == example.scenarios
