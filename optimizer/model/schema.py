"""The keys of a model, a station and a goal, and how the value of each is read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError

from evaluators.plant.times import Distribution
from optimizer.model import limits, values
from optimizer.model.faults import Faults, Report, nearest, suggestion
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
}


def _plain(parse: Callable[..., object], **options: object) -> PlainValidator:
    return PlainValidator(lambda value: parse(value, **options))


def _timed(parse: Callable[..., object], **options: object) -> PlainValidator:
    return PlainValidator(lambda value, info: parse(value, info.context, **options))


_count = partial(_plain, parse_count)
_Money = Annotated[float, _plain(parse_amount)]
_Positive = Annotated[float, _plain(parse_amount, allow_zero=False)]
_Duration = Annotated[float, _timed(parse_duration)]
_DurationOrZero = Annotated[float, _timed(parse_duration, allow_zero=True)]
_Places = Annotated[int, _plain(values.parse_places)]
_Pallets = Annotated[int, _count(low=1, high=limits.POPULATION)]


class _Keys(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class ModelKeys(_Keys):
    name: Annotated[str, _plain(values.parse_name)] | None = None
    time_unit: Annotated[str, _plain(values.parse_time_unit)] | None = None
    blocking: Annotated[str, _plain(values.parse_blocking)] = "after-service"
    population: _Pallets | None = None
    min_population: _Pallets | None = None
    max_population: _Pallets | None = None
    pallet_cost: _Money = 0.0
    goal: Any = None
    stations: Any = None


class StationKeys(_Keys):
    name: Annotated[str, _plain(values.parse_station_name)] | None = None
    cycle_time: _Duration | None = None
    rate: Annotated[float | values.RateTable, _timed(values.parse_rate_table)] | None = None
    cv: Annotated[float, _plain(values.parse_cv)] | None = None
    distribution: Annotated[Distribution, _plain(values.parse_distribution)] | None = None
    machines: Annotated[int, _count(low=1, high=limits.MACHINES)] = 1
    mtbf: _DurationOrZero | None = None
    availability: Annotated[float, _plain(values.parse_availability)] | None = None
    mttr: _DurationOrZero | None = None
    buffer: _Places | None = None
    min_buffer: Annotated[int, _count(low=0, high=limits.PLACES)] = 0
    max_buffer: _Places | None = None
    buffer_step: Annotated[int, _count(low=1, high=limits.PLACES)] = 1
    buffer_cost: _Money = 1.0
    holding_cost: Annotated[float, _timed(parse_rate, allow_zero=True)] = 0.0
    arrival_rate: Annotated[tuple[float, ...], _timed(values.parse_arrivals)] = ()
    next: Annotated[dict[str, float], _plain(values.parse_routes)] | None = None


class GoalKeys(_Keys):
    budget: _Money | None = None
    target: Annotated[float, _timed(parse_rate)] | None = None
    part_value: _Positive | None = None
    max_places: Annotated[int, _count(low=0, high=limits.PLACES * limits.STATIONS)] | None = None
    max_wip: _Positive | None = None
    max_lead_time: _Duration | None = None


_HOMES: dict[type[_Keys], str] = {
    ModelKeys: "at the top of the model",
    StationKeys: "in a station",
    GoalKeys: "under 'goal'",
}
POPULATION_KEYS = ("population", "min_population", "max_population")
BUFFER_KEYS = ("buffer", "min_buffer", "max_buffer", "buffer_step", "buffer_cost")

Keys = TypeVar("Keys", bound=_Keys)


@dataclass(frozen=True)
class Reading(Generic[Keys]):
    """The sound values of one mapping. Checks go on with these, to find all faults at once."""

    keys: Keys
    given: set[str]
    """The keys that the user wrote or meant to write, whether sound or not."""
    faulty: set[str]
    report: Report


Row = Reading[StationKeys]


def read_keys(
    schema: type[Keys],
    mapping: Mapping[str, Any],
    time_unit: str | None,
    faults: Faults,
    report: Report,
) -> Reading[Keys]:
    known = schema.model_fields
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
    return Reading(keys, present.keys() | faulty, faulty, report)


def _report_unknown(key: str, schema: type[_Keys], report: Report) -> set[str]:
    """Returns the key that was probably meant, if any."""
    known, folded = list(schema.model_fields), key.strip().lower()
    meant = _SYNONYMS[folded] if _SYNONYMS.get(folded) in known else nearest(key, known)
    home = next((place for other, place in _HOMES.items() if key in other.model_fields), None)
    if folded in _EXPLANATIONS:
        report(key, _EXPLANATIONS[folded])
    elif home:
        report(key, f"this key belongs {home}. Move it there.")
    elif key[:1].isdigit():
        report(key, "unknown key. If it follows a decimal comma, write a decimal point instead.")
    elif ":" in key:
        report(key, "unknown key. Put a space after the colon.")
        return {key.partition(":")[0]}
    else:
        report(key, f"unknown key. {suggestion(meant or key, known)}")
        return {meant} if meant else set()
    return set()
