"""The table of methods: which fit a model, which `fast` and `accurate` mean, and how to run one.

A method is a module with `ASSUMPTIONS` and `evaluate(network, design, settings)`. It may also have
`cell_system(network)`, for the compiled search, and `tied_buffers(network)`.
"""

from dataclasses import replace
from difflib import get_close_matches
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from evaluators.bounds import check_design
from evaluators.errors import MethodError, NotConvergedError
from evaluators.network import Design, Network
from evaluators.result import Evaluation, Settings
from evaluators.topology import describe_cycle, jamming_cycle


class Method(NamedTuple):
    module: str
    suits: str
    """Why `fast` takes it where it fits."""


# `fast` takes the first decomposition that fits. They stand in order of measured accuracy.
DECOMPOSITIONS = {
    "tandem": Method("tandem", "this is a serial line with exponential times and no breakdowns"),
    "flow-line": Method("flow_line", "this is a serial line, with any variability or breakdowns"),
    "merge-mg1": Method("merge_mg1", "several feeders merge into one exponential station"),
    "merge": Method("merge", "several exponential feeders merge into one station"),
    "merge-symmetric": Method("merge_symmetric", "identical feeders merge into one station"),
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


def objection(method: str, network: Network, design: Design) -> str | None:
    """The first assumption of a method that the model breaks."""
    objections = (assumption(network, design) for assumption in module_of(method).ASSUMPTIONS)
    return next(filter(None, objections), None)


def fitting(network: Network, design: Design) -> list[str]:
    return [method for method in METHODS if objection(method, network, design) is None]


def pick(name: str, network: Network, design: Design) -> Pick:
    """The method that a name means for this model. Raises MethodError if it does not fit."""
    if name == "fast":
        return _fast(list(DECOMPOSITIONS), network, design)
    if name == "accurate":
        return _accurate(network, design)
    if name not in METHODS:
        near = get_close_matches(name, METHODS + ALIASES, n=1)
        hint = f" Did you mean {near[0]!r}?" if near else ""
        raise MethodError(
            f"there is no method {name!r}.{hint} The methods are {', '.join(ALIASES + METHODS)}."
        )
    if reason := objection(name, network, design):
        raise MethodError(
            f"method {name!r} does not fit this model: {reason}. "
            f"These fit: {', '.join(fitting(network, design))}."
        )
    return Pick(name, "it was asked for")


def pick_for_search(name: str, network: Network, design: Design) -> Pick:
    """A search tries buffers of any size, so `fast` prefers methods whose cost ignores size."""
    if name == "fast" and network.closed:
        method = _accurate(network, design).method
        return Pick(method, "no decomposition sees where a closed network needs places")
    if name == "fast":
        return _fast(["flow-line", "network", *DECOMPOSITIONS], network, design)
    return pick(name, network, design)


def _fast(preferred: list[str], network: Network, design: Design) -> Pick:
    for method in preferred:
        if objection(method, network, design) is None:
            return Pick(method, DECOMPOSITIONS[method].suits)
    return Pick("simulation", "no decomposition fits this model")


def _accurate(network: Network, design: Design) -> Pick:
    if reason := objection("exact", network, design):
        return Pick("simulation", f"exact does not fit: {reason}")
    states = module_of("exact").estimated_states(network, design)
    if states > QUICK_EXACT_STATES:
        return Pick("simulation", f"exact would be slow, with about {states:,.0f} states")
    return Pick("exact", f"the Markov chain is small, with about {states:,.0f} states")


def evaluate(network: Network, design: Design, name: str, settings: Settings) -> Evaluation:
    """Evaluate by a method or an alias. An alias falls back on simulation, and says so."""
    check_design(network, design)
    method = pick(name, network, design).method
    try:
        result: Evaluation = module_of(method).evaluate(network, design, settings)
    except MethodError as error:
        if name not in ALIASES:
            raise
        result = module_of("simulation").evaluate(network, design, settings)
        fault = "did not converge" if isinstance(error, NotConvergedError) else "was too large"
        note = f"Method {method!r} {fault} on this model, so it was simulated."
        result = replace(result, warnings=(*result.warnings, note))
    if warning := _jam_warning(network, design, result):
        result = replace(result, warnings=(*result.warnings, warning))
    return result


def _jam_warning(network: Network, design: Design, result: Evaluation) -> str | None:
    cycle = None if network.before_service else jamming_cycle(network, design)
    if cycle is None:
        return None
    if result.jam_rate is None:
        seen = f"Method {result.method!r} ignores that; `accurate` counts how often it happens"
    elif result.jam_rate > 0 and result.throughput > 0:
        seen = (
            f"That happens {100 * result.jam_rate / result.throughput:.3g} times in 100 parts. "
            "The model then moves them all at once, where a real line would jam"
        )
    else:
        seen = "That was not seen, but a real line would jam there"
    where = describe_cycle(network, cycle)
    return f"This design can deadlock: parts can block each other around {where}. {seen}."
