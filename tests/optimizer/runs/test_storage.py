import json

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage

from evaluators.errors import BufoptError
from optimizer import load_model, optimize
from optimizer.runs.storage import JOURNAL_NAME
from tests.cases import model_of

MODEL = model_of({"rate": 1}, {"rate": 1.2}, {"rate": 0.9}, {"rate": 1})


def trials_in(folder):
    storage = JournalStorage(JournalFileBackend(str(folder / JOURNAL_NAME)))
    return optuna.load_study(study_name="bufopt", storage=storage).trials


def test_a_folder_holds_the_run_and_a_model_that_repeats_it(tmp_path):
    run = optimize(MODEL, budget=4, out=tmp_path / "run")
    names = {path.name for path in (tmp_path / "run").iterdir()}
    assert names >= {"model.yaml", "run.json", "front.csv", "validation.csv", "report.html"}
    assert json.loads((tmp_path / "run" / "run.json").read_text()) == run.to_dict()
    assert optimize(load_model(tmp_path / "run" / "model.yaml"), budget=4).front == run.front


def test_another_run_is_never_overwritten(tmp_path):
    optimize(MODEL, budget=4, out=tmp_path)
    before = (tmp_path / "run.json").read_bytes()
    with pytest.raises(BufoptError, match="not empty"):
        optimize(MODEL, budget=5, out=tmp_path)
    assert (tmp_path / "run.json").read_bytes() == before


def test_an_optuna_study_survives_a_kill_grows_and_is_never_worse(tmp_path):
    options = {"budget": 12, "search": "optuna", "out": tmp_path}
    optimize(MODEL, trials=60, **options)
    storage = JournalStorage(JournalFileBackend(str(tmp_path / JOURNAL_NAME)))
    optuna.load_study(study_name="bufopt", storage=storage).ask()
    with (tmp_path / JOURNAL_NAME).open("a") as journal:
        journal.write('{"op_code": 4, "wor')
    (tmp_path / f"{JOURNAL_NAME}.lock").symlink_to(tmp_path / JOURNAL_NAME)

    run = optimize(MODEL, trials=100, **options)
    states = [trial.state.name for trial in trials_in(tmp_path)]
    assert (states.count("COMPLETE"), states.count("FAIL"), len(states)) == (100, 1, 101)
    for point in optimize(MODEL, budget=12, search="marginal").front[:-1]:
        assert any(
            each.cost <= point.cost and each.throughput >= point.throughput - 1e-9
            for each in run.front
        )
    with pytest.raises(BufoptError, match="another model, goal"):
        optimize(MODEL, **{**options, "budget": 13})
