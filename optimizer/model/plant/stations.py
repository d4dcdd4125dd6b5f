"""From one row to its station, apart from where its parts go."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from evaluators.plant.definition import Product
from evaluators.plant.shifts import Shift
from evaluators.plant.stations import UNLIMITED, Conveyor, FailureClock, Machine, Station
from evaluators.plant.times import Time
from optimizer.model.faults import shown, suggestion, within
from optimizer.model.plant.machines import machine_of, rate_table_of, without_repeated_end
from optimizer.model.plant.overrides import overridden
from optimizer.model.plant.stops import check_details_are_used
from optimizer.model.schema import (
    FAILURE_KEYS,
    MACHINE_KEYS,
    STOP_DETAILS,
    Entries,
    Row,
    StationKeys,
)


class Shared(NamedTuple):
    """What the top of a model says for all its stations."""

    products: tuple[Product, ...] | None
    """None where a fault leaves them unknown."""
    shift: Shift | None


class Inlet(NamedTuple):
    """The keys of one buffer."""

    buffer: int | None
    min_buffer: int | None
    max_buffer: int | None
    buffer_step: int
    buffer_cost: float
    transit_time: float
    transit_per_place: float

    @property
    def conveyor(self) -> Conveyor | None:
        moves = self.transit_time or self.transit_per_place
        return Conveyor(self.transit_time, self.transit_per_place) if moves else None


def unrouted_station(row: Row, shared: Shared) -> Station:
    keys = row.keys
    if isinstance(keys.machines, list):
        machines = _listed_machines(row, keys.machines, shared)
        count = len(keys.machines)
    else:
        machines, count = [machine_of(row, shared.products)], keys.machines
    if row.given.isdisjoint(FAILURE_KEYS) and not _others_add_failures(row):
        check_details_are_used(row)
    shift = keys.shift or shared.shift
    station = Station(
        name=keys.name or "",
        machine=machines[0],
        machines=count,
        unequal_machines=tuple(machines) if len(set(machines)) > 1 else (),
        batch=keys.batch,
        conveyors=_conveyors(row),
        shift=shift if shift and shift.periods != ((0, shift.week),) else None,
        arrival_rates=without_repeated_end(keys.arrival_rate),
        arrival_cv=keys.arrival_cv,
        rate_table=rate_table_of(row),
    )
    for key, fault in _clashes(row, station):
        row.report(key, fault)
    return station


def inlets_of(row: Row) -> list[Inlet]:
    """The station's buffers: one, or one for each feeder of an assembly."""
    feeders = list(row.keys.assembles or [""])
    columns = []
    for key in Inlet._fields:
        values = getattr(row.keys, key)
        if not isinstance(values, dict):
            columns.append([values] * len(feeders))
            continue
        if "assembles" not in row.given:
            row.report(
                key, "only a station that 'assembles' has a buffer for each feeder. Give one value."
            )
        elif row.keys.assembles and (unknown := [name for name in values if name not in feeders]):
            cure = suggestion(unknown[0], feeders)
            row.report(key, f"{shown(unknown[0])} is not in 'assembles'. {cure}")
        default = StationKeys.model_fields[key].default
        columns.append([values.get(feeder, default) for feeder in feeders])
    return [Inlet(*values) for values in zip(*columns, strict=True)]


def _conveyors(row: Row) -> tuple[Conveyor | None, ...]:
    conveyors = tuple(inlet.conveyor for inlet in inlets_of(row))
    return conveyors if any(conveyors) else ()


def _listed_machines(row: Row, entries: Sequence[Entries], shared: Shared) -> list[Machine]:
    if row.faulty:
        return [Machine((Time(1.0),))]
    own = {key: row.entry[key] for key in (*MACHINE_KEYS, "batch") if key in row.given}
    machines = []
    for at, entry in enumerate(entries):
        # A machine's name only helps the reader.
        changes = {key: value for key, value in entry.items() if key != "name"}
        report = within(row.report, "machines", at, f"machine {at + 1}") if changes else row.report
        for key in StationKeys.model_fields:
            if key in changes and key not in MACHINE_KEYS:
                report(key, "it holds for the whole station. Move it there.")
        machine = row.another(overridden(own, changes, row.time_unit), report)
        if isinstance(machine.keys.rate, tuple) and "rate" in changes:
            report("rate", "a list of rates describes a station of one machine. Give one rate.")
        if machine.given.isdisjoint(FAILURE_KEYS) and not changes.keys().isdisjoint(STOP_DETAILS):
            check_details_are_used(machine)
        machines.append(machine_of(machine, shared.products))
    return machines


def _others_add_failures(row: Row) -> bool:
    machines = row.keys.machines if isinstance(row.keys.machines, list) else []
    return any(key in entry for entry in [*machines, *row.keys.upgrades] for key in FAILURE_KEYS)


def _clashes(row: Row, station: Station) -> Iterator[tuple[str, str]]:
    """Keys that have no meaning together, each with its cause and cure."""
    keys = row.keys
    if isinstance(keys.rate, tuple):
        others = {
            "machines": station.machines > 1,
            "batch": station.batch > 1,
            "assembles": keys.assembles,
            "setup_time": keys.setup_time,
        }
        for other in filter(others.get, others):
            yield (
                "rate",
                "a list of rates describes a single machine that works on one part at a time. "
                f"Give one rate, or remove {other!r}.",
            )
    if keys.arrival_cv != 1 and "arrival_rate" not in row.given:
        yield "arrival_cv", "no parts arrive here. Add an 'arrival_rate', or remove this."
    if keys.arrival_cv != 1 and len(station.arrival_rates) > 1:
        yield "arrival_cv", "a list of arrival rates is Poisson. Give one rate, or remove this."
    if keys.assembles and keys.arrival_rate:
        yield (
            "arrival_rate",
            "an assembly takes parts from its feeders only. Let them arrive at a station in front, "
            "and name that in 'assembles'.",
        )
    if station.machines >= UNLIMITED:
        counted = [stop for stop in station.machine.stops if stop.clock is not FailureClock.WORKING]
        worn = [stop for stop in station.machine.stops if not stop.uptime.is_exponential]
        for what, found in (
            ("assembly", keys.assembles),
            ("set-ups", keys.setup_time),
            ("stops by the clock or by a count of parts", counted),
            ("times between failures that are not exponential", worn and not counted),
        ):
            if found:
                yield (
                    "machines",
                    f"unlimited machines are a pure delay, which has no {what}. Give a number.",
                )
