"""From a document, which is plain data, to a checked `Model`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import PurePath
from typing import Any

import numpy as np

from evaluators.errors import DesignError
from evaluators.plant.definition import Design, Plant
from evaluators.plant.stability import check_design
from evaluators.plant.stations import UNLIMITED
from optimizer.model import limits
from optimizer.model.decisions import Decision, Kind
from optimizer.model.definition import Model
from optimizer.model.faults import Faults, ModelError, listed, shown
from optimizer.model.goals import read_goal
from optimizer.model.plant import choices, resources
from optimizer.model.plant.choices import Choice
from optimizer.model.plant.machines import assumed_variability
from optimizer.model.plant.offers import Offers, doubtful_offers, read_offers
from optimizer.model.plant.routing import assumed_routes, layout_of, route_stations
from optimizer.model.plant.stations import Shared, unrouted_station
from optimizer.model.plant.structure import assumed_sources, check_structure
from optimizer.model.plant.times import corners_of, has_spread
from optimizer.model.quantities import read_rate, read_time
from optimizer.model.schema import (
    CarrierKeys,
    CrewKeys,
    ModelKeys,
    Reading,
    Row,
    StationKeys,
    keys_of,
    read_keys,
)
from optimizer.model.values import CONTROL_CHARACTER, name_in, parse_name, parse_time_unit

_NAMES_IN_ROWS = ("next", "assembles", "disassembles")
_LISTS = ("stops", "upgrades", "carriers", "crews")


def assemble(document: Mapping[str, Any], faults: Faults, warnings: Sequence[str]) -> Model:
    """The model of a document whose stations are inline. Raises all faults, earlier ones too."""
    # Keys that start with "x-" are a place for YAML anchors.
    document = {key: value for key, value in document.items() if not key.startswith("x-")}
    time_unit = time_unit_of(document)
    top = read_keys(ModelKeys, document, time_unit, faults, faults.add)
    time_unit = "s" if "time_unit" in top.faulty else time_unit
    goal = read_goal({} if top.keys.goal is None else top.keys.goal, time_unit, faults, "goal")
    rows = _read_rows(top, time_unit, faults)
    pallets = choices.population_choice(top, max((row.keys.batch for row in rows), default=1))

    shared = Shared(resources.products_of(top), top.keys.shift)
    layout = layout_of(rows, closed=pallets is not None)
    stations = route_stations([unrouted_station(row, shared) for row in rows], rows, layout)
    plant = Plant(stations or (), layout.closed, top.keys.blocking == "before-service")
    if stations:
        check_structure(plant, rows)
    buffers = [
        choices.buffer_choices(row, bool(stations and plant.is_source[index]))
        for index, row in enumerate(rows)
    ]
    carriers = top.entries("carriers", CarrierKeys, "loop")
    loops = resources.carrier_loops(carriers, plant, layout)
    crews = resources.crews(top.entries("crews", CrewKeys, "crew"), plant, layout)
    faults.raise_any()

    products = shared.products if shared.products and len(shared.products) > 1 else ()
    plant = replace(
        plant,
        carrier_loops=tuple(loop for loop, _ in loops),
        crews=tuple(crew for crew, _ in crews),
        products=products,
        random_sequence=bool(products) and top.keys.sequence == "random",
    )
    name = top.keys.name or _name_of_file(faults.source)
    canonical = _canonical({**document, "name": name, "time_unit": time_unit})
    every = [choice for own in buffers for choice in own] + ([pallets] if pallets else [])
    every += [choice for _, choice in (*loops, *crews)]
    offers = Offers(plant, canonical["stations"], time_unit, shared, layout)
    every += read_offers(offers, rows, lambda *offer: _check_offer(plant, rows, every, *offer))
    faults.raise_any()

    decisions = tuple(choice.decision for choice in every)
    today = np.array([choice.today for choice in every], dtype=np.int64)
    _check_steady_state(plant, today, decisions, faults)
    doubts = (*top.keys.caveats, *doubtful_offers(rows))
    return Model(
        name=name,
        time_unit=time_unit,
        plant=plant,
        decisions=decisions,
        today=today,
        has_baseline=any("buffer" in row.given for row in rows)
        and (not plant.closed or "population" in top.given)
        and all("count" in loop.given for loop in carriers)
        and all(crew.get("size") is not None for crew in top.keys.crews),
        holding_costs=tuple(row.keys.holding_cost for row in rows),
        goal=goal,
        assumptions=(
            *assumed_variability(rows),
            *assumed_sources(plant),
            *assumed_routes(rows, layout),
            *choices.assumed_prices(rows, buffers),
            *_assumed_free(decisions),
        ),
        warnings=(
            *warnings,
            *choices.unused_bounds(rows),
            *doubts,
        ),
        doubts=doubts,
        document=canonical,
        source=faults.source,
        currency=top.keys.currency or "",
        equipment=offers if offers.offers else None,
    )


def time_unit_of(document: Mapping[str, Any]) -> str | None:
    """The unit that is stated, or else that of the first cycle time, or else of the first rate."""
    rows = document.get("stations")
    rows = [row for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []
    listed_machines = [row["machines"] for row in rows if isinstance(row.get("machines"), list)]
    rows += [each for machines in listed_machines for each in machines if isinstance(each, dict)]
    try:
        if document.get("time_unit") is not None:
            return parse_time_unit(document["time_unit"])
        for key, read in ("cycle_time", read_time), ("rate", read_rate):
            for value in (row[key] for row in rows if row.get(key) is not None):
                while value and isinstance(value, list | dict):
                    value = value[0] if isinstance(value, list) else next(iter(value.values()))
                return read(corners_of(value)[-1] if has_spread(value) else value).unit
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
        report = faults.at_station(index, name_in(entry))
        if isinstance(entry, dict):
            rows.append(read_keys(StationKeys, entry, time_unit, faults, report))
        else:
            report(None, f"found {shown(entry)}. Write keys and values, {example}.")
            every_key = set(keys_of(StationKeys)) - {"rate", "assembles", "disassembles"}
            rows.append(Reading(StationKeys(), every_key, every_key, report, {}, time_unit, faults))
    return rows


def _name_of_file(source: str) -> str:
    stem = CONTROL_CHARACTER.sub(" ", PurePath(source).stem)
    return parse_name(stem[: limits.NAME_LENGTH].strip() or "model")


def _check_steady_state(
    plant: Plant, today: Design, decisions: Sequence[Decision], faults: Faults
) -> None:
    try:
        check_design(
            plant, choices.roomiest_design(plant, decisions, today) if plant.closed else today
        )
    except DesignError as error:
        bounds = " That is with every buffer at its 'max_buffer'." if plant.closed else ""
        faults.add(None, f"{error}{bounds}")
        faults.raise_any()


def _check_offer(
    today: Plant, rows: Sequence[Row], every: Sequence[Choice], plant: Plant, index: int, row: Row
) -> None:
    """An offer must leave a plant that works, with the same buffers and carriers."""
    before, after = today.stations[index], plant.stations[index]
    if plant.successors != today.successors or plant.entries != today.entries:
        row.report(None, "it changes where parts can go. Change only the shares of 'next'.")
        return
    if any(new and not old for old, new in zip_longest(before.conveyors, after.conveyors)):
        row.report(None, "it adds a conveyor. Give the station a transit time of its own too.")
    if after.machines >= UNLIMITED and any(index in crew.stations for crew in plant.crews):
        row.report("machines", "a crew repairs this station. Give a number.")
    if replace(after, machine=before.machine, unequal_machines=before.unequal_machines) == before:
        return
    check_structure(plant, [replace(each, report=row.report) for each in rows])
    needs = [after.batch] * plant.closed
    needs += [resources.carriers_needed(plant, loop)[0] for loop in plant.carrier_loops]
    for need, (decision, count) in zip(needs, every[len(plant.buffers) :], strict=False):
        if need > min(decision.low, count):
            row.report("batch", f"it needs {need} carriers at once. Allow no fewer than that.")


def _assumed_free(decisions: Sequence[Decision]) -> list[str]:
    names = [
        each.upgrade
        or (f"machines at {each.target}" if each.kind is Kind.MACHINES else each.target)
        for each in decisions
        if each.kind not in (Kind.BUFFER, Kind.POPULATION) and each.is_free and not each.price
    ]
    return (
        [f"These cost nothing, so the search takes what helps: {listed(names)}."] if names else []
    )


def _canonical(document: Mapping[str, Any]) -> dict[str, Any]:
    """The keys in a fixed order, without empty values, and with names as they were understood."""
    stations = [_in_order(entry, keys_of(StationKeys)) for entry in document["stations"]]
    for station in stations:
        for key in station.keys() & _NAMES_IN_ROWS:
            names = station[key]
            if isinstance(names, dict):
                station[key] = {parse_name(name): value for name, value in names.items()}
            else:
                is_list = isinstance(names, list)
                station[key] = list(map(parse_name, names)) if is_list else parse_name(names)
    goal = {key: value for key, value in (document.get("goal") or {}).items() if value is not None}
    return _in_order({**document, "goal": goal or None, "stations": stations}, keys_of(ModelKeys))


def _in_order(mapping: Mapping[str, Any], keys: Sequence[str]) -> dict[str, Any]:
    ordered = {key: mapping[key] for key in keys if mapping.get(key) is not None}
    if "name" in ordered:
        ordered["name"] = parse_name(ordered["name"])
    for key in ordered.keys() & _LISTS:
        entries = ordered[key] if isinstance(ordered[key], list) else [ordered[key]]
        # The entries of upgrades are not checked yet.
        ordered[key] = [
            {inner: value for inner, value in entry.items() if value is not None}
            | ({"name": name} if (name := name_in(entry)) else {})
            for entry in entries
        ]
    return ordered
