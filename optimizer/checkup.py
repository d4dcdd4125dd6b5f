"""`check`: what can be said of a model before evaluating it."""

from dataclasses import dataclass
from typing import Any

from evaluators import methods
from evaluators.plant.bounds import Ceiling, ceiling
from evaluators.plant.flows import visits
from evaluators.plant.lower_bound import lower_bound
from evaluators.plant.stability import check_design
from evaluators.plant.topology import deadlock_cycle, describe_cycle
from evaluators.result import Settings
from optimizer.inputs import naming_the_file
from optimizer.model import Model


@dataclass(frozen=True)
class Checkup:
    model: Model
    ceiling: Ceiling
    bounds: tuple[float, float]
    """Of the throughput, whatever the buffers."""
    objections: dict[str, str | None]
    picks: dict[str, methods.Pick]
    """What `fast` and `accurate` mean here, and what `fast` means in a search."""
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "name": self.model.name,
            "time_unit": self.model.time_unit,
            "model": dict(self.model.document),
            "assumptions": list(self.model.assumptions),
            "bottleneck": self.model.plant.stations[self.ceiling.station].name,
            "throughput_bounds": list(self.bounds),
            "methods": [method for method, reason in self.objections.items() if reason is None],
            "objections": {method: reason for method, reason in self.objections.items() if reason},
            **{alias: pick._asdict() for alias, pick in self.picks.items()},
            "warnings": list(self.warnings),
        }


def check(model: Model) -> Checkup:
    plant, design = model.plant, model.today
    with naming_the_file(model):
        check_design(plant, design)
        if not plant.closed and plant.has_unlimited_buffer(design):
            # Only a run can show a queue that grows because of blocking further on.
            methods.evaluate(plant, design, "simulation", Settings(precision=0.02, detail=False))
    top = ceiling(plant)
    highest = top.throughput
    if plant.closed:  # No pallet gets round faster than its processing times allow.
        round_trip = visits(plant)[0] @ (plant.machines / plant.column("top_rate"))
        highest = min(highest, plant.population(design) / float(round_trip))
    warnings = list(model.warnings)
    if cycle := deadlock_cycle(plant, design):
        warnings.append(f"Today's design can deadlock around {describe_cycle(plant, cycle)}.")
    return Checkup(
        model=model,
        ceiling=top,
        bounds=(min(lower_bound(plant), highest), highest),
        objections={each: methods.objection(each, plant, design) for each in methods.METHODS},
        picks={
            "fast": methods.pick("fast", plant, design),
            "accurate": methods.pick("accurate", plant, design),
            "search": methods.pick_for_search("fast", plant, design),
        },
        warnings=tuple(warnings),
    )
