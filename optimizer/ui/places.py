"""Finding and changing single values within a model's document."""

import copy
import re
from collections.abc import Iterator, Mapping
from typing import Any

from optimizer.model import Model

Place = tuple[str | int, ...]
"""The keys and indices that lead to a value."""
Document = Mapping[str, Any]

# These name things or lay out the plant, which is done in the file.
_FIXED = {"name", "from", "to", "repairs", "stations", "goal", "time_unit"}
# A longer list is data, such as a log's own times, and not something to try by hand.
_LONGEST_LIST = 12
_QUANTITY = re.compile(r"\s*([-+]?[\d.]+(?:e[-+]?\d+)?)(\s*[^\d\s.,]\D*)?\s*")


def editable(model: Model) -> dict[str, Any]:
    """The same model, spelled so that changing one value changes nothing else."""
    document = copy.deepcopy(dict(model.document))
    if model.time_unit:  # Or it would follow the unit of the first cycle time.
        document["time_unit"] = model.time_unit
    for row, station in zip(document["stations"], model.plant.stations, strict=True):
        if station.assembles and not isinstance(row.get("buffer", {}), dict):
            feeders = (model.plant.stations[each.feeder].name for each in station.assembles)
            row["buffer"] = dict.fromkeys(feeders, row["buffer"])
    return document


def aligned(opened: Document, document: Document) -> Document:
    """An upgrade that is bought leaves its list, and may change another. Entries of the two lists
    then no longer answer to each other, so the new list counts as the file's."""

    def row(before: Document, now: Document) -> Document:
        lists = (key for key in now if isinstance(now[key], list))
        shifted = [key for key in lists if _names(before.get(key)) != _names(now[key])]
        return {**before, **{key: now[key] for key in shifted}} if shifted else before

    return {**opened, "stations": list(map(row, opened["stations"], document["stations"]))}


def _names(entries: object) -> list[object] | None:
    if not isinstance(entries, list):
        return None
    return [each.get("name") if isinstance(each, dict) else None for each in entries]


def leaves(value: object, place: Place) -> Iterator[Place]:
    if isinstance(value, dict):
        for key, each in value.items():
            names_stations = key in ("next", "assembles", "disassembles") and not isinstance(
                each, dict
            )
            if key not in _FIXED and not key.startswith("x-") and not names_stations:
                yield from leaves(each, (*place, key))
    elif isinstance(value, list):
        for at, each in enumerate(value if len(value) <= _LONGEST_LIST else ()):
            yield from leaves(each, (*place, at))
    elif value is not None:
        yield place


def value_at(value: Any, place: Place) -> Any:
    step: Any
    for step in place:
        try:
            value = value[step] if isinstance(value, dict | list) else None
        except (LookupError, TypeError):
            return None
    return value


def split(value: object) -> tuple[str, str]:
    """The number and its unit, or else the whole text."""
    text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    found = _QUANTITY.fullmatch(text)
    return (found[1], found[2] or "") if found else (text, "")


def is_quantity(text: str) -> bool:
    return bool(_QUANTITY.fullmatch(text))


def with_value(document: Document, place: Place, value: object) -> dict[str, Any]:
    """A copy, which shares all that stays. None removes a key."""
    changed = dict(document)
    owner: Any = changed
    for step in place[:-1]:
        owner[step] = copy.copy(value_at(owner, (step,)) or {})
        owner = owner[step]
    if value is None and isinstance(owner, dict):
        owner.pop(place[-1], None)
    else:
        owner[place[-1]] = value
    return changed
