"""The features that a plant uses beyond a serial line of single, reliable, exponential machines.

A method, and every shortcut, lists the features that it supports, and is refused for any other.
Every field of a plant belongs to a feature or is named as basic, so a new one fits nothing until
someone teaches it.
"""

from collections.abc import Callable, Iterator, Mapping, Set
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from evaluators.plant.definition import Plant
from evaluators.plant.stations import UNLIMITED, FailureClock, Routing, Station, Stop
from evaluators.plant.times import Distribution
from evaluators.plant.topology import line_order


class Feature(Enum):
    """The value says what a method without it needs. A refusal names the first that is in use."""

    CLOSED = "an open network, not a closed one"
    ASSEMBLY = "a plant with no assembly"
    DISASSEMBLY = "a plant with no disassembly"
    DISPATCH = "routes by fixed shares, not by a dispatch rule"
    NETWORK = "an open serial line, with no split, merge or loop"
    BEFORE_SERVICE = "blocking after service"
    GENERAL_TIMES = "exponential cycle times"
    OTHER_DISTRIBUTIONS = "cycle times that are neither Weibull nor triangular"
    BREAKDOWNS = "machines with no breakdowns"
    SEVERAL_STOPS = "one kind of stop a machine"
    GENERAL_STOPS = "exponential times between failures and to repair"
    ELAPSED_STOPS = "machines that fail only while they work"
    TOOL_CHANGES = "machines with no stops after a count of parts"
    PARALLEL_MACHINES = "one machine a station"
    UNEQUAL_MACHINES = "equal machines within a station"
    UNLIMITED_MACHINES = "a finite number of machines"
    STATE_DEPENDENT_RATES = "rates that are not state-dependent"
    ARRIVALS = "sources, not arrivals from outside"
    GENERAL_ARRIVALS = "Poisson arrivals"
    SCRAP = "that all parts reach the end"
    BATCHES = "one part a cycle"
    CONVEYORS = "buffers with no transit time"
    CARRIERS = "a plant with no carriers"
    CREWS = "repairs that wait for no crew"
    PRODUCTS = "one kind of product"
    SETUPS = "machines with no set-ups"
    SHIFTS = "one shift plan for the whole plant"


class Definition(NamedTuple):
    fields: str
    """Those that describe the feature, as `Class.field` between spaces."""
    users: Callable[[Plant], list[str] | None]
    """The stations that use it: none if the plant does so as a whole, and None if it is unused."""


def _at_stations(fields: str, uses: Callable[[Station], object]) -> Definition:
    return Definition(fields, lambda plant: [at.name for at in plant.stations if uses(at)] or None)


def _at_stops(fields: str, uses: Callable[[Stop], bool]) -> Definition:
    return _at_stations(
        fields, lambda at: any(uses(stop) for each in at.kinds_of_machine for stop in each.stops)
    )


def _overall(fields: str, uses: Callable[[Plant], object]) -> Definition:
    return Definition(fields, lambda plant: [] if uses(plant) else None)


def _cycle_laws(station: Station) -> set[Distribution]:
    return {time.distribution for each in station.kinds_of_machine for time in each.cycle_times}


def _has_general_times(stop: Stop) -> bool:
    counted = stop.clock is FailureClock.CYCLES
    return not (stop.repair.is_exponential and (counted or stop.uptime.is_exponential))


_COMMON_LAWS = {
    Distribution.CONSTANT,
    Distribution.EXPONENTIAL,
    Distribution.GAMMA,
    Distribution.LOGNORMAL,
    Distribution.UNIFORM,
}

BASIC_FIELDS = (
    "Plant.stations Station.name Station.machine Machine.cycle_times Time.mean "
    "Stop.name Stop.observed"
)
"""Those that every method serves, and those that change nothing in how a plant runs."""

