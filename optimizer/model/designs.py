"""A design as users name it: "Mill=4,Test=2", a design in JSON, or the folder of a run."""

import re
import unicodedata
from collections.abc import Container, Iterator, Mapping
from os import fspath
from pathlib import Path
from typing import Any

from evaluators.plant.definition import Design
from evaluators.plant.stations import UNLIMITED
from optimizer.model import limits
from optimizer.model.decisions import Kind
from optimizer.model.definition import DesignSource, Model
from optimizer.model.documents import read_json
from optimizer.model.faults import Faults, ModelError, listed, shown, suggestion
from optimizer.model.load import rebuilt
from optimizer.model.plant import choices
from optimizer.model.plant.offers import Offers
from optimizer.model.plant.resources import carriers_needed
from optimizer.model.quantities import parse_count
from optimizer.model.values import parse_names, parse_places

_SIZE = re.compile(r"=([^,;=]*)(?:[,;][,;\s]*|\Z)")
_COUNTED = {Kind.CARRIERS: "count", Kind.CREW: "size"}
# What a run writes beside the decisions.
_FIGURES = ("places", "cost", "throughput", "validation")


def parse_buffers(
    model: Model, changes: str | Mapping[str, object], design: Design | None = None
) -> Design:
    """A design, by default today's, with some buffers changed.

    An assembly's name stands for all its buffers, and a closed model also takes `population`.
    """
    plant = model.plant
    named: dict[str, list[int]] = {station.name: [] for station in plant.stations}
    for at, buffer in enumerate(plant.buffers):
        named[plant.stations[buffer.station].name].append(at)
    named |= {buffer.name: [at] for at, buffer in enumerate(plant.buffers)}
    known = [*named, *["population"] * plant.closed]
    design = (model.today if design is None else design).copy()
    faults, seen = Faults("buffers"), set()
    pairs = _pairs(changes, set(known)) if isinstance(changes, str) else changes.items()
    for given, size in pairs:
        name = _normal(str(given))
        name = name if name in named else re.sub(" *> *", ">", name)
        try:
            if name in seen:
                raise ModelError("it is given twice. Keep one.")
            seen.add(name)
            if name in named:
                design[named[name]] = _places(model, named[name], size)
            elif name in known:
                design[len(plant.buffers)] = parse_count(size, 1, limits.POPULATION)
            else:
                raise ModelError(f"there is no such station. {suggestion(name, known)}")
        except ModelError as error:
            faults.add(None, str(error), shown(name))
    faults.raise_any()
    return design


def read_design(model: Model, source: DesignSource) -> Design:
    """Today's design with all that a design in JSON names. Of a run, its recommendation."""
    if isinstance(source, Mapping):
        origin, given = "design", source
    else:
        path = Path(source) / "run.json" if Path(source).is_dir() else Path(source)
        origin, given = fspath(path), read_json(path)
    given = given.get("recommended", given) if isinstance(given, Mapping) else None
    if not isinstance(given, Mapping) or given.keys().isdisjoint(Kind):
        raise ModelError(
            f"{origin}: this is no design. Give a run's folder, or JSON such as "
            '{"buffers": {"Mill": 4}, "machines": {"Press": 3}}.'
        )
    faults, design = Faults(origin), model.today.copy()
    if given.keys().isdisjoint(_FIGURES):
        for key in given.keys() - set(Kind):
            faults.add(key, f"unknown key. {suggestion(key, list(map(str, Kind)))}")
    for kind in Kind:
        try:
            design = _with_values(model, design, kind, given.get(kind))
        except ModelError as error:
            faults.add(str(kind), str(error).replace("buffers: ", ""))
    faults.raise_any()
    return design


def with_design(model: Model, source: DesignSource) -> Model:
    design, plant = read_design(model, source), model.plant
    document = dict(model.document)
    rows = document["stations"] = [dict(row) for row in document["stations"]]
    if isinstance(offers := model.equipment, Offers):
        for index, bought in offers.purchases(design[plant.decision_count :].tolist()).items():
            rows[index] = offers.entry_with(index, bought)
            _withdraw_offers(model, rows[index], [plant.decision_count + at for at, _ in bought])
    for buffer, size in zip(plant.buffers, plant.places(design).tolist(), strict=True):
        row, places = rows[buffer.station], "unlimited" if size >= UNLIMITED else size
        if buffer.feeder is None:
            row["buffer"] = places
        else:
            others = row["buffer"] if isinstance(row.get("buffer"), dict) else {}
            row["buffer"] = others | {plant.stations[buffer.feeder].name: places}
    if plant.closed:
        document["population"] = plant.population(design)
    for kind, key in _COUNTED.items():
        entries = zip(document.get(kind, ()), model.decided(kind), strict=True)
        document[kind] = [entry | {key: int(design[at])} for entry, (at, _) in entries] or None
    return rebuilt(model, document)


