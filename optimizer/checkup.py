"""`check`: what can be said of a model before evaluating it."""

from dataclasses import dataclass
from typing import Any

from evaluators import methods
from evaluators.bounds import Ceiling, ceiling, check_design, floor, visits
from evaluators.network import UNLIMITED
from evaluators.result import Settings
from evaluators.topology import describe_cycle, jamming_cycle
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
            "bottleneck": self.model.network.stations[self.ceiling.station].name,
            "throughput_bounds": list(self.bounds),
            "methods": [method for method, reason in self.objections.items() if reason is None],
            "objections": {method: reason for method, reason in self.objections.items() if reason},
            **{alias: pick._asdict() for alias, pick in self.picks.items()},
            "warnings": list(self.warnings),
        }


def check(model: Model) -> Checkup:
    network, design = model.network, model.today
    with naming_the_file(model):
        check_design(network, design)
        if not network.closed and design.buffers.max() >= UNLIMITED:
            # Only a run can show a queue that grows because of blocking further on.
            methods.evaluate(network, design, "simulation", Settings(precision=0.02, detail=False))
    top = ceiling(network)
    highest = top.throughput
    if network.closed:  # No pallet gets round faster than its processing times allow.
        round_trip = visits(network)[0] @ (network.machines / network.column("top_rate"))
        highest = min(highest, design.population / float(round_trip))
    warnings = list(model.warnings)
    if cycle := jamming_cycle(network, design):
        warnings.append(f"Today's design can deadlock around {describe_cycle(network, cycle)}.")
    return Checkup(
        model=model,
        ceiling=top,
        bounds=(min(floor(network), highest), highest),
        objections={each: methods.objection(each, network, design) for each in methods.METHODS},
        picks={
            "fast": methods.pick("fast", network, design),
            "accurate": methods.pick("accurate", network, design),
            "search": methods.pick_for_search("fast", network, design),
        },
        warnings=tuple(warnings),
    )
