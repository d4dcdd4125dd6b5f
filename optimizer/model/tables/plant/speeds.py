"""Cycle times and their spread, from rates, from times by product and from deviations."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from optimizer.model.faults import ModelError, listed, shown
from optimizer.model.quantities import (
    PARTS,
    PER_HOUR,
    SECONDS,
    TIME_UNITS,
    parse_duration,
    parse_rate,
    parse_share,
    read_rate,
    read_time,
)
from optimizer.model.schema import ALREADY_REPORTED
from optimizer.model.tables.layout.headers import PLAIN, read_unit
from optimizer.model.tables.layout.vocabulary import folded, phrases
from optimizer.model.tables.table import Row, Table
from optimizer.model.tables.values.cells import with_unit

# A rate that was worked out from a cycle time is shown rounded, often to whole parts an hour.
_ROUNDING = 0.02


def settle_speeds(table: Table, rows: list[Row]) -> None:
    """Leave each row one of `cycle_time` and `rate`."""
    for row in rows:
        _join_products(table, row)
        _take_unit(table, row)
    for key in sorted(table.columns.keys() & {"rate", "speed"}):
        _compare_with_cycle_times(table, rows, key)
        _take_rates(table, [row for row in rows if key in row.values], key)
    if "cycle_time" in table.columns:
        _question_cycle_times(table, rows)


def _question_cycle_times(table: Table, rows: list[Row]) -> None:
    """Say what a header that could mean another time is taken for."""
    column = table.columns["cycle_time"]
    if column.meaning.clarity > PLAIN:
        table.findings.assumptions.append(f"{shown(column.header)} is taken as the cycle time.")
    several = [row.name for row in rows if row.values.get("machines", 1) != 1]
    if several and phrases("of_the_station").search(folded(column.header)):
        table.findings.doubt(
            f"at {listed(several)}, {shown(column.header)} is taken as the time of one machine "
            "for one part. If it is the time between parts of all, multiply it by the machines."
        )
    times = {str(row.values.get("cycle_time")) for row in rows}
    if "takt" in column.header.lower() and len(times) == 1 < len(rows):
        table.findings.doubt(
            f"{shown(column.header)} is the same everywhere, as the pace of demand would be, "
            "but it is taken as each machine's own cycle time."
        )
    if table.is_vague("cycle_time") or re.search("(?i)part|piece|pc|unit|st.ck", column.header):
        _check_batches(table, rows)


def _join_products(table: Table, row: Row) -> None:
    keys = [f"cycle_time.{product}" for product in table.products]
    if given := [key for key in keys if key in row.values]:
        usual = row.values.get("cycle_time")
        times = {key.partition(".")[2]: row.values.pop(key, usual) for key in keys}
        row.values["cycle_time"] = {name: time for name, time in times.items() if time is not None}
        if ALREADY_REPORTED in times.values():
            row.values["cycle_time"] = ALREADY_REPORTED
        row.places["cycle_time"] = row.places[given[0]]


def _take_unit(table: Table, row: Row) -> None:
    text = row.values.pop("unit", None)
    if not isinstance(text, str):
        return
    for key in row.values.keys() & {"cycle_time", "deviation", "rate", "speed"}:
        unit, own = read_unit(key, text), table.columns[key].unit if key in table.columns else ""
        if not unit or (own and TIME_UNITS.get(own, own) != TIME_UNITS.get(unit, unit)):
            message = f"{shown(text)} is no unit of {key!r}, or not that of its header."
            row.values[key] = table.refuse(row.line, "unit", message)
        else:
            row.values[key] = with_unit(row.values[key], unit)


def _check_batches(table: Table, rows: list[Row]) -> None:
    if names := [row.name for row in rows if row.values.get("batch", 1) != 1]:
        table.findings.doubt(
            f"at {listed(names)}, {table.headed('cycle_time')} is taken as the time for the whole "
            "batch. If it is that for one part, multiply it by the batch."
        )


def _compare_with_cycle_times(table: Table, rows: list[Row], key: str) -> None:
    """Beside a cycle time, a rate is a figure that was worked out from it."""
    both = [row for row in rows if "cycle_time" in row.values and key in row.values]
    units = [unit for unit in SECONDS if all(_agrees(row, key, unit) for row in both)]
    if both and len(units) == 1:
        # Only one unit of the bare cycle times gives these rates.
        for row in rows:
            if isinstance(row.values.get("cycle_time"), int | float):
                row.values["cycle_time"] = f"{row.values['cycle_time']} {units[0]}"
                table.columns["cycle_time"] = table.columns["cycle_time"].with_unit(units[0])
    if not units:
        odd = [row for row in both if not any(_agrees(row, key, unit) for unit in SECONDS)] or both
        table.findings.doubt(
            f"at {listed([row.name for row in odd])}, {table.headed(key)} does not follow from "
            "the cycle time. The cycle time is used, as that of one machine."
        )
    for row in both:
        del row.values[key]
    if both and not any(key in row.values for row in rows):
        header, position = table.headed(key), table.columns.pop(key).position
        table.dismissed.add(position)
        table.unused[position] = not units
        if units:
            table.findings.assumptions.append(
                f"{header} follows from the cycle times, which are used."
            )


def _agrees(row: Row, key: str, unit: str) -> bool:
    """The rate may count one machine or all, and be gross or net of stops and scrap."""
    try:
        share = parse_rate(row.values[key], unit) * parse_duration(row.values["cycle_time"], unit)
    except ModelError:
        return False
    expected = [1.0]
    for factor in _factors(row.values, unit):
        expected += [each * factor for each in expected]
    return any(math.isclose(share, each, rel_tol=_ROUNDING) for each in expected)


def _factors(values: dict[str, Any], unit: str) -> Iterable[float]:
    for key in "machines", "batch":
        if isinstance(values.get(key), int):
            yield values[key]
    for key in values.keys() & {"availability", "oee", "yield", "scrap", "downtime"}:
        with suppress(ModelError):
            share = parse_share(values[key])
            yield 1 - share if key in ("scrap", "downtime") else share
    with suppress(ModelError):
        up, down = (parse_duration(values.get(key), unit) for key in ("mtbf", "mttr"))
        yield up / (up + down)


def _take_rates(table: Table, rows: list[Row], key: str) -> None:
    """A shop-floor rate is steady like a cycle time, and the key `rate` is exponential."""
    steady, parallel = [], []
    for row in rows:
        rate, whose = row.values.pop(key), table.columns[key].meaning.whose
        if "rate" in row.values:
            rate = table.refuse(row.line, key, "a rate is given too. Keep one of the two.")
        counts_parts = isinstance(rate, str) and re.search(f"(?i){PARTS}|{PER_HOUR}", rate)
        is_shop_floor = (key == "speed" or counts_parts) and not isinstance(rate, list)
        if is_shop_floor and not row.values.keys() & {"cv", "deviation", "distribution"}:
            row.values["cv"] = 0
            steady.append(row.name)
        machines, batch = (row.values.get(each, 1) for each in ("machines", "batch"))
        if whose == "station" and isinstance(machines, int):
            rate = _divided(rate, machines)
        elif is_shop_floor and machines != 1 and whose != "machine":
            parallel.append(row.name)
        if is_shop_floor and isinstance(batch, int):
            rate = _divided(rate, batch)
        row.values["rate"], row.places["rate"] = rate, row.places[key]
    if steady:
        where = "every station" if len(steady) == len(table.lines) > 1 else listed(steady)
        table.findings.assumptions.append(
            f"cv 0 (constant times) is assumed at {where}: {table.headed(key)} is a steady rate."
        )
    if steady and (unit := TIME_UNITS.get(table.columns[key].unit[1:])) and unit.unit == "d":
        table.findings.doubt(f"{table.headed(key)} is taken as the rate in a day of 24 hours.")
    fail = any(row.values.keys() & {"mtbf", "availability", "downtime"} for row in rows)
    if fail and phrases("achieved").search(folded(table.columns[key].header)):
        table.findings.doubt(
            f"{table.headed(key)} is taken as the rate while a machine runs. If it is net of stops "
            "already, those count twice: give the rate without them."
        )
    if parallel:
        table.findings.doubt(
            f"{table.headed(key)} is taken as the rate of one machine, so it is multiplied by the "
            f"machines at {listed(parallel)}. Head it like 'JPH per station' if it counts them "
            "all, and else like 'JPH per machine'."
        )


def _divided(rate: Any, count: int) -> Any:
    with suppress(ModelError):  # It is reported with the model.
        amount, unit = read_rate(rate)
        if count > 1:
            return f"{amount / count:.15g}/{unit}" if unit else amount / count
    return rate


def deviations_to_cv(table: Table, rows: list[Row], time_unit: str | None) -> None:
    for row in rows:
        values = row.values
        if (deviation := values.pop("deviation", None)) is None:
            continue
        row.places.setdefault("cv", row.places["deviation"])
        try:
            cv = _cv(values, deviation, time_unit)
            if isinstance(cv, float) and isinstance(values.get("cv"), int | float):
                if abs(values["cv"] - cv) > 0.01:
                    raise ModelError(f"it gives a cv of {cv:.3g}, not {values['cv']}. Keep one.")
            elif "cv" in values and cv is not ALREADY_REPORTED:
                raise ModelError("a cv is given too. Keep one of the two.")
            values.setdefault("cv", cv)
        except ModelError as error:
            values["cv"] = table.refuse(row.line, "deviation", str(error))


def _cv(values: dict[str, Any], deviation: object, time_unit: str | None) -> Any:
    time = values.get("cycle_time")
    if isinstance(values.get("rate"), list):
        raise ModelError("a list of rates has exponential times. Leave this cell empty.")
    if isinstance(time, dict):
        raise ModelError("one deviation cannot hold for several cycle times. Give a cv instead.")
    if isinstance(time, str) and "(" in time:
        raise ModelError("the cycle time gives its own spread. Leave this cell empty.")
    try:
        if time is not None:
            unit = read_time(time).unit or time_unit
            mean = parse_duration(time, unit)
        else:
            unit = read_rate(values.get("rate")).unit or time_unit
            mean = 1 / parse_rate(values["rate"], unit)
    except ModelError:
        return ALREADY_REPORTED  # It will be, with the cycle time.
    if deviation is ALREADY_REPORTED:
        return deviation
    if time is None and unit and deviation and not read_time(deviation).unit:
        raise ModelError(f"beside a rate, {shown(deviation)} needs a unit. Put one in the header.")
    # Rounded, so that 4.8 over 48 is the 0.1 that a person would have written.
    return float(f"{parse_duration(deviation, unit, allow_zero=True) / mean:.14g}")
