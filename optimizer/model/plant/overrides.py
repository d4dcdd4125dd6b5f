"""New values over a station's keys, as a machine of its own, an upgrade or a study gives them."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from optimizer.model.faults import ModelError
from optimizer.model.plant.times import (
    CYCLE,
    IMPLIED_CV,
    REPAIR,
    UPTIME,
    TimeKeys,
    has_spread,
    mean_of,
    parse_time,
)
from optimizer.model.values import parse_distribution

OTHER_SPEED = {"cycle_time": "rate", "rate": "cycle_time"}
_TIME_OF_KEY = {key: names for names in (CYCLE, UPTIME, REPAIR) for key in names}


def overridden(
    entry: Mapping[str, Any], changes: Mapping[str, Any], time_unit: str | None
) -> dict[str, Any]:
    """The entry with the changes, and without the keys that they replace."""
    result = dict(entry)
    given = {key: value for key, value in changes.items() if value is not None}
    for key, value in given.items():
        with suppress(ModelError):  # A faulty value is reported where it is read.
            make_way(result, key, value, time_unit)
    return result | given


def make_way(entry: dict[str, Any], key: str, value: object, time_unit: str | None) -> None:
    """Restate or drop what would contradict a new value, so that only that one thing changes."""
    if key in OTHER_SPEED and OTHER_SPEED[key] in entry:
        # The default cv differs between the two keys, and only the speed is to change.
        if not isinstance(value, list) and not has_spread(entry[OTHER_SPEED[key]]):
            entry.setdefault("cv", implied_cv(entry, CYCLE))
        del entry[OTHER_SPEED[key]]
    elif key == "availability":
        entry.pop("mtbf", None)
    elif key == "mtbf" or (key == "mttr" and "mtbf" in entry):
        entry.pop("availability", None)
    if key in _TIME_OF_KEY and value is not None:
        _make_way_for_spread(entry, _TIME_OF_KEY[key], key, value, time_unit)


def implied_cv(entry: Mapping[str, Any], names: TimeKeys) -> float:
    """The cv that holds where the entry gives none."""
    kind = parse_distribution(entry.get(names.distribution, "gamma"))
    return IMPLIED_CV.get(kind, float(names is not CYCLE or "rate" in entry))


def _make_way_for_spread(
    entry: dict[str, Any], names: TimeKeys, key: str, value: object, time_unit: str | None
) -> None:
    if key == names.mean:
        if all(map(has_spread, value.values() if isinstance(value, dict) else [value])):
            entry.pop(names.cv, None)
            entry.pop(names.distribution, None)
        return
    if has_spread(entry.get(names.mean)):
        time = parse_time(entry[names.mean], time_unit)
        entry |= {names.mean: mean_of(time), names.cv: getattr(time, "cv", 0.0)}
    if key == names.cv:
        if parse_distribution(entry.get(names.distribution, "gamma")) in IMPLIED_CV:
            del entry[names.distribution]
    elif parse_distribution(value) in IMPLIED_CV:
        entry.pop(names.cv, None)
    elif implied_cv(entry, names):
        entry.setdefault(names.cv, implied_cv(entry, names))
