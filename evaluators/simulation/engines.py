"""Which of the three simulators runs a plant."""

from enum import StrEnum

from evaluators.plant.definition import Design, Plant
from evaluators.result import DEFAULT_PRECISION
from evaluators.simulation.events.run import EventRun
from evaluators.simulation.flow import suitability
from evaluators.simulation.flow.run import FlowRun
from evaluators.simulation.recursion import stages
from evaluators.simulation.recursion.run import LineRun


class Engine(StrEnum):
    FLOW = "continuous flow"
    RECURSION = "recursion"
    EVENTS = "events"


def engine_for(plant: Plant, precision: float = DEFAULT_PRECISION) -> Engine:
    """The quickest that serves the plant. With a precision of 0 it follows every part."""
    if suitability.applies(plant, precision):
        return Engine.FLOW
    return Engine.RECURSION if stages.applies(plant) else Engine.EVENTS


def start(plant: Plant, design: Design, seed: tuple[int, ...]) -> LineRun | EventRun:
    """A replication that follows every part."""
    return (
        LineRun(plant, [design], seed) if stages.applies(plant) else EventRun(plant, design, seed)
    )


def start_on(
    engine: Engine, plant: Plant, design: Design, seed: tuple[int, ...], detail: bool = False
) -> FlowRun | LineRun | EventRun:
    match engine:
        case Engine.FLOW:
            return FlowRun(plant, design, seed, detail)
        case Engine.RECURSION:
            return LineRun(plant, [design], seed, detail)
        case Engine.EVENTS:
            return EventRun(plant, design, seed)
