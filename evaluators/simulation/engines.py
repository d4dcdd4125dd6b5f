"""Which of the simulators runs a plant."""

from enum import StrEnum

from evaluators.plant.definition import Design, Plant
from evaluators.result import DEFAULT_PRECISION
from evaluators.simulation.events.run import EventRun
from evaluators.simulation.flow import suitability
from evaluators.simulation.flow.run import FlowRun
from evaluators.simulation.network_recursion import nodes
from evaluators.simulation.network_recursion.run import NetworkRun
from evaluators.simulation.recursion import stages
from evaluators.simulation.recursion.run import LineRun


class Engine(StrEnum):
    FLOW = "continuous flow"
    RECURSION = "recursion"
    NETWORK_RECURSION = "network recursion"
    EVENTS = "events"


def engine_for(plant: Plant, precision: float = DEFAULT_PRECISION) -> Engine:
    """The quickest that serves the plant. With a precision of 0 it follows every part."""
    if suitability.applies(plant, precision):
        return Engine.FLOW
    if stages.applies(plant):
        return Engine.RECURSION
    return Engine.NETWORK_RECURSION if nodes.applies(plant) else Engine.EVENTS


def engine_for_design(
    plant: Plant, design: Design, precision: float = DEFAULT_PRECISION, detail: bool = False
) -> Engine:
    """Events take over where a recursion would have to remember too long a queue."""
    engine = engine_for(plant, precision)
    if engine is Engine.RECURSION and detail and plant.has_unlimited_buffer(design):
        return Engine.EVENTS
    if engine is Engine.NETWORK_RECURSION and not nodes.holds(plant, design):
        return Engine.EVENTS
    return engine


def start(plant: Plant, design: Design, seed: tuple[int, ...]) -> LineRun | EventRun:
    """A replication that can tell when each part left."""
    return (
        LineRun(plant, [design], seed) if stages.applies(plant) else EventRun(plant, design, seed)
    )


def start_on(
    engine: Engine, plant: Plant, design: Design, seed: tuple[int, ...], detail: bool = False
) -> FlowRun | LineRun | NetworkRun | EventRun:
    match engine:
        case Engine.FLOW:
            return FlowRun(plant, design, seed, detail)
        case Engine.RECURSION:
            return LineRun(plant, [design], seed, detail)
        case Engine.NETWORK_RECURSION if nodes.holds(plant, design):
            return NetworkRun(plant, design, seed, detail)
        case _:
            return EventRun(plant, design, seed)