DEFINITIONS: Mapping[Feature, Definition] = {
    Feature.CLOSED: _overall("Plant.closed", lambda plant: plant.closed),
    Feature.ASSEMBLY: _at_stations("Station.assembles", lambda at: at.assembles),
    Feature.DISASSEMBLY: _at_stations(
        "Station.routing", lambda at: at.routing is Routing.DISASSEMBLY
    ),
    Feature.DISPATCH: _at_stations(
        "Station.routing", lambda at: at.routing not in (Routing.SHARES, Routing.DISASSEMBLY)
    ),
    Feature.NETWORK: _overall("Station.routes", lambda plant: line_order(plant) is None),
    Feature.BEFORE_SERVICE: _overall("Plant.before_service", lambda plant: plant.before_service),
    Feature.GENERAL_TIMES: _at_stations(
        "Time.cv Time.distribution", lambda at: _cycle_laws(at) - {Distribution.EXPONENTIAL}
    ),
    Feature.OTHER_DISTRIBUTIONS: _at_stations(
        "Time.mode_position", lambda at: _cycle_laws(at) - _COMMON_LAWS
    ),
    Feature.BREAKDOWNS: _at_stations("Machine.stops Stop.uptime Stop.repair", lambda at: at.fails),
    Feature.SEVERAL_STOPS: _at_stations(
        "Machine.stops", lambda at: any(len(each.stops) > 1 for each in at.kinds_of_machine)
    ),
    Feature.GENERAL_STOPS: _at_stops("Stop.uptime Stop.repair", _has_general_times),
    Feature.ELAPSED_STOPS: _at_stops("Stop.clock", lambda stop: stop.clock is FailureClock.ELAPSED),
    Feature.TOOL_CHANGES: _at_stops("Stop.clock", lambda stop: stop.clock is FailureClock.CYCLES),
    Feature.PARALLEL_MACHINES: _at_stations("Station.machines", lambda at: at.machines > 1),
    Feature.UNEQUAL_MACHINES: _at_stations(
        "Station.unequal_machines", lambda at: at.unequal_machines
    ),
    Feature.UNLIMITED_MACHINES: _at_stations(
        "Station.machines", lambda at: at.machines >= UNLIMITED
    ),
    Feature.STATE_DEPENDENT_RATES: _at_stations(
        "Station.rate_table Station.arrival_rates",
        lambda at: at.rate_table or len(at.arrival_rates) > 1,
    ),
    Feature.ARRIVALS: _at_stations("Station.arrival_rates", lambda at: at.arrival_rates),
    Feature.GENERAL_ARRIVALS: _at_stations(
        "Station.arrival_cv", lambda at: at.arrival_rates and at.arrival_cv != 1
    ),
    Feature.SCRAP: _at_stations(
        "Station.exit_share Station.scrap_share",
        lambda at: at.scrap_share or (at.routes and at.exit_share),
    ),
    Feature.BATCHES: _at_stations("Station.batch", lambda at: at.batch > 1),
    Feature.CONVEYORS: _at_stations(
        "Station.conveyors Conveyor.transit_time Conveyor.transit_per_place",
        lambda at: any(at.conveyors),
    ),
    Feature.CARRIERS: _overall(
        "Plant.carrier_loops CarrierLoop.name CarrierLoop.first CarrierLoop.last "
        "CarrierLoop.return_time",
        lambda plant: plant.carrier_loops,
    ),
    Feature.CREWS: _overall("Plant.crews Crew.name Crew.stations", lambda plant: plant.crews),
    Feature.PRODUCTS: _overall(
        "Plant.products Plant.random_sequence Product.name Product.lot",
        lambda plant: plant.products,
    ),
    Feature.SETUPS: _at_stations(
        "Machine.setup_time", lambda at: any(each.setup_time for each in at.kinds_of_machine)
    ),
    Feature.SHIFTS: _at_stations("Station.shift Shift.periods Shift.week", lambda at: at.shift),
}


@lru_cache(maxsize=64)
def features_of(plant: Plant) -> Mapping[Feature, list[str]]:
    """Each feature in use, with the names of the stations that use it."""
    found = ((feature, DEFINITIONS[feature].users(plant)) for feature in Feature)
    return {feature: users for feature, users in found if users is not None}


def supports(supported: Set[Feature], plant: Plant) -> bool:
    return features_of(plant).keys() <= supported


def unsupported(supported: Set[Feature], plant: Plant) -> Iterator[str]:
    """For each feature in use but not supported, a clause that completes "it does not fit: …"."""
    for feature, users in features_of(plant).items():
        if feature not in supported:
            yield needs(feature.value, users)


def needs(what: str, offenders: list[str]) -> str:
    """Word an objection that names the first few stations at fault."""
    more = f" and {len(offenders) - 3} more" if len(offenders) > 3 else ""
    return f"it needs {what}" + (f" (not so at {', '.join(offenders[:3])}{more})" * bool(offenders))
