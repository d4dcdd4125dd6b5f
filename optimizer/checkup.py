"""`check`: what can be said of a model before evaluating it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from evaluators import methods
from evaluators.plant.bounds import Ceiling, ceiling, design_ceiling
from evaluators.plant.definition import Design, Plant
from evaluators.plant.lower_bound import lower_bound
from evaluators.plant.stability import check_design
from evaluators.plant.topology import deadlock_cycle, describe_cycle, flow_order
from evaluators.result import Settings
from optimizer import wording
from optimizer.inputs import naming_the_file
from optimizer.model import Model

_SHORT_RUN = Settings(precision=0.02, detail=False)
# Less than the ceiling by more than its rounding in print.
_NOTICEABLY_LESS = 0.999


class Join(NamedTuple):
    station: str
    kind: str
    """Either "merges" or "assembles"."""
    feeders: dict[str, int]
    """The parts that a cycle takes from each; in a merge, from any one of them."""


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

    @property
    def joins(self) -> list[Join]:
        return list(_joins(self.model.plant))

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "name": self.model.name,
            "time_unit": self.model.time_unit,
            "model": dict(self.model.document),
            "assumptions": list(self.model.assumptions),
            "joins": [join._asdict() for join in self.joins],
            "bottleneck": self.model.plant.stations[self.ceiling.station].name,
            "throughput_bounds": list(self.bounds),
            "methods": [method for method, reason in self.objections.items() if reason is None],
            "objections": {method: reason for method, reason in self.objections.items() if reason},
            **{alias: pick._asdict() for alias, pick in self.picks.items()},
            "warnings": list(self.warnings),
        }


def check(model: Model) -> Checkup:
    plant, design = model.plant_for(model.today), model.today
    with naming_the_file(model):
        check_design(plant, design)
        if _needs_a_run(plant, design):
            methods.evaluate(plant, design, "simulation", _SHORT_RUN)
    top = ceiling(plant)
    held = design_ceiling(plant, design)
    # The population of a closed plant is part of the model, and bounds it whatever the buffers.
    highest = held.throughput if plant.closed else top.throughput
    warnings = list(model.warnings)
    if held.throughput < _NOTICEABLY_LESS * highest:
        limit = wording.rate(held.throughput, model.time_unit)
        warnings.append(f"Today's design cannot make more than {limit}, set by {held.cause}.")
    if cycle := deadlock_cycle(plant, design):
        warnings.append(f"Today's design can deadlock around {describe_cycle(plant, cycle)}.")
    return Checkup(
        model=model,
        ceiling=top,
        bounds=(min(lower_bound(plant, design), highest), highest),
        objections={each: methods.objection(each, plant, design) for each in methods.METHODS},
        picks={
            "fast": methods.pick("fast", plant, design),
            "accurate": methods.pick("accurate", plant, design),
            "search": methods.pick_for_search("fast", plant, design),
        },
        warnings=tuple(warnings),
    )


def _needs_a_run(plant: Plant, design: Design) -> bool:
    """Only a run can show a queue that grows because of blocking further on, or a deadlock of
    parts that wait to be gathered."""
    order, loops = flow_order(plant), len(plant.carrier_loops)
    batches = sum(station.batch > 1 for station in plant.stations)
    kits = [station.assembles for station in plant.stations if station.assembles]
    if (order is None and (batches or kits or loops)) or loops > 1 or (loops and batches > 1):
        return True
    origins: dict[int, set[int]] = {}
    for at in order if order and kits else ():
        origins[at] = set().union(*(origins[feeder] for feeder in plant.feeders[at])) or {at}
    for kit in kits:
        branches = [origins[component.feeder] for component in kit]
        if sum(map(len, branches)) > len(set().union(*branches)):
            return True
    return not plant.closed and plant.has_unlimited_buffer(design)


def _joins(plant: Plant) -> Iterator[Join]:
    for station, feeders in zip(plant.stations, plant.feeders, strict=True):
        if station.assembles:
            kit = {plant.stations[feeder].name: parts for feeder, parts in station.assembles}
            yield Join(station.name, "assembles", kit)
        elif len(feeders) > 1:
            yield Join(station.name, "merges", {plant.stations[each].name: 1 for each in feeders})
