"""bufopt as a library: `load_model`, `evaluate` and `optimize`.

These names, and the fields of what they return, are the public interface. Each is imported on
first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from evaluators.errors import BufoptError
    from optimizer.errors import InfeasibleError
    from optimizer.evaluation import evaluate
    from optimizer.model import load_model
    from optimizer.pipeline.optimization import optimize

__all__ = ["BufoptError", "InfeasibleError", "evaluate", "load_model", "optimize"]

_HOMES = {
    "BufoptError": "evaluators.errors",
    "InfeasibleError": "optimizer.errors",
    "evaluate": "optimizer.evaluation",
    "load_model": "optimizer.model",
    "optimize": "optimizer.pipeline.optimization",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
