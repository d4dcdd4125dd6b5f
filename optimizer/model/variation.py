"""Changing one value of a model's document, as a study does for each scenario."""

import copy
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from evaluators.plant.stations import UNLIMITED
from optimizer.model import limits
from optimizer.model.build import time_unit_of
from optimizer.model.definition import Model
from optimizer.model.faults import ModelError, shown, suggestion
from optimizer.model.goals import AIMS
from optimizer.model.load import rebuilt
from optimizer.model.plant.overrides import OTHER_SPEED, implied_cv, make_way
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
from optimizer.model.values import parse_counts, parse_next, parse_places

_TOP_KEYS = [
    key for key in keys_of(ModelKeys) if key not in ("name", "time_unit", "goal", "stations")
]
_STATION_KEYS = [key for key in keys_of(StationKeys) if key != "name"]
_INLET_KEYS = (*BUFFER_KEYS, *CONVEYOR_KEYS)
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
    named = [row for row in document["stations"] if owner in ("*", row["name"])]
    sources = _sources(document) if field in _INLET_KEYS else set()
    changed, obstacles = False, []
    for row in named:
        for entry in [row, *(_scaled_along(row, field) if isinstance(value, Scale) else ())]:
            obstacle = _obstacle(entry, field, value, owner == "*")
            obstacles.append(
                "is a source, without a buffer" if row["name"] in sources else obstacle
            )
            if entry is not row and field in (*_STOP_KEYS, "every_parts"):
                obstacles[-1] = obstacle if entry in row.get("stops", ()) else ""
            if not obstacles[-1]:
                _vary_entry(entry, field, value, time_unit)
                changed = True
    if not changed:
        who = "every station" if owner == "*" else "the station"
        reasons = " or ".join(dict.fromkeys(obstacles))
        raise ModelError(f"it changes nothing, because {who} {reasons}. Vary another key.")


def _machines(row: Entries) -> list[Entries]:
    if not isinstance(row.get("machines"), list):
        return []
    row["machines"] = [dict(entry or {}) for entry in row["machines"]]
    return list(row["machines"])


def _stops(entry: Entries) -> list[Entries]:
    stops = entry.get("stops") or []
    return stops if isinstance(stops, list) else [stops]


def _scaled_along(row: Entries, field: str) -> Iterator[Entries]:
    """The machines and stops of a station that have a value of their own for a key."""
    machines = _machines(row)
    alike = {field, OTHER_SPEED.get(field)}
    yield from (machine for machine in machines if not alike.isdisjoint(machine))
    if field in _STOP_KEYS:
        stops = (stop for entry in (row, *machines) for stop in _stops(entry))
        yield from (stop for stop in stops if "every_parts" not in stop or field in REPAIR)


def _vary_within(document: Entries, key: str, value: object, time_unit: str | None) -> None:
    """A key of something that is no station: a stop, a machine, a loop, a product and so on."""
    owner, _, field = key.rpartition(".")
    parts = list(_parts(document))
    found = [(entry, keys) for name, entry, keys in parts if name == owner and field in keys]
    if found:
        _vary_entry(found[0][0], field, value, time_unit, is_whole=found[0][1] is not MACHINE_KEYS)
        return
    for name, row, row_key, member, members in _members(document):
        if name == key:
            given = row.get(row_key)
            if row_key in ("assembles", "disassembles"):
                given = parse_counts(given)
            each = given if isinstance(given, dict) else dict.fromkeys(members, given)
            own = {row_key: each.get(member, 1 if row_key in _DEFAULT_TO_ONE else None)}
            _change(own, row_key, value, time_unit)
            each = each | {member: own.get(row_key)}
            row[row_key] = {name: each for name, each in each.items() if each is not None} or None
            return
    stations = [row["name"] for row in document["stations"]]
    keys = [key for name, _, keys in parts if name == owner for key in keys]
    if owner in ("*", *stations) or keys:
        known = keys or _STATION_KEYS
        raise ModelError(f"no such key can be varied there. {suggestion(field, known)}")
    owners = [*stations, *(name for name, _, _ in parts)]
    owners += [name.rpartition(".")[0] for name, *_ in _members(document)]
    if owner in owners:
        keys = [name for name, *_ in _members(document) if name.startswith(f"{owner}.")]
        raise ModelError(f"no such key can be varied there. {suggestion(key, keys)}")
    raise ModelError(
        f"there is no station {shown(owner)}. {suggestion(owner, dict.fromkeys(owners))}"
    )


def _parts(document: Entries) -> Iterator[tuple[str, Entries, tuple[str, ...]]]:
    """Each mapping within the document under each of its names, with the keys that it takes."""
    for kind, schema in ("carriers", CarrierKeys), ("crews", CrewKeys):
        for entry in document.get(kind) or ():
            for name in (entry.get("name"), f"{kind}.{entry.get('name')}"):
                yield str(name), entry, keys_of(schema)[1:]
    for row in document["stations"]:
        yield from _parts_of(row, row["name"])


def _parts_of(row: Entries, owner: str) -> Iterator[tuple[str, Entries, tuple[str, ...]]]:
    for kind, entries, keys in (
        ("stops", _stops(row), tuple(key for key in keys_of(StopKeys) if key != "name")),
        ("machines", _machines(row), MACHINE_KEYS),
        ("upgrades", row.get("upgrades") or (), ("cost", *_STATION_KEYS)),
    ):
        for number, entry in enumerate(entries, 1):
            names = [f"{kind}.{number}"]
            names += [entry["name"], f"{kind}.{entry['name']}"] if "name" in entry else []
            for name in names:
                yield f"{owner}.{name}", entry, keys
                if kind == "machines":
                    yield from _parts_of(entry, f"{owner}.{name}")


def _members(document: Entries) -> Iterator[tuple[str, Entries, str, str, list[str]]]:
    """Values by product or by feeder: the whole key, its entry and key, one name and all names."""
    products = list(document.get("products") or ())
    for product in products:
        yield f"products.{product}", document, "products", product, products
    for row in document["stations"]:
        station = row["name"]
        for product in products if "cycle_time" in row else ():
            yield f"{station}.cycle_time.{product}", row, "cycle_time", product, products
        for key in row.keys() & {"assembles", "disassembles"}:
            names = list(parse_counts(row[key]))
            for name in names:
                yield f"{station}.{key}.{name}", row, key, name, names
                for inlet in _INLET_KEYS if key == "assembles" else ():
                    yield f"{name}>{station}.{inlet}", row, inlet, name, names
                    yield f"{station}.{inlet}.{name}", row, inlet, name, names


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


def _vary_entry(
    entry: Entries, field: str, value: object, time_unit: str | None, is_whole: bool = True
) -> None:
    """Unless it `is_whole`, the entry overrides another, whose values it does not know."""
    if isinstance(value, Scale) and field not in entry and is_whole:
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
