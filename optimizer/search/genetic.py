"""`--search optuna`: NSGA-II over all decisions, starting from the integer search's front."""

import math
import warnings
from pathlib import Path

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, IntDistribution
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock, JournalStorage
from optuna.trial import TrialState

from evaluators.arrays import Ints
from optimizer.model import Kind
from optimizer.search.front import spread
from optimizer.search.space import COST_SLACK, Space
from optimizer.search.task import Task

STUDY_NAME = "bufopt"
# Optuna's own default for NSGA-II.
_POPULATION = 50


def genetic_search(
    task: Task, seeds: list[Ints], trials: int, seed: int, journal: Path | None
) -> list[Ints]:
    """Bring the study up to `trials` finished trials, and return the points of all of them."""
    space = task.space
    names = _parameter_names(space)
    ranges: dict[str, BaseDistribution] = {
        name: IntDistribution(low, high, step=step)
        for name, low, high, step in zip(
            names,
            space.low.tolist(),
            _highest(task, seeds).tolist(),
            space.step.tolist(),
            strict=True,
        )
    }
    study = _open_study(journal, seed)
    finished = len(study.get_trials(deepcopy=False, states=[TrialState.COMPLETE]))
    if finished < _POPULATION:
        for at in spread(len(seeds), min(_POPULATION, trials)):
            study.enqueue_trial(
                dict(zip(names, seeds[at].tolist(), strict=True)), skip_if_exists=True
            )

    for done in range(finished, trials):
        if task.clock.expired():
            break
        trial = study.ask(ranges)
        point = np.array([trial.params[name] for name in names], dtype=np.int64)
        study.tell(trial, _score(task, trial, point))
        task.clock.report((done + 1) / trials)
    return [
        np.array([trial.params[name] for name in names], dtype=np.int64)
        for trial in study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])
    ]


def _score(task: Task, trial: optuna.Trial, point: Ints) -> tuple[float, float]:
    """Throughput and cost. Every trial sets every constraint, or it would count as feasible."""
    space, budget = task.space, task.objective.budget
    cost, measures = float(space.cost(point)), task.measure([point])
    excess = float(task.objective.excess(measures)[0])
    trial.set_constraint("no steady state", float(math.isinf(excess)))
    trial.set_constraint("wip and lead time", excess if excess < math.inf else 0.0)
    trial.set_constraint("budget", max(cost - budget * COST_SLACK, 0.0) / max(budget, 1e-9))
    trial.set_constraint("places", max(float(space.places(point) - space.max_places), 0.0))
    return float(np.nan_to_num(measures.throughput.mean())), cost


def _parameter_names(space: Space) -> list[str]:
    """They are stored in journals, so they never change."""
    words = {Kind.BUFFER: "buffer"}
    return [
        " ".join(filter(None, [words.get(each.kind, each.kind), each.target, each.upgrade]))
        for each in space.decisions
    ]


def _highest(task: Task, seeds: list[Ints]) -> Ints:
    """Finite ranges that hold every seed, with room to spare."""
    space = task.space
    largest = np.max(seeds, axis=0)
    spare = np.maximum(largest - space.low, int((largest - space.low).mean())) + 4 * space.step
    return np.where(space.is_equipment, space.high, space.snap(largest + spare))


def _open_study(journal: Path | None, seed: int) -> optuna.Study:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    storage = None
    if journal is not None:
        _mend(journal)
        # The default lock is a symbolic link, which ordinary Windows users may not make.
        path = str(journal.resolve())
        storage = JournalStorage(JournalFileBackend(path, JournalFileOpenLock(path)))
    study = optuna.create_study(
        storage=storage,
        study_name=STUDY_NAME,
        directions=["maximize", "minimize"],
        load_if_exists=True,
    )
    with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
        study.set_metric_names(["throughput", "cost"])
    for abandoned in study.get_trials(deepcopy=False, states=[TrialState.RUNNING]):
        study.tell(abandoned.number, state=TrialState.FAIL)
    # The same seed again would only repeat the points that the study already has.
    entropy = np.random.SeedSequence([seed, len(study.get_trials(deepcopy=False))])
    study.sampler = optuna.samplers.NSGAIISampler(
        population_size=_POPULATION, seed=int(entropy.generate_state(1)[0])
    )
    return study


def _mend(journal: Path) -> None:
    """Undo what a kill leaves behind: a lock, and half a line. The caller owns the folder."""
    journal.with_name(f"{journal.name}.lock").unlink(missing_ok=True)
    if journal.exists():
        with journal.open("r+b") as file:
            file.truncate(file.read().rfind(b"\n") + 1)
