"""The keys of a model and of everything in it, and how the value of each is read."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Annotated, Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationError

from evaluators.plant.shifts import Shift
from evaluators.plant.stations import FailureClock, Routing
from evaluators.plant.times import Distribution, Time
from optimizer.model import limits, values
from optimizer.model.definition import Demand
from optimizer.model.faults import Faults, Report, nearest, shown, suggestion, within
from optimizer.model.plant.shifts import parse_shift
from optimizer.model.plant.times import parse_fixed_time, parse_time
from optimizer.model.quantities import (
    UnitNeededError,
    parse_amount,
    parse_count,
    parse_duration,
    parse_rate,
)

ALREADY_REPORTED: Any = object()
"""Stands for a table cell that could not be read, so that it causes no second fault."""

CAPACITY_EXPLAINED = (
    "tools disagree on whether a capacity counts the machines, so it is not accepted. Give "
    "'buffer', the waiting places without the machines: capacity = buffer + machines."
)
_USE_SHARES = "this is not a key. Give it as a share of 'next', such as {exit: 98%, scrap: 2%}."
_EXPLANATIONS = {
    "capacity": CAPACITY_EXPLAINED,
    "scrap": _USE_SHARES,
    "yield": _USE_SHARES,
    "failure_rate": "this is not a key. Give 'mtbf', which is one over the failure rate.",
    "repair_rate": "this is not a key. Give 'mttr', which is one over the repair rate.",
    "buffer_after": "this is not a key. Give 'buffer' at the station that the buffer feeds.",
}
_SYNONYMS = {
    "mttf": "mtbf",
    "servers": "machines",
    "service_time": "cycle_time",
    "processing_time": "cycle_time",
    "service_rate": "rate",
    "routing": "next",
    "pallets": "population",
    "unit": "time_unit",
    "throughput": "target",
    "batch_size": "batch",
    "changeover_time": "setup_time",
    "shifts": "shift",
    "price": "cost",
    "stations": "repairs",
}


def _plain(parse: Callable[..., object], **options: object) -> PlainValidator:
    return PlainValidator(lambda value: parse(value, **options))


def _timed(parse: Callable[..., object], /, **options: object) -> PlainValidator:
    return PlainValidator(lambda value, info: parse(value, info.context, **options))


def _by_name(parse: Callable[..., object], **options: object) -> PlainValidator:
    """One value for all, or values by feeder or by product."""
    return _timed(values.parse_one_or_by_name, parse=partial(parse, **options))


def _by_feeder(parse: Callable[..., object], **options: object) -> PlainValidator:
    return _by_name(lambda value, _: parse(value, **options))


Entries = dict[str, Any]

_count = partial(_plain, parse_count)
_Name = Annotated[str, _plain(values.parse_name)]
_Money = Annotated[float, _plain(parse_amount)]
_Positive = Annotated[float, _plain(parse_amount, allow_zero=False)]
_Time = Annotated[float | Time, _timed(parse_time, allow_zero=True)]
_Cv = Annotated[float, _plain(values.parse_cv)]
_Distribution = Annotated[Distribution, _plain(values.parse_distribution)]
_Shift = Annotated[Shift, _timed(parse_shift)]
_Places = Annotated[int | dict[str, int], _by_feeder(values.parse_places)]
_Transit = Annotated[float | dict[str, float], _by_name(parse_fixed_time)]
_Pallets = Annotated[int, _count(low=1, high=limits.POPULATION)]
_Machines = Annotated[int, _count(low=1, high=limits.MACHINES)]
_Counts = Annotated[dict[str, int], _plain(values.parse_counts)]
_List = Annotated[tuple[Entries, ...], _plain(values.parse_entries)]


class _Keys(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class ModelKeys(_Keys):
    name: _Name | None = None
    caveats: Annotated[tuple[str, ...], _plain(values.parse_texts)] = ()
    time_unit: Annotated[str, _plain(values.parse_time_unit)] | None = None
    currency: _Name | None = None
    blocking: Annotated[str, _plain(values.parse_blocking)] = "after-service"
    shift: _Shift | None = None
    products: Annotated[dict[str, float], _plain(values.parse_products)] | None = None
    sequence: Annotated[str, _plain(values.parse_sequence)] = "lots"
    population: _Pallets | None = None
    min_population: _Pallets | None = None
    max_population: _Pallets | None = None
    pallet_cost: _Money = 0.0
    goal: Any = None
    stations: Any = None
    carriers: _List = ()
    crews: _List = ()


class _Failure(_Keys):
    mtbf: _Time | None = None
    mtbf_cv: _Cv | None = None
    mtbf_distribution: _Distribution | None = None
    availability: Annotated[float, _plain(values.parse_availability)] | None = None
    mttr: _Time | None = None
    mttr_cv: _Cv | None = None
    mttr_distribution: _Distribution | None = None
    failure_clock: Annotated[FailureClock, _plain(values.parse_clock)] = FailureClock.WORKING
    observed: Annotated[int, _count(low=1, high=limits.COUNT)] | None = None


class _Work(_Keys):
    name: Annotated[str, _plain(values.parse_station_name)] | None = None
    cycle_time: Annotated[float | Time | dict[str, float | Time], _by_name(parse_time)] | None = (
        None
    )
    rate: Annotated[float | values.RateTable, _timed(values.parse_rate_table)] | None = None
    cv: _Cv | None = None
    distribution: _Distribution | None = None
    setup_time: _Time | None = None
    batch: Annotated[int, _count(low=1, high=limits.BATCH)] = 1
    machines: Annotated[int | list[Entries], _plain(values.parse_machines)] = 1


class StationKeys(_Failure, _Work):
    stops: _List = ()
    shift: _Shift | None = None
    assembles: _Counts | None = None
    buffer: _Places | None = None
    min_buffer: (
        Annotated[int | dict[str, int], _by_feeder(parse_count, low=0, high=limits.PLACES)] | None
    ) = None
    max_buffer: _Places | None = None
    buffer_step: Annotated[
        int | dict[str, int], _by_feeder(parse_count, low=1, high=limits.PLACES)
    ] = 1
    buffer_cost: Annotated[float | dict[str, float], _by_feeder(parse_amount)] = 1.0
    transit_time: _Transit = 0.0
    transit_per_place: _Transit = 0.0
    holding_cost: Annotated[float, _timed(parse_rate, allow_zero=True)] = 0.0
    arrival_rate: Annotated[tuple[float, ...], _timed(values.parse_arrivals)] = ()
    arrival_cv: _Cv = 1.0
    next: Annotated[dict[str, float] | list[str], _plain(values.parse_next)] | None = None
    dispatch: Annotated[Routing, _plain(values.parse_dispatch)] = Routing.LEAST_FULL
    disassembles: _Counts | None = None
    min_machines: _Machines | None = None
    max_machines: _Machines | None = None
    machine_cost: _Money = 0.0
    upgrades: _List = ()


class StopKeys(_Failure):
    name: _Name | None = None
    every_parts: Annotated[int, _count(low=1, high=limits.COUNT)] | None = None


class UpgradeKeys(_Keys):
    """Beside these, an upgrade has the keys of a station that it overrides."""

    name: _Name | None = None
    cost: _Money = 0.0


class CarrierKeys(_Keys):
    name: _Name | None = None
    first: Annotated[_Name | None, Field(alias="from")] = None
    to: _Name | None = None
    count: _Pallets | None = None
    return_time: Annotated[float, _timed(parse_fixed_time)] = 0.0
    min_count: _Pallets | None = None
    max_count: _Pallets | None = None
    cost: _Money = 0.0


class CrewKeys(_Keys):
    name: _Name | None = None
    size: _Machines | None = None
    repairs: Annotated[list[str], _plain(values.parse_names)] | None = None
    min_size: _Machines | None = None
    max_size: _Machines | None = None
    cost: _Money = 0.0


class GoalKeys(_Keys):
    budget: _Money | None = None
    spend: _Money | None = None
    target: Annotated[float, _timed(parse_rate)] | None = None
    confidence: Annotated[float, _plain(values.parse_confidence)] | None = None
    part_value: _Positive | None = None
    max_places: Annotated[int, _count(low=0, high=limits.PLACES * limits.STATIONS)] | None = None
    max_wip: _Positive | None = None
    max_lead_time: Annotated[float, _timed(parse_duration)] | None = None
    margin: _Positive | None = None
    hours_per_year: Annotated[float, _plain(values.parse_hours_per_year)] | None = None
    demand: Annotated[Demand, _plain(values.parse_demand)] | None = None


@cache
def keys_of(schema: type[_Keys]) -> tuple[str, ...]:
    """As a file spells them, in the order in which they are written."""
    return tuple(field.alias or name for name, field in schema.model_fields.items())


_HOMES: dict[type[_Keys], str] = {
    ModelKeys: "at the top of the model",
    StationKeys: "in a station",
    GoalKeys: "under 'goal'",
    StopKeys: "in an entry of 'stops', like 'stops: [{every_parts: 200, mttr: 6 min}]'",
}
POPULATION_KEYS = ("population", "min_population", "max_population")
BUFFER_KEYS = ("buffer", "min_buffer", "max_buffer", "buffer_step", "buffer_cost")
CONVEYOR_KEYS = ("transit_time", "transit_per_place")
FAILURE_KEYS = ("mtbf", "mttr", "availability")
STOP_DETAILS = tuple(key for key in keys_of(_Failure) if key not in FAILURE_KEYS)
MACHINE_KEYS = (
    *("cycle_time", "rate", "cv", "distribution", "setup_time", "stops"),
    *keys_of(_Failure),
)
"""Those in which the machines of one station may differ."""

Keys = TypeVar("Keys", bound=_Keys)
Inner = TypeVar("Inner", bound=_Keys)


@dataclass(frozen=True)
class Reading(Generic[Keys]):
    """The sound values of one mapping. Checks go on with these, to find all faults at once."""

    keys: Keys
    given: set[str]
    """The keys that the user wrote or meant to write, whether sound or not."""
    faulty: set[str]
    report: Report
    entry: Mapping[str, Any]
    """As it was written."""
    time_unit: str | None
    faults: Faults

    def another(self, entry: Mapping[str, Any], report: Report) -> "Reading[Keys]":
        return read_keys(type(self.keys), entry, self.time_unit, self.faults, report)

    def entries(self, key: str, schema: type[Inner], noun: str) -> "list[Reading[Inner]]":
        """The list under `key`, whose entries are each a `noun` with a name of their own."""
        readings, names = [], set()
        for at, entry in enumerate(getattr(self.keys, key)):
            name = values.name_in(entry)
            report = within(self.report, key, at, f"{noun} {shown(name) if name else at + 1}")
            if name in names:
                report("name", f"another {noun} has the same name. Rename one.")
            names |= {name} - {None}
            readings.append(read_keys(schema, entry, self.time_unit, self.faults, report))
        return readings


Row = Reading[StationKeys]


def read_keys(
    schema: type[Keys],
    mapping: Mapping[str, Any],
    time_unit: str | None,
    faults: Faults,
    report: Report,
) -> Reading[Keys]:
    known = keys_of(schema)
    present = {key: value for key, value in mapping.items() if key in known and value is not None}
    faulty = {key for key, value in present.items() if value is ALREADY_REPORTED}
    for key in mapping:
        if key not in known:
            faulty |= _report_unknown(key, schema, report) - present.keys()

    def validate() -> Keys:
        sound = {key: value for key, value in present.items() if key not in faulty}
        return schema.model_validate(sound, context=time_unit)

    try:
        keys = validate()
    except ValidationError as invalid:
        for detail in invalid.errors():
            key, error = str(detail["loc"][0]), detail["ctx"]["error"]
            faulty.add(key)
            if not isinstance(error, UnitNeededError) or faults.is_first("unit needed"):
                report(key, str(error))
        keys = validate()
    return Reading(keys, present.keys() | faulty, faulty, report, mapping, time_unit, faults)


def _report_unknown(key: str, schema: type[_Keys], report: Report) -> set[str]:
    """Returns the key that was probably meant, if any."""
    known, folded = keys_of(schema), key.strip().lower()
    meant = _SYNONYMS[folded] if _SYNONYMS.get(folded) in known else nearest(key, known)
    home = next((place for other, place in _HOMES.items() if key in keys_of(other)), None)
    if folded in _EXPLANATIONS:
        report(key, _EXPLANATIONS[folded])
    elif home and _SYNONYMS.get(folded) not in known:
        report(key, f"this key belongs {home}. Move it there.")
    elif re.match("([A-Za-z-]+ )?[0-9]+:[0-9]", key):
        report(key, "unknown key. If it is part of a shift, put the whole shift in quotes.")
    elif key[:1].isdigit():
        report(key, "unknown key. If it follows a decimal comma, write a decimal point instead.")
    elif ":" in key:
        report(key, "unknown key. Put a space after the colon.")
        return {key.partition(":")[0]}
    else:
        report(key, f"unknown key. {suggestion(meant or key, known)}")
        return {meant} if meant else set()
    return set()
