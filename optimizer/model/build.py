"""From a document, which is plain data, to a checked `Model`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import PurePath
from typing import Any

from evaluators.errors import DesignError
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stability import check_design
from evaluators.plant.stations import UNLIMITED
from optimizer.model import choices, limits
from optimizer.model.decisions import Decision
from optimizer.model.definition import Model
from optimizer.model.faults import Faults, ModelError, listed, shown
from optimizer.model.goals import read_goal
from optimizer.model.machines import assumed_variability, unrouted_station
from optimizer.model.quantities import read_rate, read_time
from optimizer.model.routing import route_stations
from optimizer.model.schema import BUFFER_KEYS, ModelKeys, Reading, Row, StationKeys, read_keys
from optimizer.model.structure import assumed_sources, check_structure
from optimizer.model.values import CONTROL_CHARACTER, parse_name, parse_time_unit


def assemble(document: Mapping[str, Any], faults: Faults, warnings: Sequence[str]) -> Model:
    """The model of a document whose stations are inline. Raises all faults, earlier ones too."""
    # Keys that start with "x-" are a place for YAML anchors.
    document = {key: value for key, value in document.items() if not key.startswith("x-")}
    top = read_keys(ModelKeys, document, None, faults, faults.add)
    time_unit = "s" if "time_unit" in top.faulty else time_unit_of(document)
    pallets = choices.population_decision(top)
    goal = read_goal({} if top.keys.goal is None else top.keys.goal, time_unit, faults, "goal")
    rows = _read_rows(top, time_unit, faults)

    closed = pallets is not None
    stations = route_stations([unrouted_station(row) for row in rows], rows, closed)
    plant = Plant(stations or (), closed, top.keys.blocking == "before-service")
    if stations:
        check_structure(plant, rows)
    buffers = tuple(
        choices.buffer_decision(row, bool(stations and plant.is_source[index]))
        for index, row in enumerate(rows)
    )
    faults.raise_any()

    population = top.keys.population or (pallets.low if pallets else 0)
    decisions = tuple(filter(None, [*buffers, pallets]))
    today = plant.design(
        (choices.todays_buffer(rows[at]) for at in plant.buffer_stations), population
    )
    _check_steady_state(plant, today, decisions, faults)
    name = top.keys.name or _name_of_file(faults.source)
    return Model(
        name=name,
        time_unit=time_unit,
        plant=plant,
        today=today,
        has_baseline=any("buffer" in row.given for row in rows)
        and (not closed or "population" in top.given),
        decisions=decisions,
        holding_costs=tuple(row.keys.holding_cost for row in rows),
        goal=goal,
        assumptions=(
            *assumed_variability(rows),
            *assumed_sources(plant),
            *choices.assumed_prices(rows, buffers),
        ),
        warnings=(*warnings, *_unused_bounds(rows)),
        document=_canonical({**document, "name": name, "time_unit": time_unit}, rows),
        source=faults.source,
    )


def time_unit_of(document: Mapping[str, Any]) -> str | None:
    """The unit that is stated, or else that of the first cycle time, or else of the first rate."""
    rows = document.get("stations")
    rows = [row for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []
    try:
        if document.get("time_unit") is not None:
            return parse_time_unit(document["time_unit"])
        for key, read in ("cycle_time", read_time), ("rate", read_rate):
            for value in (row[key] for row in rows if row.get(key) is not None):
                while value and isinstance(value, list):
                    value = value[0]
                return read(value).unit
    except ModelError:
        # That value is reported where it is read. Any unit will do to check the others.
        return "s"
    return None


def _read_rows(top: Reading[ModelKeys], time_unit: str | None, faults: Faults) -> list[Row]:
    entries = top.keys.stations
    example = "such as '- {name: Saw, cycle_time: 52}'"
    if not entries or not isinstance(entries, list):
        if "stations" not in top.faulty:
            found = f"found {shown(entries)}" if entries else "there are no stations"
            top.report("stations", f"{found}. Give a list of rows {example}, or a table's path.")
        return []
    if len(entries) > limits.STATIONS:
        top.report(
            "stations", f"{len(entries):,} are too many. Use {limits.STATIONS:,} stations at most."
        )
        return []
    rows = []
    for index, entry in enumerate(entries):
        report = faults.at_station(index, _name_in(entry))
        if isinstance(entry, dict):
            rows.append(read_keys(StationKeys, entry, time_unit, faults, report))
        else:
            report(None, f"found {shown(entry)}. Write keys and values, {example}.")
            every_key = set(StationKeys.model_fields) - {"rate"}
            rows.append(Reading(StationKeys(), every_key, every_key, report))
    return rows


def _name_in(entry: object) -> str | None:
    with suppress(ModelError):
        return parse_name(entry.get("name")) if isinstance(entry, dict) else None
    return None


def _name_of_file(source: str) -> str:
    stem = CONTROL_CHARACTER.sub(" ", PurePath(source).stem)
    return parse_name(stem[: limits.NAME_LENGTH].strip() or "model")


def _check_steady_state(
    plant: Plant, today: Design, decisions: Sequence[Decision], faults: Faults
) -> None:
    try:
        check_design(plant, choices.roomiest_design(plant, decisions) if plant.closed else today)
    except DesignError as error:
        bounds = " That is with every buffer at its 'max_buffer'." if plant.closed else ""
        faults.add(None, f"{error}{bounds}")
        faults.raise_any()


def _unused_bounds(rows: Sequence[Row]) -> list[str]:
    names = [
        row.keys.name or ""
        for row in rows
        if row.keys.buffer == UNLIMITED and not row.given.isdisjoint(BUFFER_KEYS[1:])
    ]
    if not names:
        return []
    return [
        f"An unlimited buffer is never optimized: bounds and cost are unused at {listed(names)}."
    ]


def _canonical(document: Mapping[str, Any], rows: Sequence[Row]) -> dict[str, Any]:
    """The keys in a fixed order, without empty values, and with names as they were understood."""
    station_keys, stations = list(StationKeys.model_fields), []
    for entry, row in zip(document["stations"], rows, strict=True):
        station = _in_order({**entry, "name": row.keys.name}, station_keys)
        if isinstance(entry.get("next"), dict):
            station["next"] = {parse_name(name): share for name, share in entry["next"].items()}
        elif "next" in station:
            station["next"] = parse_name(entry["next"])
        stations.append(station)
    goal = {key: value for key, value in (document.get("goal") or {}).items() if value is not None}
    whole = {**document, "goal": goal or None, "stations": stations}
    return _in_order(whole, list(ModelKeys.model_fields))


def _in_order(mapping: Mapping[str, Any], keys: Sequence[str]) -> dict[str, Any]:
    return {key: mapping[key] for key in keys if mapping.get(key) is not None}
