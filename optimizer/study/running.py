"""Bringing a study's folder up to date: run what is missing, save each as it ends, and draw."""

from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Protocol

from evaluators.errors import BufoptError
from optimizer import wording
from optimizer.study.drawing import SUMMARY_NAME, draw
from optimizer.study.folder import SUPERSEDED_NAME, StudyFolder, claimed, write_index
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


def run_study(plan: Plan, out: Path, pool: Pool, watcher: Watcher) -> StudyFolder:
    with closing(pool), claimed(out):
        try:
            write_index(out, plan)
            folder = StudyFolder(out)
            _run_missing(plan, folder, pool, watcher)
            draw(folder)
        except (BufoptError, OSError) as error:
            cause = f"{out}: {error.strerror or error}." if isinstance(error, OSError) else error
            raise BufoptError(
                f"{cause} The scenarios that have ended are saved; to go on, run the study again "
                f"with --out {out}"
            ) from None
    return folder


def _run_missing(plan: Plan, folder: StudyFolder, pool: Pool, watcher: Watcher) -> None:
    missing = {
        result.scenario.id: result.scenario
        for result in folder.results()
        if result.status in ("pending", "failed")
    }
    _tell(watcher.say, folder.count_dropped(), "no longer in the study, kept but not summarized")
    kept = len(plan.scenarios) - len(missing)
    if not missing:
        watcher.say("Nothing to run: every scenario is up to date.")
        return
    if (folder.path / SUMMARY_NAME).exists():
        draw(folder)  # Or a stop would leave the results of an input that has changed on show.
    watcher.say(
        f"{kept:,} up to date. " * bool(kept)
        + f"Running {wording.plural(len(missing), 'scenario')} on {pool.describe(len(missing))}."
    )
    watcher.begin(len(missing))
    study, set_aside = plan.study, 0
    tasks = (
        Task(each.id, document_of(study, each.model, each.settings), study.options)
        for each in missing.values()
    )
    for outcome in pool.outcomes(tasks):
        set_aside += folder.save(missing[outcome.id], outcome)
        watcher.ended(missing[outcome.id], outcome)
    _tell(watcher.say, set_aside, f"replaced, and moved to {folder.path / SUPERSEDED_NAME}")


def _tell(say: Callable[[str], None], count: int, fate: str) -> None:
    if count:
        say(f"{wording.plural(count, 'earlier result')}: {fate}.")
