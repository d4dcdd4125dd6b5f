"""Reading a stored run back, whichever release wrote it."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from evaluators.errors import BufoptError
from optimizer.model import Kind, Model, ModelError, build_model, load_model
from optimizer.runs.result import FORMAT, Run

RUN_NAME, MODEL_NAME = "run.json", "model.yaml"


def read_stored(path: Path) -> dict[str, Any]:
    """A JSON file of a run or a study, if this version understands its format."""
    try:
        stored = json.loads(path.read_bytes())
    except OSError as error:
        raise BufoptError(f"{path}: {error.strerror}. Name a folder that bufopt wrote.") from None
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict) or not isinstance(stored.get("format"), int):
        raise BufoptError(f"{path} is damaged, or was not written by bufopt.")
    if stored["format"] > FORMAT:
        raise BufoptError(
            f"{path} has format {stored['format']}, from a newer version of bufopt; this one reads "
            f"up to format {FORMAT}. Upgrade bufopt to open it."
        )
    return stored


def stored_model(folder: Path) -> Model:
    """Exactly as it was written. A user's file has its no-break spaces turned into spaces, but
    here they are part of names."""
    from optimizer.model.plain import plain_document
    from optimizer.model.yaml_text import parse_yaml

    path = folder / MODEL_NAME
    try:
        return build_model(plain_document(parse_yaml(path.read_text("utf-8"))), str(path))
    except (OSError, UnicodeError, ModelError):
        return load_model(path)  # Someone has saved it again, or else this says what is wrong.


def stored_run(folder: Path) -> Run:
    from pydantic import ValidationError

    from optimizer.report.designs import parse_run

    path = folder / RUN_NAME
    try:
        run = parse_run(read_stored(path))
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise BufoptError(
            f"{path} is damaged: {key!r} is missing or wrong. Run `bufopt optimize` again."
        ) from None
    model = stored_model(folder)
    if not _belong_together(run, model):
        raise BufoptError(
            f"{path} does not have the stations and buffers of {folder / MODEL_NAME}: one of them "
            "was changed after the run. Run `bufopt optimize` again."
        )
    return replace(run, model=model)


def _belong_together(run: Run, model: Model) -> bool:
    names = [station.name for station in model.plant.stations]
    finite = {each.target for _, each in model.decided(Kind.BUFFER) if not each.is_unlimited}
    designs = filter(None, [run.recommended, run.baseline, *run.front])
    return (
        [station.name for station in run.stations] == names
        and run.bottleneck in names
        and all(design.buffers.keys() == finite for design in designs)
    )
