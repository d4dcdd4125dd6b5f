"""Changing one value of a model's document, as a study does for each scenario."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from evaluators.plant.stations import UNLIMITED
from optimizer.model import limits
from optimizer.model.build import time_unit_of
from optimizer.model.faults import ModelError, shown, suggestion
from optimizer.model.goals import AIMS
from optimizer.model.machines import IMPLIED_CV
from optimizer.model.quantities import parse_duration, parse_rate, parse_share, read_fraction
from optimizer.model.schema import BUFFER_KEYS, POPULATION_KEYS, GoalKeys, StationKeys
from optimizer.model.values import parse_distribution, parse_places, parse_routes

Entries = dict[str, Any]

_TOP_KEYS = ("blocking", *POPULATION_KEYS, "pallet_cost")
_STATION_KEYS = [key for key in StationKeys.model_fields if key != "name"]
_GOAL_KEYS = list(GoalKeys.model_fields)
_FAILURE_KEYS = ("mtbf", "mttr", "availability")
_DURATIONS = ("cycle_time", "mtbf", "mttr", "max_lead_time")
_RATES = ("rate", "arrival_rate", "holding_cost", "target")
_COUNTS = ("machines", *BUFFER_KEYS[:-1], *POPULATION_KEYS, "max_places")
_OTHER_SPEED = {"cycle_time": "rate", "rate": "cycle_time"}
_DEFAULT_TO_ONE = ("machines", "buffer_step", "buffer_cost")


@dataclass(frozen=True)
class Scale:
    """Multiply the model's value, instead of replacing it."""

    factor: float


def vary(document: Mapping[str, Any], key: str, value: object) -> dict[str, Any]:
    """A copy of `Model.document` with one change. `build_model` then checks the new value.

    `key` is like `population`, `goal.target`, `Mill.mttr` or `*.cycle_time`.
    """
    varied = copy.deepcopy(dict(document))
    # Pinned, or a change to the first cycle time could change the unit of all bare numbers.
    if time_unit := time_unit_of(varied):
        varied["time_unit"] = time_unit
    owner, _, field = key.rpartition(".")
    try:
        if isinstance(value, Scale):
            value = Scale(read_fraction(value.factor, "a factor such as 0.9"))
        if not isinstance(varied.get("stations"), list):
            raise ModelError("the stations must be inline. Vary the document of a loaded model.")
        if not owner:
            _vary_top(varied, field, value, time_unit)
        elif owner == "goal" and field not in _STATION_KEYS:
            _vary_goal(varied, field, value, time_unit)
        else:
            _vary_stations(varied, owner, field, value, time_unit)
    except ModelError as error:
        raise ModelError(f"cannot vary {shown(key)}: {error}") from None
    return varied


def _vary_top(document: Entries, field: str, value: object, time_unit: str | None) -> None:
    if field in _STATION_KEYS:
        raise ModelError(f"name the station, as in 'Mill.{field}', or write '*.{field}' for all.")
    if field not in _TOP_KEYS:
        known = [*_TOP_KEYS, *(f"goal.{key}" for key in _GOAL_KEYS)]
        raise ModelError(f"no such key can be varied. {suggestion(field, known)}")
    _change(document, field, value, time_unit)


def _vary_goal(document: Entries, field: str, value: object, time_unit: str | None) -> None:
    if field not in _GOAL_KEYS:
        raise ModelError(f"a goal has no such key. {suggestion(field, _GOAL_KEYS)}")
    goal = dict(document.get("goal") or {})
    _change(goal, field, value, time_unit)
    replaced = set(AIMS) - {field} if field in AIMS and value is not None else set()
    document["goal"] = {key: entry for key, entry in goal.items() if key not in replaced}


def _vary_stations(
    document: Entries, owner: str, field: str, value: object, time_unit: str | None
) -> None:
    rows = document["stations"]
    if field not in _STATION_KEYS:
        raise ModelError(f"no such station key can be varied. {suggestion(field, _STATION_KEYS)}")
    named = [row for row in rows if owner in ("*", row["name"])]
    if not named:
        names = [row["name"] for row in rows]
        raise ModelError(f"there is no station {shown(owner)}. {suggestion(owner, names)}")
    sources = _sources(document) if field in BUFFER_KEYS else set()
    obstacles = [_obstacle(row, field, value, sources, owner == "*") for row in named]
    if all(obstacles):
        who = "every station" if owner == "*" else "the station"
        reasons = " or ".join(dict.fromkeys(obstacles))
        raise ModelError(f"it changes nothing, because {who} {reasons}. Vary another key.")
    for row, obstacle in zip(named, obstacles, strict=True):
        if not obstacle:
            _vary_row(row, field, value, time_unit)


