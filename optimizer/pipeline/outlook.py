"""How much buffers can gain at all, and the best lever where that is little."""

from dataclasses import replace
from typing import Any, NamedTuple

from evaluators.plant.bounds import ceiling_of_buffers
from evaluators.result import Settings
from optimizer.improvement.ranking import best_lever
from optimizer.pipeline.request import Request, Stage
from optimizer.runs.result import Allocation
from optimizer.search.clock import Clock

# Below this, a 10 % change at the bottleneck gains several times what any buffer can.
_LITTLE = 0.02
# The lever only has to be named, so it gets a small share of an evaluation's work.
_ROUGHLY = Settings(precision=0.01, effort=0.02)


class Outlook(NamedTuple):
    buffer_potential: float | None
    best_lever: dict[str, Any] | None


def outlook(request: Request, today: Allocation | None, clock: Clock) -> Outlook:
    """`today` is the model's own design, or where it gives none the lowest one."""
    model, found = request.model, today and today.validation
    if not found or not found.throughput > 0 or not len(model.plant.buffers):
        return Outlook(None, None)
    plant = model.plant_for(model.today)
    top = ceiling_of_buffers(plant, model.today)
    potential = max(top / found.throughput - 1, 0.0)
    if potential >= _LITTLE or clock.expired():
        return Outlook(potential, None)
    lever = best_lever(plant, model.today, replace(_ROUGHLY, seed=request.entropy(Stage.OUTLOOK)))
    return Outlook(potential, lever.to_dict() if lever else None)
