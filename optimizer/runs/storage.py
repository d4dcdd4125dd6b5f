"""A run's folder: written whole, and never over another run."""

import hashlib
import json
import os
import re
import secrets
import time
from contextlib import ExitStack
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Self

from evaluators.errors import BufoptError
from optimizer.model import Model, dump_model
from optimizer.pipeline.request import Request
from optimizer.runs.files import LOCK_NAME, json_text, locked, write_file, write_folder
from optimizer.runs.result import FORMAT, Run

JOURNAL_NAME = "optuna.journal"
_REQUEST_NAME = "optuna.json"


def new_folder_name(name: str) -> Path:
    """Under `results/`. The random end keeps apart runs that start in the same second."""
    slug = re.sub(r"[^a-z0-9]+", "-", name.lower())[:40].strip("-") or "run"
    return Path("results") / f"{slug}-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}"


def run_files(run: dict[str, Any], model: Model) -> dict[str, str | bytes]:
    """The whole content of a run's folder, `run.json` last."""
    from optimizer.report import report_files

    return {"model.yaml": dump_model(model), **report_files(run, model), "run.json": json_text(run)}


def read_stored(path: Path) -> dict[str, Any]:
    """A JSON file of a run or a study, if this version understands its format."""
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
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


class RunFolder:
    """Checks the place before the work begins. Only an Optuna study may go on in a used folder,
    and only for the same model, goal, method and seed."""

    def __init__(self, path: Path, request: Request) -> None:
        self._path, self._request = path, request
        self._stack, self._owned = ExitStack(), False
        identity = [request.model.document, asdict(request.goal), request.method, request.seed]
        self._fingerprint = hashlib.sha256(json.dumps(identity, default=str).encode()).hexdigest()

    def __enter__(self) -> Self:
        path = self._path
        if path.exists() and not (
            path.is_dir() and all(each.name == LOCK_NAME for each in path.iterdir())
        ):
            if not (path / _REQUEST_NAME).exists() or self._request.search not in (
                "auto",
                "optuna",
            ):
                raise BufoptError(f"{path} exists and is not empty. Name a new folder with --out.")
            self._own()
        else:
            parent = next(each for each in (path, *path.absolute().parents) if each.exists())
            if not (parent.is_dir() and os.access(parent, os.W_OK)):
                raise BufoptError(f"{path} cannot be written. Name another folder with --out.")
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def journal(self) -> Path:
        """From here on the folder exists, so that a study survives a kill."""
        if not self._owned:
            self._path.mkdir(parents=True, exist_ok=True)
            self._own()
        return self._path / JOURNAL_NAME

    def _own(self) -> None:
        self._stack.enter_context(locked(self._path))
        self._owned, marker = True, self._path / _REQUEST_NAME
        if not marker.exists():
            write_file(marker, json_text({"format": FORMAT, "request": self._fingerprint}))
        elif read_stored(marker).get("request") != self._fingerprint:
            raise BufoptError(
                f"{self._path} holds the Optuna study of another model, goal, method or seed. "
                "Name a new folder with --out."
            )

    def write(self, run: Run) -> Run:
        run = replace(run, run=str(self._path))
        files = run_files(run.to_dict(), self._request.model)
        # The working directory cannot be swapped for another folder.
        if self._owned or self._path.resolve() == Path.cwd():
            for name, content in files.items():
                write_file(self._path / name, content)
        else:
            write_folder(self._path.resolve(), files)
        return run
