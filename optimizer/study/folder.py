"""A study's folder: `study.json`, and beside it a folder for each scenario that has ended."""

import itertools
import math
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from evaluators.errors import BufoptError
from optimizer.model import build_model
from optimizer.runs import files, fingerprints
from optimizer.runs.result import FORMAT
from optimizer.runs.stored import read_stored, stored_model
from optimizer.study.scenarios import Plan, Scenario, document_of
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
    cut_short_at: float | None = None

    def needs_running(self, time_limit: float | None) -> bool:
        """A time limit matters only to a scenario that it has cut short, and only if it grows."""
        has_more_time = self.cut_short_at and (time_limit or math.inf) > self.cut_short_at
        return self.status in ("pending", "failed") or bool(has_more_time)


@contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Make or lock a study's folder. Any other folder is refused before it is touched."""
    if path.exists() and not path.is_dir():
        raise BufoptError(f"{path} is a file. Name a folder with --out.")
    names = files.names_in(path) if path.exists() else set()
    if INDEX_NAME in names:
        StudyFolder(path)
    elif names:
        raise BufoptError(f"{path} is not empty, and holds no study. Name a new folder with --out.")
    files.check_writable(path)
    path.mkdir(parents=True, exist_ok=True)
    with files.locked(path):
        files.sweep(path)
        yield


def with_stored_spellings(plan: Plan, path: Path) -> Plan:
    """A scenario keeps its stored fingerprint if its model is only spelled differently now, as
    when another release read the same table."""
    study = plan.study

    def kept(scenario: Scenario) -> Scenario:
        record = _record_in(path / scenario.id)
        if not record or record["fingerprint"] == scenario.fingerprint:
            return scenario
        with suppress(BufoptError):
            earlier = stored_model(path / scenario.id)
            model = build_model(document_of(study, scenario.model, scenario.settings))
            if (
                record["fingerprint"] == fingerprints.of_scenario(earlier, study.options)
                and earlier.goal == model.goal
                and fingerprints.same_meaning(earlier, model)
            ):
                return scenario._replace(fingerprint=record["fingerprint"])
        return scenario

    return replace(plan, scenarios=list(map(kept, plan.scenarios)))


def write_index(path: Path, plan: Plan) -> None:
    study = plan.study
    index = {
        "format": FORMAT,
        "name": study.name,
        "models": {
            file: {"name": model.name, "time_unit": model.time_unit, "currency": model.currency}
            for file, model in study.models.items()
        },
        "goal": study.goal,
        "vary": study.vary,
        "options": study.options._asdict(),
        "time_limit": study.time_limit,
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
            self.time_limit: float | None = index.get("time_limit")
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
                return Result(
                    scenario, record["status"], record["message"], run, record.get("cut_short_at")
                )
        return Result(scenario, "pending")

    def save(self, scenario: Scenario, outcome: Outcome) -> bool:
        """Returns whether an earlier folder of the scenario had to be set aside."""
        record = {
            "format": FORMAT,
            **scenario._asdict(),
            "status": outcome.status,
            "message": outcome.message,
            "files": list(outcome.files),
            "cut_short_at": outcome.cut_short_at,
        }
        folder = self.path / scenario.id
        set_aside = self._make_way(folder)
        files.write_folder(folder, {**outcome.files, _RECORD_NAME: files.json_text(record)})
        return set_aside

    def count_dropped(self) -> int:
        """Folders of scenarios that are no longer in the study. They stay, in case they return."""
        others = files.names_in(self.path) - {scenario.id for scenario in self.scenarios}
        return sum((self.path / name / _RECORD_NAME).exists() for name in others)

    def _make_way(self, folder: Path) -> bool:
        """Only a failure is deleted, and only if nobody has put anything into its folder."""
        if not folder.exists():
            return False
        record = _record_in(folder)
        failed = record and record["status"] == "failed"
        if record and failed and files.names_in(folder) <= {*record["files"], _RECORD_NAME}:
            files.move(folder, doomed := files.partial_beside(folder))
            shutil.rmtree(doomed)
            return False
        shelf = self.path / SUPERSEDED_NAME
        shelf.mkdir(exist_ok=True)
        places = (shelf / f"{folder.name}.{number}" for number in itertools.count(1))
        files.move(folder, next(place for place in places if not place.exists()))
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
