"""Changing one value of a model's document, as a study does for each scenario."""

import copy
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from evaluators.plant.stations import UNLIMITED
from optimizer.model import limits
from optimizer.model.build import time_unit_of
from optimizer.model.definition import Model
from optimizer.model.faults import ModelError, shown, suggestion
from optimizer.model.goals import AIMS
from optimizer.model.load import rebuilt
from optimizer.model.plant.overrides import OTHER_SPEED, implied_cv, make_way, overridden
from optimizer.model.plant.times import CYCLE, REPAIR, UPTIME, has_spread, mean_of, parse_time
from optimizer.model.quantities import parse_share, read_fraction
from optimizer.model.scaling import scaled
from optimizer.model.schema import (
    BUFFER_KEYS,
    CONVEYOR_KEYS,
    FAILURE_KEYS,
    MACHINE_KEYS,
    POPULATION_KEYS,
    STOP_DETAILS,
    CarrierKeys,
    CrewKeys,
    Entries,
    GoalKeys,
    ModelKeys,
    StationKeys,
    StopKeys,
    keys_of,
)
from optimizer.model.values import parse_counts, parse_next, parse_places, parse_products

_TOP_KEYS = [
    key for key in keys_of(ModelKeys) if key not in ("name", "time_unit", "goal", "stations")
]
_STATION_KEYS = [key for key in keys_of(StationKeys) if key != "name"]
_INLET_KEYS = (*BUFFER_KEYS, *CONVEYOR_KEYS)
_KIT_KEYS = ("assembles", "disassembles")
_STOP_KEYS = (*FAILURE_KEYS, *STOP_DETAILS)
_DEFAULT_TO_ONE = ("machines", "batch", "buffer_step", "buffer_cost")
_TIME_OF_CV = {names.cv: names for names in (CYCLE, UPTIME, REPAIR)}


@dataclass(frozen=True)
class Scale:
    """Multiply the model's value, instead of replacing it."""

    factor: float


def with_changes(model: Model, changes: Mapping[str, Any]) -> Model:
    document = model.document
    for key, value in changes.items():
        is_scale = isinstance(value, Mapping) and list(value) == ["scale"]
        document = vary(document, key, Scale(value["scale"]) if is_scale else value)
    return rebuilt(model, document)


