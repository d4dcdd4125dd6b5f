"""The `study` command."""

import sys
from contextlib import closing
from pathlib import Path

from rich.console import Group
from rich.table import Table

from evaluators.errors import BufoptError
from evaluators.threads import core_count
from optimizer import wording
from optimizer.cli import terminal
from optimizer.cli.running import SCENARIOS_FAILED
from optimizer.cli.study_progress import StudyProgress
from optimizer.report import REPORT_NAME
from optimizer.runs.storage import new_folder_name
from optimizer.study.cluster import ClusterPool
from optimizer.study.definition import Study, load_study
from optimizer.study.drawing import SUMMARY_NAME
from optimizer.study.folder import StudyFolder
from optimizer.study.local import LocalPool
from optimizer.study.rows import STATUS_WORDS, Row, row_of, tally, varying
from optimizer.study.running import Pool, run_study
from optimizer.study.scenarios import plan_study
from optimizer.study.settings import scenario_text, value_text
from optimizer.study.summary import json_pieces

_MOST_ROWS = 40
_MOST_FAILURES = 5


def study_command(
    file: Path, workers: int | None, scheduler: str | None, out: Path | None, as_json: bool
) -> int:
    if workers is not None and scheduler is not None:
        raise BufoptError("give --workers or --scheduler, not both: a cluster has its own workers.")
    if workers is not None and workers < 1:
        raise BufoptError(f"--workers: {workers} is not a whole number of 1 or more.")
    study = load_study(file)
    with closing(StudyProgress()) as progress:
        progress.say(_size(study))
        plan = plan_study(study)
        for warning in plan.warnings:
            progress.say(f"Warning: {warning}")
        pool: Pool = (
            LocalPool(workers or core_count())
            if scheduler is None
            else ClusterPool(scheduler, progress.say)
        )
        if out is None:
            out = new_folder_name(study.name)
            progress.say(f"If it is stopped, run it again with --out {out} to go on.")
        folder = run_study(plan, out, pool, progress)

    rows = [row_of(result) for result in folder.results()]
    failed = [row for row in rows if row.status == "failed"]
    if as_json:
        sys.stdout.writelines(json_pieces(folder))
        sys.stdout.flush()
    else:
        terminal.show(_show_study(folder, rows, failed))
    return SCENARIOS_FAILED if failed else 0


def _size(study: Study) -> str:
    factors = [f"{len(values):,} of {key}" for key, values in study.vary.items() if len(values) > 1]
    product = " × ".join([wording.plural(len(study.models), "model"), *factors])
    return f"{study.name}: {wording.plural(study.size, 'scenario')} ({product})."


def _show_study(folder: StudyFolder, rows: list[Row], failed: list[Row]) -> Group:
    warned = sum(row.warned for row in rows)
    return terminal.lines(
        terminal.heading(f"{folder.name}, {tally(rows)}"),
        terminal.lines("", _table(folder, rows)) if len(rows) <= _MOST_ROWS else None,
        "",
        *(
            f"Failed: {scenario_text(row.scenario.model, row.scenario.settings)}: {row.message}"
            for row in failed[:_MOST_FAILURES]
        ),
        "What failed is tried again by the next run in this folder." if failed else None,
        f"The summary has warnings for {wording.plural(warned, 'scenario')}." if warned else None,
        f"Summary: {folder.path / SUMMARY_NAME}",
        f"Report: {folder.path / REPORT_NAME}",
    )


def _table(folder: StudyFolder, rows: list[Row]) -> Table:
    keys = list(varying(folder))

    def cells(row: Row) -> list[str]:
        file, settings = row.scenario.model, row.scenario.settings
        throughput = wording.rate(row.throughput, folder.models[file]["time_unit"])
        found = [wording.money(row.cost), f"{row.places:,}", throughput, ""]
        if row.status != "done":
            found = ["", "", "", STATUS_WORDS[row.status]]
        return [file, *(value_text(settings[key]) for key in keys), *found]

    header = ["Model", *keys, "Cost", "Places", "Throughput", ""]
    return terminal.table(header, map(cells, rows), left=(0, len(header) - 1))
