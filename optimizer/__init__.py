"""bufopt as a library.

These names, and the fields of what they return, are the public interface. Each is imported on
first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from evaluators.errors import BufoptError
    from optimizer.errors import InfeasibleError, SaveError
    from optimizer.evaluation import evaluate
    from optimizer.improvement.ranking import improve
    from optimizer.improvement.result import Improvement
    from optimizer.model import Model, load_model
    from optimizer.model.logs.library import fit
    from optimizer.model.logs.result import Fit
    from optimizer.notebook.evaluation import Evaluation
    from optimizer.pipeline.optimization import optimize
    from optimizer.runs.redraw import load_run
    from optimizer.runs.result import Run
    from optimizer.study.library import run_study
    from optimizer.study.result import StudyResult

__all__ = [
    "BufoptError",
    "Evaluation",
    "Fit",
    "Improvement",
    "InfeasibleError",
    "Model",
    "Run",
    "SaveError",
    "StudyResult",
    "evaluate",
    "fit",
    "improve",
    "load_model",
    "load_run",
    "optimize",
    "run_study",
]

_HOMES = {
    "BufoptError": "evaluators.errors",
    "Evaluation": "optimizer.notebook.evaluation",
    "Fit": "optimizer.model.logs.result",
    "Improvement": "optimizer.improvement.result",
    "InfeasibleError": "optimizer.errors",
    "Model": "optimizer.model",
    "Run": "optimizer.runs.result",
    "SaveError": "optimizer.errors",
    "StudyResult": "optimizer.study.result",
    "evaluate": "optimizer.evaluation",
    "fit": "optimizer.model.logs.library",
    "improve": "optimizer.improvement.ranking",
    "load_model": "optimizer.model",
    "load_run": "optimizer.runs.redraw",
    "optimize": "optimizer.pipeline.optimization",
    "run_study": "optimizer.study.library",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