def vary(document: Mapping[str, Any], key: str, value: object) -> dict[str, Any]:
    """A copy of `Model.document` with one change. `build_model` then checks the new value.

    `key` is like `population`, `goal.target`, `Mill.mttr`, `*.cycle_time`, `Mill.Jam.mttr`,
    `Block>Marry.buffer` or `Pallets.count`.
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
        names = ["*", *(row["name"] for row in varied["stations"])]
        if not owner:
            _vary_top(varied, field, value, time_unit)
        elif owner == "goal" and field not in _STATION_KEYS:
            _vary_goal(varied, field, value, time_unit)
        elif owner in names and field in _STATION_KEYS:
            _vary_stations(varied, owner, field, value, time_unit)
        else:
            _vary_within(varied, key, value, time_unit)
    except ModelError as error:
        raise ModelError(f"cannot vary {shown(key)}: {error}") from None
    return varied


def _vary_top(document: Entries, field: str, value: object, time_unit: str | None) -> None:
    if field in _TOP_KEYS:
        _change(document, field, value, time_unit)
    elif field in _STATION_KEYS:
        raise ModelError(f"name the station, as in 'Mill.{field}', or write '*.{field}' for all.")
    else:
        known = [*_TOP_KEYS, *(f"goal.{key}" for key in keys_of(GoalKeys))]
        raise ModelError(f"no such key can be varied. {suggestion(field, known)}")


def _vary_goal(document: Entries, field: str, value: object, time_unit: str | None) -> None:
    if field not in keys_of(GoalKeys):
        raise ModelError(f"a goal has no such key. {suggestion(field, keys_of(GoalKeys))}")
    goal = dict(document.get("goal") or {})
    _change(goal, field, value, time_unit)
    replaced = set(AIMS) - {field} if field in AIMS and value is not None else set()
    replaced |= {"confidence"} if "target" in replaced else set()
    document["goal"] = {key: entry for key, entry in goal.items() if key not in replaced}


def _vary_stations(
    document: Entries, owner: str, field: str, value: object, time_unit: str | None
) -> None:
    sources = _sources(document) if field in _INLET_KEYS else set()
    obstacles = []
    for row in document["stations"]:
        if owner not in ("*", row["name"]):
            continue
        if row["name"] in sources:
            obstacles.append("is a source, without a buffer")
            continue
        entries = [row]
        if isinstance(value, Scale):
            obstacles += _scale_machines(row, field, value, time_unit)
            entries += _stops_with(row, field)
        for entry in entries:
            obstacles.append(_obstacle(entry, field, value, owner == "*"))
            if not obstacles[-1]:
                _vary_entry(entry, field, value, time_unit)
    if all(obstacles):
        who = "every station" if owner == "*" else "the station"
        reasons = " or ".join(dict.fromkeys(obstacles))
        raise ModelError(f"it changes nothing, because {who} {reasons}. Vary another key.")


def _scale_machines(row: Entries, field: str, scale: Scale, time_unit: str | None) -> Iterator[str]:
    """Those that do not simply follow their station. Yields what `_obstacle` says of each."""
    related = {field, *(FAILURE_KEYS if field in _STOP_KEYS else ()), OTHER_SPEED.get(field)}
    for machine in _listed(row, "machines"):
        if not related.isdisjoint(machine):
            yield (obstacle := _obstacle(overridden(row, machine, time_unit), field, scale, False))
            if not obstacle:
                _vary_override(row, machine, field, scale, time_unit)


def _stops_with(row: Entries, field: str) -> list[Entries]:
    """The entries of `stops`, of the station and of its machines, to which a key applies."""
    owners = [row, *_listed(row, "machines")] if field in _STOP_KEYS else []
    stops = (stop for owner in owners for stop in _listed(owner, "stops"))
    return [stop for stop in stops if "every_parts" not in stop or field in REPAIR]


def _listed(owner: Entries, key: str) -> list[Entries]:
    """The entries under a key, to be changed in place. Earlier changes may not be checked yet."""
    if isinstance(entries := owner.get(key), list):
        entries[:] = [{} if entry is None else entry for entry in entries]
        return [entry for entry in entries if isinstance(entry, dict)]
    return [entries] if isinstance(entries, dict) else []


def _vary_within(document: Entries, key: str, value: object, time_unit: str | None) -> None:
    """A key of something that is no station: a stop, a machine, a loop, a product and so on."""
    owner, _, field = key.rpartition(".")
    parts, members = list(_parts(document)), dict(_members(document))
    for part in parts:
        if part.name == owner and field in part.keys:
            _vary_override(part.overrides, part.entry, field, value, time_unit)
            return
    if key in members:
        _vary_member(members[key], value, time_unit)
        return
    keys = dict.fromkeys(("*", *(row["name"] for row in document["stations"])), _STATION_KEYS)
    keys |= {part.name: list(part.keys) for part in parts if part.name not in keys}
    for name in members:
        inner_owner, _, inner_field = name.rpartition(".")
        keys[inner_owner] = [*keys.get(inner_owner, ()), inner_field]
    if owner in keys:
        raise ModelError(f"no such key can be varied there. {suggestion(field, keys[owner])}")
    raise ModelError(f"there is no station {shown(owner)}. {suggestion(owner, list(keys)[1:])}")


class _Part(NamedTuple):
    """A mapping within the document, under one of its names."""

    name: str
    entry: Entries
    keys: tuple[str, ...]
    overrides: Mapping[str, Any] = {}
    """The station whose values hold where the entry gives none."""


def _parts(document: Entries) -> Iterator[_Part]:
    for kind, schema in ("carriers", CarrierKeys), ("crews", CrewKeys):
        for entry in _listed(document, kind):
            for name in (f"{entry.get('name')}", f"{kind}.{entry.get('name')}"):
                yield _Part(name, entry, keys_of(schema)[1:])
    for row in document["stations"]:
        yield from _parts_of(row, row["name"])


def _parts_of(row: Entries, owner: str) -> Iterator[_Part]:
    for kind, keys in (
        ("stops", tuple(key for key in keys_of(StopKeys) if key != "name")),
        ("machines", MACHINE_KEYS),
        ("upgrades", ("cost", *_STATION_KEYS)),
    ):
        for number, entry in enumerate(_listed(row, kind), 1):
            names = [f"{kind}.{number}"]
            names += [entry["name"], f"{kind}.{entry['name']}"] if "name" in entry else []
            for name in names:
                yield _Part(f"{owner}.{name}", entry, keys, {} if kind == "stops" else row)
                if kind == "machines":
                    yield from _parts_of(entry, f"{owner}.{name}")


class _Member(NamedTuple):
    """One of the values by product or by station under a key."""

    entry: Entries
    key: str
    name: str
    names: list[str]


def _members(document: Entries) -> Iterator[tuple[str, _Member]]:
    products = list(parse_products(document["products"])) if "products" in document else []
    for name in products:
        yield f"products.{name}", _Member(document, "products", name, products)
    for row in document["stations"]:
        station = row["name"]
        for name in products if "cycle_time" in row else ():
            yield f"{station}.cycle_time.{name}", _Member(row, "cycle_time", name, products)
        for key in row.keys() & _KIT_KEYS:
            names = list(parse_counts(row[key]))
            for name in names:
                yield f"{station}.{key}.{name}", _Member(row, key, name, names)
                for inlet in _INLET_KEYS if key == "assembles" else ():
                    yield f"{name}>{station}.{inlet}", _Member(row, inlet, name, names)


def _vary_member(member: _Member, value: object, time_unit: str | None) -> None:
    entry, key, name, names = member
    given = parse_counts(entry[key]) if key in _KIT_KEYS else entry.get(key)
    values = given if isinstance(given, dict) else dict.fromkeys(names, given)
    own = {key: values.get(name, 1 if key in _DEFAULT_TO_ONE else None)}
    _change(own, key, value, time_unit)
    values = values | {name: own.get(key)}
    entry[key] = {name: each for name, each in values.items() if each is not None} or None


def _sources(document: Entries) -> set[str]:
    if any(document.get(key) is not None for key in POPULATION_KEYS):
        return set()
    rows = document["stations"]
    fed = {row["name"] for row in rows if "assembles" in row or "arrival_rate" in row}
    feeders = {
        name for row in rows if "assembles" in row for name in parse_counts(row["assembles"])
    }
    for index, row in enumerate(rows):
        if "disassembles" in row:
            fed |= parse_counts(row["disassembles"]).keys()
        elif "next" in row:
            fed |= set(parse_next(row["next"])) - {row["name"]}
        elif index + 1 < len(rows) and row["name"] not in feeders:
            fed.add(rows[index + 1]["name"])
    return {row["name"] for row in rows} - fed


def _obstacle(row: Entries, field: str, value: object, for_all: bool) -> str:
    """Why the change means nothing at this station, or else no text."""
    scaling = isinstance(value, Scale)
    if field in BUFFER_KEYS and (scaling or field != "buffer") and _is_unlimited(row.get("buffer")):
        return "has an unlimited buffer"
    if field in _STOP_KEYS:
        has_repairs = "mttr" in row and mean_of(parse_time(row["mttr"], "s", allow_zero=True)) > 0
        always_up = "mtbf" not in row and parse_share(row.get("availability", 0)) == 1
        # One named station may get its mtbf and mttr from two varied keys.
        pointless = for_all or scaling or (always_up and field == "mttr")
        never_fails = not has_repairs or (always_up and scaling and field == "mtbf")
        if never_fails and pointless:
            return (
                "has only 'stops', each varied like 'Mill.Jam.mttr'"
                if row.get("stops")
                else "never fails"
            )
        return f"gives no {field!r}" if scaling and field == "observed" and field not in row else ""
    if field in row or (field in OTHER_SPEED and (OTHER_SPEED[field] in row or not scaling)):
        return ""
    if scaling and (for_all or (field not in _DEFAULT_TO_ONE and field != "cv")):
        return f"gives no {field!r}"
    if scaling and field == "cv" and not has_spread(row.get("cycle_time")):
        return "" if implied_cv(row, CYCLE) else "has constant times"
    if for_all and field in ("arrival_rate", "arrival_cv") and "arrival_rate" not in row:
        return "has no arrivals"
    if for_all and field == "dispatch" and not isinstance(row.get("next"), list):
        return "has no list under 'next'"
    return ""


def _is_unlimited(value: object) -> bool:
    return isinstance(value, str) and parse_places(value) == UNLIMITED


def _vary_override(
    row: Mapping[str, Any], entry: Entries, field: str, value: object, time_unit: str | None
) -> None:
    """Vary an entry that takes from a station what it does not give itself."""
    before = overridden({key: row[key] for key in MACHINE_KEYS if key in row}, entry, time_unit)
    after = dict(before)
    _vary_entry(after, field, value, time_unit)
    for key in entry.keys() - after.keys():
        del entry[key]
    entry |= {key: new for key, new in after.items() if key == field or before.get(key) != new}


def _vary_entry(entry: Entries, field: str, value: object, time_unit: str | None) -> None:
    if isinstance(value, Scale) and field not in entry:
        if field in OTHER_SPEED:
            field, value = OTHER_SPEED[field], Scale(1 / max(value.factor, limits.SMALLEST**2))
        elif field in _DEFAULT_TO_ONE:
            entry[field] = 1
        elif field in _TIME_OF_CV and not has_spread(entry.get(_TIME_OF_CV[field].mean)):
            entry[field] = implied_cv(entry, _TIME_OF_CV[field])
        elif field in ("mtbf", "availability") and "mttr" in entry:
            _restate_failures(entry, time_unit)
    if not isinstance(value, Scale) or field not in (CYCLE.mean, *OTHER_SPEED):
        make_way(entry, field, value, time_unit)
    _change(entry, field, value, time_unit)


def _restate_failures(entry: Entries, time_unit: str | None) -> None:
    """Add whichever of `mtbf` and `availability` follows from the other."""
    mttr = mean_of(parse_time(entry["mttr"], time_unit))
    if "availability" in entry and (availability := parse_share(entry["availability"])) < 1:
        entry["mtbf"] = mttr * availability / (1 - availability)
    elif "mtbf" in entry:
        entry["availability"] = 1 / (1 + mttr / mean_of(parse_time(entry["mtbf"], time_unit)))


def _change(entries: Entries, field: str, value: object, time_unit: str | None) -> None:
    if value is None:
        entries.pop(field, None)
    elif not isinstance(value, Scale):
        entries[field] = copy.deepcopy(value)
    else:
        entries[field] = scaled(field, entries.get(field), value.factor, time_unit)
