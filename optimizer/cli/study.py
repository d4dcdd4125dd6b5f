"""The `study` command."""

import sys
from contextlib import closing
from pathlib import Path

from rich.console import Group
from rich.table import Table

from optimizer import wording
from optimizer.cli import terminal
from optimizer.cli.running import SCENARIOS_FAILED, even_if_unsaved
from optimizer.cli.study_progress import StudyProgress
from optimizer.report import REPORT_NAME
from optimizer.runs.storage import new_folder_name
from optimizer.study.definition import Study, load_study
from optimizer.study.drawing import SUMMARY_NAME
from optimizer.study.folder import StudyFolder
from optimizer.study.rows import STATUS_WORDS, Row, row_of, tally, varying
from optimizer.study.running import carry_out, pool_for
from optimizer.study.scenarios import plan_study
from optimizer.study.settings import scenario_text, value_text
from optimizer.study.summary import json_pieces

# About a screenful. The summary has the rest.
_MOST_ROWS = 40
_MOST_FAILURES = 5


def study_command(
    file: Path,
    workers: int | None,
    scheduler: str | None,
    out: Path | None,
    as_json: bool,
    time_limit: str | None = None,
    sheet: str | None = None,
) -> int:
    study = load_study(file, time_limit, sheet)
    path = out or new_folder_name(study.name)
    with (
        even_if_unsaved(lambda _: _show(StudyFolder(path), as_json)),
        closing(StudyProgress()) as progress,
    ):
        progress.say(_size(study))
        plan = plan_study(study)
        for warning in plan.warnings:
            progress.say(f"Warning: {warning}")
        pool = pool_for(workers, scheduler, progress.say)
        if out is None:
            progress.say(f"If it is stopped, run it again with --out {path} to go on.")
        folder = carry_out(plan, path, pool, progress)
    return _show(folder, as_json)


def _show(folder: StudyFolder, as_json: bool) -> int:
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
    keys, spends = list(varying(folder)), any(row.spend is not None for row in rows)

    def cells(row: Row) -> list[str]:
        file, settings = row.scenario.model, row.scenario.settings
        unit, currency = folder.models[file]["time_unit"], folder.models[file].get("currency", "")
        money = [row.cost, *[row.new_cost or 0] * spends]
        found = [wording.money(each, currency) for each in money]
        found += [f"{row.places:,}", wording.rate(row.throughput, unit), row.extras]
        if row.status != "done":
            found = [*[""] * (len(found) - 1), STATUS_WORDS[row.status]]
        return [file, *(value_text(settings[key]) for key in keys), *found]

    header = ["Model", *keys, "Cost", *["New money"] * spends, "Places", "Throughput", ""]
    return terminal.table(header, map(cells, rows), left=(0, len(header) - 1))
