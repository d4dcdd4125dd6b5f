"""What a worker is given and what it gives back. Neither refers to a file."""

import traceback
from typing import Any, Literal, NamedTuple

from evaluators.errors import BufoptError
from optimizer.errors import InfeasibleError
from optimizer.model import build_model, dump_model
from optimizer.pipeline.request import Request
from optimizer.study.definition import Options


class Task(NamedTuple):
    id: str
    document: dict[str, Any]
    options: Options
    time_limit: float | None = None


class Outcome(NamedTuple):
    id: str
    status: Literal["done", "infeasible", "failed"]
    message: str | None
    files: dict[str, str | bytes]
    cut_short_at: float | None = None
    """The time limit, if it ended the work early."""


def solve_task(task: Task) -> Outcome:
    from optimizer.pipeline import solving
    from optimizer.runs import storage
    from optimizer.search.clock import Clock

    clock = Clock(task.time_limit)

    def ended(status: Literal["done", "infeasible"], message: str | None, files: Any) -> Outcome:
        return Outcome(
            task.id, status, message, files, task.time_limit if clock.cut_short else None
        )

    try:
        model = build_model(task.document)
        run = solving.solve(Request(model, model.goal, *task.options), clock)
        # Named from within the study's folder, which can then be moved.
        files = storage.run_files({**run.to_dict(), "run": task.id}, model)
        return ended("done", None, files)
    except InfeasibleError as error:
        return ended("infeasible", str(error), {"model.yaml": dump_model(model)})
    except BufoptError as error:
        return failure(task, str(error))
    except MemoryError:
        return failure(task, "there is not enough memory for this model with this method.")
    except Exception as error:
        outcome = failure(task, f"an error in bufopt, see error.txt: {error!r}")
        outcome.files["error.txt"] = traceback.format_exc()
        return outcome


def failure(task: Task, message: str) -> Outcome:
    """With the model, so that `bufopt optimize` can repeat the failure."""
    return Outcome(
        task.id, "failed", message, {"model.yaml": dump_model(build_model(task.document))}
    )
