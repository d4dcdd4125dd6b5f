"""Saving a run: its folder is checked first, written whole, and never over another run."""

import os
import re
import secrets
import tempfile
import time
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from evaluators.errors import BufoptError
from optimizer.errors import SaveError
from optimizer.model import Model, dump_model
from optimizer.pipeline.request import Request
from optimizer.runs import files, fingerprints
from optimizer.runs.result import FORMAT, Run
from optimizer.runs.stored import MODEL_NAME, RUN_NAME, read_stored, stored_model

JOURNAL_NAME = "optuna.journal"
_REQUEST_NAME = "optuna.json"


def slug(name: str) -> str:
    """Safe in a file's name on any system, and short enough for the paths of Windows."""
    return re.sub(r"[^a-z0-9]+", "-", name.lower())[:40].strip("-") or "run"


def new_folder_name(name: str) -> Path:
    """Under `results/`. The random end keeps apart runs that start in the same second."""
    return Path("results") / f"{slug(name)}-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}"


def run_files(run: dict[str, Any], model: Model) -> dict[str, str | bytes]:
    """The whole content of a run's folder, `run.json` last."""
    from optimizer.report import report_files

    drawn = report_files(run, model)
    return {MODEL_NAME: dump_model(model), **drawn, RUN_NAME: files.json_text(run)}


class RunFolder:
    """Checks the place before the work begins. Only an Optuna study may go on in a used folder,
    and only for the same model, goal, method and seed."""

    def __init__(self, path: Path, request: Request) -> None:
        self._path, self._request = path, request
        self._stack, self._owned = ExitStack(), False

    def __enter__(self) -> Self:
        try:
            self._check()
        except BaseException as error:
            self._stack.close()
            if isinstance(error, OSError):
                cause = files.explained(error)
                raise BufoptError(f"{cause} Name another folder with --out.") from None
            raise
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def journal(self) -> Path:
        """From here on the folder exists, so that a study survives a kill."""
        if not self._owned:
            self._path.resolve().mkdir(parents=True, exist_ok=True)
            self._own()
        return self._path / JOURNAL_NAME

    def write(self, run: Run) -> Run:
        """Raises SaveError, which holds the run."""
        try:
            return self._write(run)
        except (OSError, BufoptError) as error:
            cause = files.explained(error) if isinstance(error, OSError) else str(error)
            raise self._unsaved(run, cause) from None
        except Exception as error:
            raise self._unsaved(run, f"its report could not be drawn: {error!r}.") from error

    def _check(self) -> None:
        path = self._path
        files.check_writable(path)
        files.sweep(path.resolve().parent)
        if not path.exists():
            return
        if (path / _REQUEST_NAME).exists() and self._may_go_on():
            self._own()
        else:
            self._check_empty()
            if os.path.lexists(path / files.LOCK_NAME):
                with files.locked(path):
                    pass
        files.sweep(path)

    def _may_go_on(self) -> bool:
        """`auto` may have chosen Optuna and been stopped. It may also choose another search, whose
        answer must not replace a finished one."""
        if self._request.search == "optuna" or self._request.trials is not None:
            return True
        return self._request.search == "auto" and not (self._path / RUN_NAME).exists()

    def _check_empty(self) -> None:
        if names := files.names_in(self._path):
            more = ", or add trials to its Optuna study with --search optuna --trials N"
            raise BufoptError(
                f"{self._path} exists and is not empty. Name a new folder with --out"
                f"{more if _REQUEST_NAME in names else ''}."
            )

    def _own(self) -> None:
        self._stack.enter_context(files.locked(self._path))
        marker, wanted = self._path / _REQUEST_NAME, self._fingerprint(self._request.model)
        if not marker.exists():
            self._check_empty()
        found = read_stored(marker).get("request") if marker.exists() else None
        if found != wanted:
            if marker.exists() and not self._differs_only_in_spelling(found):
                raise BufoptError(
                    f"{self._path} holds the Optuna study of another model, goal, method or seed. "
                    "Name a new folder with --out."
                )
            files.write_file(marker, files.json_text({"format": FORMAT, "request": wanted}))
        self._owned = True

    def _differs_only_in_spelling(self, fingerprint: object) -> bool:
        try:
            earlier = stored_model(self._path)
        except BufoptError:
            return False
        same_request = fingerprint == self._fingerprint(earlier)
        return same_request and fingerprints.same_meaning(earlier, self._request.model)

    def _fingerprint(self, model: Model) -> str:
        request = self._request
        return fingerprints.of_trials(model, request.goal, request.method, request.seed)

    def _write(self, run: Run) -> Run:
        path, run = self._path, replace(run, run=str(self._path))
        contents = run_files(run.to_dict(), self._request.model)
        if self._owned:
            files.write_files(path, contents)
        elif not path.exists():
            files.write_folder(path.resolve(), contents)
        else:
            # The user's own folder stays, with its rights and with whoever has it open.
            try:
                with files.locked(path):
                    self._check_empty()
                    files.write_files(path, contents)
            except OSError:
                self._drop_lock()
                raise
            self._drop_lock()
        return run

    def _drop_lock(self) -> None:
        with suppress(OSError):
            (self._path / files.LOCK_NAME).unlink()

    def _unsaved(self, run: Run, cause: str) -> SaveError:
        """With a copy among the temporary files, which often lie on another disk."""
        message = f"the answer could not be saved in {self._path}: {cause}"
        model = self._request.model
        with suppress(OSError):
            spare = Path(tempfile.gettempdir()) / f"bufopt-{new_folder_name(run.name).name}"
            kept = replace(run, run=str(spare))
            contents: files.Contents = {
                MODEL_NAME: dump_model(model),
                RUN_NAME: files.json_text(kept.to_dict()),
            }
            with suppress(Exception):
                contents = run_files(kept.to_dict(), model)
            files.write_folder(spare, contents, private=True)
            return SaveError(f"{message} It is kept in {spare}; move it from there.", kept)
        return SaveError(message, run)
