"""`bufopt report`: a folder's report and tables, drawn again from what it stores."""

from pathlib import Path
from typing import Any

from pydantic import ValidationError

from evaluators.errors import BufoptError
from optimizer.model import Kind, Model, load_model
from optimizer.report import REPORT_NAME, report_files
from optimizer.report.designs import all_designs, parse_run
from optimizer.runs.files import write_file
from optimizer.runs.result import Run
from optimizer.runs.storage import read_stored


def redraw(folder: Path) -> Path:
    """Returns the path of the report. No file is touched unless all could be drawn."""
    if not folder.is_dir():
        fault = "is not a folder" if folder.exists() else "does not exist"
        raise BufoptError(f"{folder} {fault}. Name the folder of a run or a study.")
    if (folder / "study.json").exists():
        from optimizer.study import redraw_study

        return redraw_study(folder)
    run_path, model_path = folder / "run.json", folder / "model.yaml"
    stored = read_stored(run_path)
    run, model = _checked(stored, run_path), load_model(model_path)
    if not _belong_together(run, model):
        raise BufoptError(
            f"{run_path} does not have the stations and buffers of {model_path}: one of them was "
            "changed after the run. Run `bufopt optimize` again."
        )
    try:
        files = report_files(stored, model)
    except (ArithmeticError, ValueError):
        raise BufoptError(f"{run_path} is damaged: it holds figures that no run gives.") from None
    for name, content in files.items():
        write_file(folder / name, content)
    return folder / REPORT_NAME


def _checked(stored: dict[str, Any], path: Path) -> Run:
    try:
        return parse_run(stored)
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise BufoptError(
            f"{path} is damaged: {key!r} is missing or wrong. Run `bufopt optimize` again."
        ) from None


def _belong_together(run: Run, model: Model) -> bool:
    names = [station.name for station in model.plant.stations]
    finite = {each.target for _, each in model.decided(Kind.BUFFER) if not each.is_unlimited}
    return (
        [station.name for station in run.stations] == names
        and run.bottleneck in names
        and all(each.design.buffers.keys() == finite for each in all_designs(run))
    )
