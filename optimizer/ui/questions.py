"""Asking `optimize` or `improve`, in a worker process that can be stopped at any moment."""

import os
import shlex
import subprocess
import threading
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import optimizer
from evaluators.errors import BufoptError
from evaluators.threads import thread_count
from optimizer import wording
from optimizer.errors import SaveError
from optimizer.model import Model
from optimizer.notebook.progress import Progress
from optimizer.report import report_files
from optimizer.report.pictures import front_designs
from optimizer.runs.result import Run
from optimizer.runs.storage import new_folder_name
from optimizer.runs.stored import MODEL_NAME
from optimizer.ui.drafts import Draft
from optimizer.workers import Worker, WorkerDiedError


class Aim(NamedTuple):
    title: str
    amount: str = ""
    """What its one field asks for."""


AIMS = {
    "spend": Aim("Most output for new money", "Money to add to today’s line"),
    "budget": Aim("Most output within a budget", "Cost in all, today’s included"),
    "target": Aim("Least cost for a target", "Throughput to reach"),
    "part_value": Aim("Most profit", "Value of a part"),
    "front": Aim("Show me the trade-off"),
}
OPTIONS = {
    "margin": "Margin on a part",
    "hours_per_year": "Hours worked a year",
    "demand": "Demand in a shift",
    "confidence": "Chance of the target",
    "max_places": "Most places",
    "max_wip": "Most WIP",
    "max_lead_time": "Longest lead time",
    "time_limit": "Time limit",
}


@dataclass(frozen=True, eq=False)
class Answer:
    draft: Draft
    model: Model
    options: Mapping[str, str]
    run: Run
    save_error: str

    @property
    def title(self) -> str:
        aims = (
            f"{key.replace('_', ' ')} {self.options[key]}" for key in AIMS if key in self.options
        )
        title = next(aims, "trade-off")
        return title[0].upper() + title[1:]

    def file(self, name: str) -> str | bytes:
        """Drawn afresh, so it can be had even if the folder could not be written."""
        return report_files(self.run.to_dict(), self.model)[name]

    def model_with(self, design: int) -> Model:
        """The user's model, in which one of the run's `front_designs` is today's."""
        picked = asdict(front_designs(self.run)[design].design)
        return self.draft.built(self.draft.document).with_design(picked)

    @property
    def command(self) -> str:
        """Which repeats it, from the folder where the page was started."""
        words = ["bufopt", "optimize", f"{self.run.run}/{MODEL_NAME}"]
        for key, value in self.options.items():
            words += [f"--{key.replace('_', '-')}", value]
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def first_question(model: Model | None) -> dict[str, str]:
    """The form, filled in with the model's own goal."""
    goal = (model and model.document.get("goal")) or {}
    given = {key: str(value) for key, value in goal.items() if value is not None}
    if model and isinstance(goal.get("target"), int | float):
        factor, per = wording.display_rate(model.time_unit)
        given["target"] = f"{goal['target'] * factor:.12g}{per}"
    usual = "spend" if model and model.has_baseline else "budget"
    return {**given, "aim": next((aim for aim in AIMS if aim in given), usual)}


def hint(aim: str, shown: Draft) -> str:
    """Today's figure, which shows the scale and the unit of what is asked for."""
    model = shown.model
    if model and aim == "budget":
        return f"today {wording.money(model.cost(model.today), model.currency)}"
    if model and aim == "target" and shown.best:
        return f"today {wording.rate(shown.best.throughput, model.time_unit)}"
    return model.currency if model else ""


class Asker:
    """One question at a time."""

    def __init__(self) -> None:
        self.progress: tuple[str, float] | None = None
        """None while no question is under way."""
        self.problem = ""
        self._worker: Worker | None = None
        self._thread: threading.Thread | None = None
        self._stopped = False

    def ask(self, draft: Draft, form: Mapping[str, str], done: Callable[[Answer], None]) -> None:
        aim = form["aim"]
        options = {key: text for key in (aim, *OPTIONS) if (text := form.get(key, "").strip())}
        if aim != "target":
            options.pop("confidence", None)
        if AIMS[aim].amount and aim not in options:
            self.problem = f"Fill in “{AIMS[aim].amount}”."
            return
        # The form shows the model's own goal, so what has been cleared there must not come back.
        model = draft.built({key: each for key, each in draft.document.items() if key != "goal"})
        if aim == "target" and options[aim].replace(".", "", 1).isdecimal():
            # In the unit in which the page shows throughputs, which may not be the model's.
            options[aim] += wording.display_rate(model.time_unit)[1]

        def keep(answer: tuple[Run, str]) -> None:
            done(Answer(draft, model, options, *answer))

        self._start(keep, _optimize, model, options)

    def rank_levers(self, draft: Draft, done: Callable[[Any], None]) -> None:
        self._start(done, _improve, draft.model)

    def warm_up(self) -> None:
        """Start the worker while the user is still typing."""
        if self.progress is None and not (self._worker and self._worker.alive):
            self._worker = self._new_worker()

    def stop(self) -> None:
        if self._worker and self._thread and self.progress:
            self._stopped = True
            self._worker.kill()
            self._thread.join()

    def close(self) -> None:
        self.stop()
        if self._worker:
            self._worker.kill()
            self._worker.close()

    def _new_worker(self) -> Worker:
        if self._worker:
            self._worker.close()
        return Worker(thread_count(), preload=[__name__, optimizer.optimize.__module__])

    def _start(self, done: Callable[[Any], None], *call: Any) -> None:
        if self.progress is not None:
            return
        self.warm_up()
        worker = self._worker
        assert worker
        self.progress, self.problem, self._stopped = ("Starting", 0.0), "", False

        def report(stage: str, share: float) -> None:
            self.progress = stage, round(share, 2)

        def work() -> None:
            try:
                done(worker.call(*call, progress=report))
            except WorkerDiedError as error:
                self.problem = "Stopped." if self._stopped else f"The search ended {error}."
            except BufoptError as error:
                self.problem = str(error)
            finally:
                self.progress = None

        self._thread = threading.Thread(target=work, daemon=True)
        self._thread.start()


def _optimize(model: Model, options: Any, progress: Progress) -> tuple[Run, str]:
    out = new_folder_name(model.name)
    try:
        return optimizer.optimize(model, **options, out=out, progress=progress), ""
    except SaveError as error:
        return error.result, str(error)


def _improve(model: Model, progress: Progress) -> Any:
    return optimizer.improve(model, progress=progress)