def _sources(document: Entries) -> set[str]:
    if any(document.get(key) is not None for key in POPULATION_KEYS):
        return set()
    rows, fed = document["stations"], set()
    for index, row in enumerate(rows):
        if "next" in row:
            fed |= parse_routes(row["next"]).keys() - {row["name"]}
        elif index + 1 < len(rows):
            fed.add(rows[index + 1]["name"])
    return {row["name"] for row in rows if "arrival_rate" not in row} - fed


def _obstacle(row: Entries, field: str, value: object, sources: set[str], for_all: bool) -> str:
    """Why the change means nothing at this station, or else no text."""
    scaling = isinstance(value, Scale)
    if row["name"] in sources:
        return "is a source, without a buffer"
    if field in BUFFER_KEYS and (scaling or field != "buffer") and _is_unlimited(row.get("buffer")):
        return "has an unlimited buffer"
    if field in _FAILURE_KEYS:
        has_repairs = "mttr" in row and parse_duration(row["mttr"], "s", allow_zero=True) > 0
        always_up = "mtbf" not in row and parse_share(row.get("availability", 0)) == 1
        # One named station may get its mtbf and mttr from two varied keys.
        pointless = for_all or scaling or (always_up and field == "mttr")
        never_fails = not has_repairs or (always_up and scaling and field == "mtbf")
        return "never fails" if never_fails and pointless else ""
    if field in row or field in _OTHER_SPEED:
        return ""
    if scaling and (for_all or (field not in _DEFAULT_TO_ONE and field != "cv")):
        return f"gives no {field!r}"
    if scaling and field == "cv" and _implied_cv(row) == 0:
        return "has constant times"
    return "has no arrivals" if for_all and field == "arrival_rate" else ""


def _is_unlimited(value: object) -> bool:
    return isinstance(value, str) and parse_places(value) == UNLIMITED


def _implied_cv(row: Entries) -> float:
    kind = parse_distribution(row.get("distribution", "gamma"))
    return IMPLIED_CV.get(kind, float("rate" in row))


def _vary_row(row: Entries, field: str, value: object, time_unit: str | None) -> None:
    if field in _OTHER_SPEED and field not in row:
        if isinstance(value, Scale):
            field, value = _OTHER_SPEED[field], Scale(1 / max(value.factor, limits.SMALLEST**2))
        else:
            # The default cv differs between the two keys, and only the speed is to change.
            if not isinstance(value, list):
                row.setdefault("cv", _implied_cv(row))
            row.pop(_OTHER_SPEED[field], None)
    elif field in _FAILURE_KEYS:
        _restate_failures(row, field, isinstance(value, Scale), time_unit)
    elif field == "cv":
        row.setdefault("cv", _implied_cv(row))
        if parse_distribution(row.get("distribution", "gamma")) in IMPLIED_CV:
            del row["distribution"]
    elif field == "distribution" and isinstance(value, str):
        if parse_distribution(value) in IMPLIED_CV:
            row.pop("cv", None)
        elif _implied_cv(row):
            row.setdefault("cv", _implied_cv(row))
    elif field in _DEFAULT_TO_ONE:
        row.setdefault(field, 1)
    _change(row, field, value, time_unit)


def _restate_failures(row: Entries, field: str, scaling: bool, time_unit: str | None) -> None:
    """Leave just one of `mtbf` and `availability`: the one that is varied, if either is."""
    if scaling and field not in row:
        mttr = parse_duration(row["mttr"], time_unit)
        if field == "mtbf" and "availability" in row:
            availability = parse_share(row["availability"])
            row["mtbf"] = mttr * availability / (1 - availability)
        elif "mtbf" in row:
            row["availability"] = 1 / (1 + mttr / parse_duration(row["mtbf"], time_unit))
    if field == "availability":
        row.pop("mtbf", None)
    elif field == "mtbf" or "mtbf" in row:
        row.pop("availability", None)


def _change(entries: Entries, field: str, value: object, time_unit: str | None) -> None:
    if value is None:
        entries.pop(field, None)
    elif not isinstance(value, Scale):
        entries[field] = copy.deepcopy(value)
    elif field in ("blocking", "distribution", "next"):
        raise ModelError("it is not a number, so it cannot be scaled. Give values.")
    elif entries.get(field) is None:
        raise ModelError(f"the model gives no {field!r} to scale. Give values, or add it there.")
    else:
        entries[field] = _scaled(field, entries[field], value.factor, time_unit)


def _scaled(field: str, value: object, factor: float, time_unit: str | None) -> object:
    if isinstance(value, list):
        return [_scaled(field, entry, factor, time_unit) for entry in value]
    if factor == 1 or (field == "max_buffer" and _is_unlimited(value)):
        return value
    if field in _DURATIONS:
        return parse_duration(value, time_unit, allow_zero=True) * factor
    if field in _RATES:
        return parse_rate(value, time_unit, allow_zero=True) * factor
    number = read_fraction(value, "a number") * factor
    return math.floor(min(number, limits.MONEY) + 0.5) if field in _COUNTS else number
