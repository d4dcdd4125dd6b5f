"""From a station's keys to its machines: their times, variability and failures.

A faulty value is reported and then replaced by a harmless one, so that the checks can go on.
"""

import math
from collections.abc import Sequence
from typing import TypeVar

from evaluators.plant.stations import Machine, Station, Stop
from evaluators.plant.times import Distribution, Time
from optimizer.model import limits
from optimizer.model.faults import listed
from optimizer.model.schema import Row
from optimizer.model.values import RateTable

IMPLIED_CV = {Distribution.CONSTANT: 0.0, Distribution.EXPONENTIAL: 1.0}
_WIDEST_UNIFORM = 1 / math.sqrt(3)
# An availability beside mtbf and mttr may have been rounded to a whole percent.
_AVAILABILITY_ROUNDING = 0.005

Entry = TypeVar("Entry")


def unrouted_station(row: Row) -> Station:
    cv, distribution = _variability(row)
    cycle_time, rate_table = _speed(row, distribution)
    mtbf, mttr = _failures(row)
    if cycle_time > limits.FAILURES_PER_PART * mtbf and not row.faulty & {"cycle_time", "rate"}:
        row.report(
            "mtbf" if "mtbf" in row.given else "availability",
            f"the machine would fail over {limits.FAILURES_PER_PART:,} times for each part. "
            "Check the units of its times.",
        )
    return Station(
        name=row.keys.name or "",
        machine=Machine(
            (Time(cycle_time, cv, distribution),),
            (Stop(Time(mtbf), Time(mttr)),) if mttr else (),
        ),
        machines=row.keys.machines,
        arrival_rates=_without_repeated_end(row.keys.arrival_rate),
        rate_table=rate_table,
    )


def assumed_variability(rows: Sequence[Row]) -> list[str]:
    notes = []
    for key, assumed in ("cycle_time", "0 (constant times)"), ("rate", "1"):
        names = [
            row.keys.name or ""
            for row in rows
            if key in row.given and row.keys.cv is None and row.keys.distribution not in IMPLIED_CV
        ]
        if key == "rate" and not any(row.keys.distribution for row in rows if row.keys.cv is None):
            assumed += " (exponential times)"
        if names:
            where = "every station" if len(names) == len(rows) > 1 else listed(names)
            notes.append(f"cv {assumed} is assumed at {where}: {key} is given without a cv.")
    return notes


def _variability(row: Row) -> tuple[float, Distribution]:
    cv, kind = row.keys.cv, row.keys.distribution
    if row.faulty & {"cv", "distribution"}:
        return 1.0, Distribution.EXPONENTIAL
    if kind in IMPLIED_CV:
        if cv not in (None, IMPLIED_CV[kind]):
            row.report(
                "cv",
                f"{kind} times have cv {IMPLIED_CV[kind]:g}, not {cv:g}. "
                "Remove 'cv' or 'distribution'.",
            )
        return IMPLIED_CV[kind], kind
    if cv is None:
        cv = 1.0 if "rate" in row.given else 0.0
        if kind is Distribution.UNIFORM or (kind and cv == 0):
            row.report("cv", f"{kind} times need a spread. Add 'cv', such as 0.3.")
            return 1.0, Distribution.EXPONENTIAL
    if kind is Distribution.UNIFORM and cv > _WIDEST_UNIFORM * (1 + 1e-9):
        row.report(
            "cv",
            f"uniform times with cv {cv:g} would be negative at times. "
            "Use at most 0.577, or the distribution gamma.",
        )
    if cv == 0:
        return cv, Distribution.CONSTANT
    if kind in (None, Distribution.GAMMA) and cv == 1:
        return cv, Distribution.EXPONENTIAL
    return cv, kind or Distribution.GAMMA


def _speed(row: Row, distribution: Distribution) -> tuple[float, RateTable]:
    rate = row.keys.rate
    if not row.given & {"cycle_time", "rate"}:
        row.report("cycle_time", "missing. Give 'cycle_time' or 'rate', of one machine.")
    elif row.given >= {"cycle_time", "rate"}:
        row.report("rate", "'cycle_time' is given too. Keep one of the two.")
    if not isinstance(rate, tuple):
        return (1 / rate if rate else row.keys.cycle_time or limits.SMALLEST), ()
    if row.keys.machines > 1 or distribution is not Distribution.EXPONENTIAL:
        row.report(
            "rate",
            "a list of rates describes a single machine with exponential times. "
            "Give one rate, or remove 'machines', 'cv' and 'distribution'.",
        )
    columns = _without_repeated_end(tuple(zip(*rate, strict=True)))
    table = _without_repeated_end(tuple(zip(*columns, strict=True)))
    is_constant = len(table) == len(columns) == 1
    return 1 / max(map(max, table)), () if is_constant else table


def _without_repeated_end(entries: tuple[Entry, ...]) -> tuple[Entry, ...]:
    end = len(entries)
    while end > 1 and entries[end - 1] == entries[end - 2]:
        end -= 1
    return entries[:end]


def _failures(row: Row) -> tuple[float, float]:
    """MTBF and MTTR. Tables often hold zeros for a machine that never fails."""
    mtbf, mttr, availability = row.keys.mtbf, row.keys.mttr, row.keys.availability
    never = math.inf, 0.0
    if row.faulty & {"mtbf", "mttr", "availability"}:
        return never
    if mtbf and mttr is not None:
        implied = mtbf / (mtbf + mttr)
        if availability and abs(availability - implied) > _AVAILABILITY_ROUNDING:
            row.report(
                "availability",
                f"'mtbf' and 'mttr' give {implied:.2%}, not {availability:.2%}. "
                "Remove 'availability' or 'mtbf'.",
            )
        return (mtbf, mttr) if mttr else never
    if availability == 1 and not mtbf:
        return never
    if mtbf or (availability and not mttr):
        cause = "mtbf" if mtbf else "availability"
        row.report("mttr", f"{cause!r} needs a mean time to repair. Give 'mttr', above 0.")
    elif mttr and mtbf == 0:
        row.report("mtbf", "0 is not allowed. Write a time above 0, or remove 'mtbf' and 'mttr'.")
    elif mttr and availability:
        return mttr * availability / (1 - availability), mttr
    elif mttr:
        row.report("mtbf", "'mttr' alone describes no failures. Add 'mtbf' or 'availability'.")
    return never
