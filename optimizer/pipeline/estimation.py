"""Today's design, for someone who is watching: an estimate at once, and the validation after it."""

from collections.abc import Callable
from dataclasses import replace

from evaluators import methods
from evaluators.bottleneck import bottleneck
from evaluators.result import Evaluation, Settings
from optimizer.model import Model

# Where no decomposition fits, a simulation of a few hundredths of a second stands in.
_GLANCE = Settings(precision=0.02, effort=0.002)


def estimate(model: Model) -> Evaluation:
    """By `fast`. Its warnings are left to the validation."""
    return replace(_evaluate(model, "fast", _GLANCE), warnings=())


def validate(model: Model, progress: Callable[[float], None]) -> Evaluation:
    """The figures of `evaluate`, without its further runs with no buffers and unlimited ones."""
    return _evaluate(model, "accurate", Settings(progress=progress))


def _evaluate(model: Model, method: str, settings: Settings) -> Evaluation:
    plant = model.plant_for(model.today)
    result = methods.evaluate(plant, model.today, method, settings)
    return replace(result, extras={**result.extras, "bottleneck": bottleneck(plant, result)})
