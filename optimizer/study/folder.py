"""A study's folder: `study.json`, and beside it a folder for each scenario that has ended."""

import itertools
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from evaluators.errors import BufoptError
from optimizer.runs import files
from optimizer.runs.result import FORMAT
from optimizer.runs.storage import read_stored
from optimizer.study.scenarios import Plan, Scenario
from optimizer.study.task import Outcome

INDEX_NAME = "study.json"
SUPERSEDED_NAME = "superseded"
_RECORD_NAME = "scenario.json"


class Result(NamedTuple):
    scenario: Scenario
    status: str
    """That of an outcome, or "pending"."""
    message: str | None = None
    run: dict[str, Any] | None = None


@contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Make or lock a study's folder. Any other folder is refused before it is touched."""
    if path.exists() and not path.is_dir():
        raise BufoptError(f"{path} is a file. Name a folder with --out.")
    names = _names_in(path) if path.exists() else set()
    if INDEX_NAME in names:
        StudyFolder(path)
    elif any(name != files.LOCK_NAME and not _is_partial(name) for name in names):
        raise BufoptError(f"{path} is not empty, and holds no study. Name a new folder with --out.")
    path.mkdir(parents=True, exist_ok=True)
    with files.locked(path):
        for left_over in (path / name for name in _names_in(path) if _is_partial(name)):
            if left_over.is_dir():
                shutil.rmtree(left_over)
            else:
                left_over.unlink(missing_ok=True)
        yield


def _names_in(folder: Path) -> set[str]:
    return {entry.name for entry in folder.iterdir()}


def _is_partial(name: str) -> bool:
    return name.startswith(".") and name.endswith(files.PARTIAL_SUFFIX)


def write_index(path: Path, plan: Plan) -> None:
    study = plan.study
    index = {
        "format": FORMAT,
        "name": study.name,
        "models": {
            file: {"name": model.name, "time_unit": model.time_unit}
            for file, model in study.models.items()
        },
        "goal": study.goal,
        "vary": study.vary,
        "options": study.options._asdict(),
        "warnings": plan.warnings,
        "scenarios": [scenario._asdict() for scenario in plan.scenarios],
    }
    files.write_file(path / INDEX_NAME, files.json_text(index))


class StudyFolder:
    """The study as last started, which needs neither its file nor its models."""

    def __init__(self, path: Path) -> None:
        self.path, index = path, read_stored(path / INDEX_NAME)
        try:
            self.name: str = index["name"]
            self.models: dict[str, dict[str, Any]] = index["models"]
            self.goal: dict[str, Any] = index["goal"]
            self.vary: dict[str, list[Any]] = index["vary"]
            self.options: dict[str, Any] = index["options"]
            self.warnings: list[str] = index["warnings"]
            self.scenarios = [
                Scenario(*(entry[field] for field in Scenario._fields))
                for entry in index["scenarios"]
            ]
        except (KeyError, TypeError):
            raise BufoptError(
                f"{path / INDEX_NAME} is damaged, or was not written by bufopt."
            ) from None

    def results(self) -> Iterator[Result]:
        """In the study's order, and read one at a time."""
        return map(self.result, self.scenarios)

    def result(self, scenario: Scenario) -> Result:
        """What is missing, damaged or from another input counts as pending."""
        folder = self.path / scenario.id
        record = _record_in(folder)
        if record and record["fingerprint"] == scenario.fingerprint:
            run = _stored(folder / "run.json") if record["status"] == "done" else None
            whole = all((folder / name).exists() for name in record["files"])
            if whole and (record["status"] != "done" or (run and "recommended" in run)):
                return Result(scenario, record["status"], record["message"], run)
        return Result(scenario, "pending")

    def save(self, scenario: Scenario, outcome: Outcome) -> bool:
        """Returns whether an earlier folder of the scenario had to be set aside."""
        record = {
            "format": FORMAT,
            **scenario._asdict(),
            "status": outcome.status,
            "message": outcome.message,
            "files": list(outcome.files),
        }
        folder = self.path / scenario.id
        set_aside = self._make_way(folder)
        files.write_folder(folder, {**outcome.files, _RECORD_NAME: files.json_text(record)})
        return set_aside

    def count_dropped(self) -> int:
        """Folders of scenarios that are no longer in the study. They stay, in case they return."""
        others = _names_in(self.path) - {scenario.id for scenario in self.scenarios}
        return sum((self.path / name / _RECORD_NAME).exists() for name in others)

    def _make_way(self, folder: Path) -> bool:
        """Only a failure is deleted, and only if nobody has put anything into its folder."""
        if not folder.exists():
            return False
        record = _record_in(folder)
        failed = record and record["status"] == "failed"
        if record and failed and _names_in(folder) <= {*record["files"], _RECORD_NAME}:
            shutil.rmtree(folder.rename(folder.with_name(f".{folder.name}{files.PARTIAL_SUFFIX}")))
            return False
        shelf = self.path / SUPERSEDED_NAME
        shelf.mkdir(exist_ok=True)
        places = (shelf / f"{folder.name}.{number}" for number in itertools.count(1))
        folder.rename(next(place for place in places if not place.exists()))
        return True


def _record_in(folder: Path) -> dict[str, Any] | None:
    record = _stored(folder / _RECORD_NAME)
    return (
        record
        if record and record.keys() >= {"fingerprint", "status", "message", "files"}
        else None
    )


def _stored(path: Path) -> dict[str, Any] | None:
    try:
        return read_stored(path)
    except BufoptError:
        return None
