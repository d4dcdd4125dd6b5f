"""The ways in which a machine stops: its own `mtbf` and `mttr`, and each entry of `stops`."""

import math
from typing import Any

from evaluators.plant.stations import FailureClock, Stop
from evaluators.plant.times import Time
from optimizer.model import limits
from optimizer.model.plant.times import REPAIR, UPTIME, mean_of, times_of
from optimizer.model.schema import FAILURE_KEYS, STOP_DETAILS, Reading, Row, StopKeys

# An availability beside mtbf and mttr may have been rounded to a whole percent.
_AVAILABILITY_ROUNDING = 0.005
_DEFAULTS = (None, 1, "exponential", FailureClock.WORKING)


def stops_of(row: Row, cycle_time: float) -> tuple[Stop, ...]:
    """`cycle_time` is the machine's longest, or 0 if it is not known."""
    stops = [_failure(row, "", cycle_time)]
    for entry in row.entries("stops", StopKeys, "stop"):
        name = entry.keys.name or ""
        if "every_parts" in entry.given:
            stops.append(_tool_change(entry, name, row.keys.batch))
        elif entry.given.isdisjoint(FAILURE_KEYS):
            entry.report(
                "mttr",
                "missing. A stop inherits nothing from its station: give it 'mttr', and 'mtbf', "
                "'availability' or 'every_parts'.",
            )
        else:
            stops.append(_failure(entry, name, cycle_time))
    return tuple(filter(None, stops))


def check_details_are_used(row: Row) -> None:
    """Of a station whose own keys describe no failure, and whose machines add none."""
    for key in _details(row, STOP_DETAILS):
        row.report(
            key,
            "it describes the station's own 'mtbf' and 'mttr', which are not given. "
            + (
                "An entry of 'stops' inherits nothing, so write it there."
                if row.keys.stops
                else "Add them, or remove this."
            ),
        )


def _details(row: Reading[Any], keys: tuple[str, ...]) -> list[str]:
    return [key for key in keys if getattr(row.keys, key) not in _DEFAULTS]


def _tool_change(entry: Reading[StopKeys], name: str, batch: int) -> Stop | None:
    keys = entry.keys
    clashing = [key for key in ("mtbf", "availability") if key in entry.given]
    for key in [*clashing, *_details(entry, (*UPTIME[1:], "failure_clock"))]:
        entry.report(key, "'every_parts' says when this stop comes. Keep one of the two.")
    if "mttr" not in entry.given:
        entry.report("mttr", "missing. Give the time that this stop takes.")
    if entry.faulty or not keys.mttr or not keys.every_parts:
        return None
    (repair,) = times_of([keys.mttr], REPAIR, keys, 1.0, entry.report)
    cycles = Time.constant(math.ceil(keys.every_parts / batch))
    return Stop(cycles, repair, FailureClock.CYCLES, name, keys.observed)


def _failure(row: Reading[Any], name: str, cycle_time: float) -> Stop | None:
    keys = row.keys
    mtbf = _mtbf(row)
    if mtbf is None or not row.faulty.isdisjoint(STOP_DETAILS):
        return None
    if cycle_time > limits.FAILURES_PER_PART * mean_of(mtbf):
        row.report(
            "mtbf" if "mtbf" in row.given else "availability",
            f"the machine would fail over {limits.FAILURES_PER_PART:,} times for each part. "
            "Check the units of its times.",
        )
    (uptime,) = times_of([mtbf], UPTIME, keys, 1.0, row.report)
    (repair,) = times_of([keys.mttr], REPAIR, keys, 1.0, row.report)
    return Stop(uptime, repair, keys.failure_clock, name, keys.observed)


def _mtbf(row: Reading[Any]) -> float | Time | None:
    """None if the machine never fails, for which tables often hold zeros."""
    if not row.faulty.isdisjoint(FAILURE_KEYS):
        return None
    mtbf: float | Time | None = row.keys.mtbf
    mttr = None if row.keys.mttr is None else mean_of(row.keys.mttr)
    availability: float | None = row.keys.availability
    if mtbf and mttr is not None:
        implied = mean_of(mtbf) / (mean_of(mtbf) + mttr)
        if availability and abs(availability - implied) > _AVAILABILITY_ROUNDING:
            row.report(
                "availability",
                f"'mtbf' and 'mttr' give {implied:.2%}, not {availability:.2%}. "
                "Remove 'availability' or 'mtbf'.",
            )
        return mtbf if mttr else None
    if availability == 1 and not mtbf:
        return None
    if mtbf or (availability and not mttr):
        cause = "mtbf" if mtbf else "availability"
        row.report("mttr", f"{cause!r} needs a mean time to repair. Give 'mttr', above 0.")
    elif mttr and mtbf == 0:
        row.report("mtbf", "0 is not allowed. Write a time above 0, or remove 'mtbf' and 'mttr'.")
    elif mttr and availability:
        return mttr * availability / (1 - availability)
    elif mttr:
        row.report("mtbf", "'mttr' alone describes no failures. Add 'mtbf' or 'availability'.")
    return None
