"""The table of methods: which fit a model, which `fast` and `accurate` mean, and how to run one.

A method is a module with `SUPPORTS`, `ASSUMPTIONS` and `evaluate(plant, design, settings)`. It may
also have `warm_solver(plant)`, for quick searches, and `tied_buffers(plant)`.
"""

from dataclasses import replace
from difflib import get_close_matches
from importlib import import_module
from itertools import chain
from types import ModuleType
from typing import NamedTuple

from evaluators.errors import MethodError, NotConvergedError
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import unsupported
from evaluators.plant.scaling import in_calendar_time
from evaluators.plant.stability import check_design
from evaluators.plant.stations import UNLIMITED
from evaluators.plant.topology import deadlock_cycle, describe_cycle, line_order
from evaluators.result import Evaluation, Settings


class Method(NamedTuple):
    module: str
    suits: str
    """Why `fast` takes it where it fits."""


# `fast` takes the first decomposition that fits. They stand in order of measured accuracy.
DECOMPOSITIONS = {
    "tandem": Method("tandem", "this is a serial line with exponential times and no breakdowns"),
    "merge-mg1": Method("merges.mg1", "several feeders merge into one exponential station"),
    "merge": Method("merges.exponential", "several exponential feeders merge into one station"),
    "merge-symmetric": Method("merges.symmetric", "identical feeders merge into one station"),
    "flow-line": Method("flow_line", "it serves this layout, with any variability or breakdowns"),
    "network": Method("open_network", "this is an open network of exponential stations"),
    "closed": Method("closed", "this is a closed network of exponential stations"),
}
METHODS = (*DECOMPOSITIONS, "exact", "simulation")
ALIASES = ("fast", "accurate")

QUICK_EXACT_STATES = 100_000


class Pick(NamedTuple):
    method: str
    reason: str


def module_of(method: str) -> ModuleType:
    if method in DECOMPOSITIONS:
        return import_module(f"evaluators.decomposition.{DECOMPOSITIONS[method].module}")
    return import_module(f"evaluators.{method}")


def objection(method: str, plant: Plant, design: Design) -> str | None:
    """The first feature that a method does not support, or else assumption that it needs."""
    module, plant = module_of(method), in_calendar_time(plant)
    broken = (assumption(plant, design) for assumption in module.ASSUMPTIONS)
    return next(filter(None, chain(unsupported(module.SUPPORTS, plant), broken)), None)


def fitting(plant: Plant, design: Design) -> list[str]:
    return [method for method in METHODS if objection(method, plant, design) is None]


def pick(name: str, plant: Plant, design: Design) -> Pick:
    """The method that a name means for this model. Raises MethodError if it does not fit."""
    if name == "fast":
        return _fast([*_exceptions(plant, design), *DECOMPOSITIONS], plant, design)
    if name == "accurate":
        return _accurate(plant, design)
    if name not in METHODS:
        near = get_close_matches(name, METHODS + ALIASES, n=1)
        hint = f" Did you mean {near[0]!r}?" if near else ""
        raise MethodError(
            f"there is no method {name!r}.{hint} The methods are {', '.join(ALIASES + METHODS)}."
        )
    if reason := objection(name, plant, design):
        raise MethodError(
            f"method {name!r} does not fit this model: {reason}. "
            f"These fit: {', '.join(fitting(plant, design))}."
        )
    return Pick(name, "it was asked for")


def pick_for_search(name: str, plant: Plant, design: Design) -> Pick:
    """A search tries buffers of any size, so `fast` prefers methods whose cost ignores size."""
    if name == "fast" and plant.closed and _accurate(plant, design).method == "exact":
        return Pick("exact", "the Markov chain of this closed network is small")
    if name == "fast" and plant.closed:  # `closed` does not see where places are needed.
        return _fast(["flow-line"], plant, design)
    if name == "fast":
        return _fast(["flow-line", "network", *DECOMPOSITIONS], plant, design)
    return pick(name, plant, design)


def _exceptions(plant: Plant, design: Design) -> list[str]:
    """The methods that are better here than their place in the table says."""
    if plant.closed:
        if objection("closed", plant, design):
            return []
        is_ring = max(map(len, plant.successors)) == 1
        is_closer = not is_ring or module_of("closed").hardly_blocks(plant, design)
        return ["closed"] if is_closer else []
    if line_order(plant) is not None:  # A merge of one feeder is a line.
        return ["tandem", "flow-line"]
    return ["network"] if (plant.places(design) >= UNLIMITED).all() else []  # Jackson's, exactly.


def _fast(preferred: list[str], plant: Plant, design: Design) -> Pick:
    for method in preferred:
        if objection(method, plant, design) is None:
            return Pick(method, DECOMPOSITIONS[method].suits)
    return Pick("simulation", "no decomposition fits this model")


def _accurate(plant: Plant, design: Design) -> Pick:
    if reason := objection("exact", plant, design):
        return Pick("simulation", f"exact does not fit: {reason}")
    states = module_of("exact").estimated_states(plant, design)
    if states > QUICK_EXACT_STATES:
        return Pick("simulation", f"exact would be slow, with about {states:,.0f} states")
    return Pick("exact", f"the Markov chain is small, with about {states:,.0f} states")


def evaluate(plant: Plant, design: Design, name: str, settings: Settings) -> Evaluation:
    """Evaluate by a method or an alias. An alias falls back on simulation, and says so."""
    plant = in_calendar_time(plant)
    check_design(plant, design)
    method = pick(name, plant, design).method
    try:
        result: Evaluation = module_of(method).evaluate(plant, design, settings)
    except MethodError as error:
        if name not in ALIASES:
            raise
        result = module_of("simulation").evaluate(plant, design, settings)
        fault = "did not converge" if isinstance(error, NotConvergedError) else "was too large"
        note = f"Method {method!r} {fault} on this model, so it was simulated."
        result = replace(result, warnings=(*result.warnings, note))
    if warning := _deadlock_warning(plant, design, result):
        result = replace(result, warnings=(*result.warnings, warning))
    return result


def _deadlock_warning(plant: Plant, design: Design, result: Evaluation) -> str | None:
    cycle = None if plant.before_service else deadlock_cycle(plant, design)
    if cycle is None:
        return None
    if result.deadlock_rate is None:
        seen = f"Method {result.method!r} ignores that; `accurate` counts how often it happens"
    elif result.deadlock_rate > 0 and result.throughput > 0:
        seen = (
            f"That happens {100 * result.deadlock_rate / result.throughput:.3g} times in 100 "
            "parts. The model then moves them all at once, where a real line would jam"
        )
    else:
        seen = "That was not seen, but a real line would jam there"
    where = describe_cycle(plant, cycle)
    return f"This design can deadlock: parts can block each other around {where}. {seen}."