def _withdraw_offers(model: Model, row: dict[str, Any], bought: list[int]) -> None:
    """Those that were bought or are now excluded, and a bound that the machines have passed."""
    gone = {
        model.decisions[each].upgrade
        for at in bought
        for each in (at, *model.decisions[at].excludes)
    }
    row["upgrades"] = [each for each in row.get("upgrades", ()) if each["name"] not in gone] or None
    for decision in (model.decisions[at] for at in bought):
        if decision.kind is Kind.MACHINES:
            count = len(row["machines"]) if isinstance(row["machines"], list) else row["machines"]
            row["max_machines"] = max(count, decision.high or 0)


def _with_values(model: Model, design: Design, kind: Kind, values: object) -> Design:
    if values is None or values == {}:
        return design
    if kind is Kind.POPULATION:
        if not model.plant.closed:
            raise ModelError("the model is open, so it has none. Remove this.")
        design[len(model.plant.buffers)] = parse_count(values, 1, limits.POPULATION)
        return design
    if not isinstance(values, Mapping):
        raise ModelError(f"found {shown(values)}. Give values by name.")
    if kind is Kind.BUFFER:
        return parse_buffers(model, values, design)
    counts = {station.name: station.machines for station in model.plant.stations}
    for given, value in values.items():
        name = _normal(str(given))
        own = [at for at, decision in model.decided(kind) if decision.target == name]
        if kind is Kind.UPGRADE and (own or not value):
            design[own] = _upgrade_levels(model, own, value)
        elif own:
            design[own] = _count(model, kind, name, value)
        elif kind is not Kind.MACHINES or counts.get(name) != value:
            offered = list(dict.fromkeys(each.target for _, each in model.decided(kind)))
            cure = suggestion(name, offered) if offered else "Add them to the model."
            raise ModelError(f"the model offers no {kind} for {shown(name)}. {cure}")
    return design


def _count(model: Model, kind: Kind, name: str, value: object) -> int:
    loops = [loop for loop in model.plant.carrier_loops if loop.name == name]
    try:
        if kind is Kind.CARRIERS:
            return parse_count(value, carriers_needed(model.plant, loops[0])[0], limits.POPULATION)
        return parse_count(value, 1, limits.MACHINES)
    except ModelError as error:
        raise ModelError(f"{shown(name)}: {error}") from None


def _upgrade_levels(model: Model, own: list[int], value: object) -> list[int]:
    offered = {model.decisions[at].upgrade: at for at in own}
    names = parse_names(list(value) if isinstance(value, tuple) else value) if value else []
    for name in names:
        if name not in offered:
            raise ModelError(f"there is no upgrade {shown(name)}. {suggestion(name, offered)}")
    for name in names:
        rivals = [
            each for each in names if offered[each] in model.decisions[offered[name]].excludes
        ]
        if rivals:
            raise ModelError(f"{listed([name, rivals[0]])} exclude each other. Keep one.")
    return [int(name in names) for name in offered]


def _places(model: Model, buffers: list[int], size: object) -> int:
    places = parse_places(size)
    if places and not buffers:
        raise ModelError(choices.SOURCE_HAS_NO_BUFFER)
    for conveyor in filter(None, (model.plant.buffers[at].conveyor for at in buffers)):
        if not places:
            raise ModelError(f"{choices.CONVEYOR_NEEDS_A_PLACE}.")
        if places >= UNLIMITED and conveyor.transit_per_place:
            raise ModelError(f"{choices.CONVEYOR_NEEDS_AN_END} Give a size.")
    return places


def _normal(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip()


def _pairs(text: str, names: Container[str]) -> Iterator[tuple[str, str]]:
    """Names may hold commas and equals signs, so the longest name that exists is taken."""
    start, text = 0, text.strip()
    while start < len(text):
        reach = range(start, min(len(text), start + 2 * limits.NAME_LENGTH))
        sizes = [size for at in reach if (size := _SIZE.match(text, at))]
        if not sizes:
            raise ModelError(
                f"buffers: cannot read {shown(text[start:])}. "
                'Write names and sizes, such as "Mill=4,Test=2".'
            )
        named = [size for size in sizes if _normal(text[start : size.start()]) in names]
        size = named[-1] if named else sizes[0]
        yield text[start : size.start()], size[1]
        start = size.end()
