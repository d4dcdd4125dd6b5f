"""`run_study`."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from optimizer.notebook.progress import Progress, with_progress_bar
from optimizer.runs.storage import new_folder_name
from optimizer.study.definition import load_study
from optimizer.study.result import StudyResult
from optimizer.study.running import carry_out, pool_for
from optimizer.study.scenarios import Scenario, plan_study
from optimizer.study.task import Outcome


@with_progress_bar
def run_study(
    study: str | PathLike[str] | Mapping[str, Any],
    *,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit: float | str | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Optimize every scenario of a study, and save each as it ends.

    Parameters
    ----------
    study
        The path of a study's file, or the same keys in a dict. There `models` may also hold
        whatever `load_model` takes or returns.
    out
        The study's folder, by default a new one under `results/`. In the folder of an earlier
        call, only what is missing or has changed runs.
    workers
        How many processes to start, by default one for each core.
    scheduler
        The address of a Dask cluster to run on instead.
    time_limit
        For each scenario: seconds, or text such as "2 min". It replaces the study's own.
    progress
        Called with a stage's name and the share of the scenarios that have ended.

    Returns
    -------
    Every scenario with its status. One that fails or cannot meet its goal raises nothing.
    """
    plan = plan_study(load_study(study, time_limit))
    folder = new_folder_name(plan.study.name) if out is None else Path(out)
    watcher = _Counter(progress)
    try:
        pool = pool_for(workers, scheduler, watcher.say)
        return StudyResult.of(carry_out(plan, folder, pool, watcher))
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(
            f"The scenarios that have ended are saved. Go on with out={str(folder)!r}."
        )
        raise


class _Counter:
    def __init__(self, progress: Progress | None) -> None:
        self._progress = progress or (lambda stage, share: None)
        self._ended, self._count = 0, 1

    def say(self, text: str) -> None:
        self._progress(text, self._ended / self._count)

    def begin(self, count: int) -> None:
        self._count = count

    def ended(self, scenario: Scenario, outcome: Outcome) -> None:
        self._ended += 1
        self.say(f"{self._ended:,} of {self._count:,} scenarios")
