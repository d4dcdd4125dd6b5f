"""Bringing a study's folder up to date: run what is missing, save each as it ends, and draw."""

from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Protocol

from evaluators.errors import BufoptError
from evaluators.threads import core_count
from optimizer import wording
from optimizer.errors import SaveError
from optimizer.runs.files import explained
from optimizer.study.cluster import ClusterPool
from optimizer.study.drawing import SUMMARY_NAME, draw
from optimizer.study.folder import (
    SUPERSEDED_NAME,
    StudyFolder,
    claimed,
    with_stored_spellings,
    write_index,
)
from optimizer.study.local import LocalPool
from optimizer.study.result import StudyResult
from optimizer.study.scenarios import Plan, Scenario, document_of
from optimizer.study.task import Outcome, Task


class Pool(Protocol):
    def describe(self, tasks: int) -> str: ...
    def outcomes(self, tasks: Iterator[Task]) -> Iterator[Outcome]: ...
    def close(self) -> None: ...


class Watcher(Protocol):
    def say(self, text: str) -> None: ...
    def begin(self, count: int) -> None: ...
    def ended(self, scenario: Scenario, outcome: Outcome) -> None: ...


def pool_for(workers: int | None, scheduler: str | None, say: Callable[[str], None]) -> Pool:
    if workers is not None and scheduler is not None:
        raise BufoptError("give --workers or --scheduler, not both: a cluster has its own workers.")
    if workers is not None and (not isinstance(workers, int) or workers < 1):
        raise BufoptError(f"--workers: {workers!r} is not a whole number of 1 or more.")
    return LocalPool(workers or core_count()) if scheduler is None else ClusterPool(scheduler, say)


def carry_out(plan: Plan, out: Path, pool: Pool, watcher: Watcher) -> StudyFolder:
    """Raises SaveError if every scenario is saved, but not the summary or the report."""
    with closing(pool), claimed(out):
        try:
            write_index(out, with_stored_spellings(plan, out))
            folder = StudyFolder(out)
            _run_missing(plan, folder, pool, watcher)
        except (BufoptError, OSError) as error:
            cause = error if isinstance(error, BufoptError) else explained(error)
            raise BufoptError(
                f"{cause} The scenarios that have ended are saved; to go on, run the study again "
                f"with --out {out}"
            ) from None
        try:
            draw(folder)
        except OSError as error:
            advice = f"Every scenario is saved; to bring that file up to date: bufopt report {out}"
            raise SaveError(f"{explained(error)} {advice}", StudyResult.of(folder)) from None
    return folder


def _run_missing(plan: Plan, folder: StudyFolder, pool: Pool, watcher: Watcher) -> None:
    study = plan.study
    missing = {
        result.scenario.id: result.scenario
        for result in folder.results()
        if result.needs_running(study.time_limit)
    }
    _tell(watcher.say, folder.count_dropped(), "no longer in the study, kept but not summarized")
    kept = len(plan.scenarios) - len(missing)
    if not missing:
        watcher.say("Nothing to run: every scenario is up to date.")
        return
    if (folder.path / SUMMARY_NAME).exists():
        try:
            draw(folder)  # Or a stop would leave the results of an input that has changed on show.
        except PermissionError as error:
            watcher.say(
                f"Warning: {explained(error)} The study goes on, and tries again at its end."
            )
    watcher.say(
        f"{kept:,} up to date. " * bool(kept)
        + f"Running {wording.plural(len(missing), 'scenario')} on {pool.describe(len(missing))}."
    )
    watcher.begin(len(missing))
    tasks = (
        Task(
            each.id, document_of(study, each.model, each.settings), study.options, study.time_limit
        )
        for each in missing.values()
    )
    set_aside = 0
    for outcome in pool.outcomes(tasks):
        set_aside += folder.save(missing[outcome.id], outcome)
        watcher.ended(missing[outcome.id], outcome)
    _tell(watcher.say, set_aside, f"replaced, and moved to {folder.path / SUPERSEDED_NAME}")


def _tell(say: Callable[[str], None], count: int, fate: str) -> None:
    if count:
        say(f"{wording.plural(count, 'earlier result')}: {fate}.")
