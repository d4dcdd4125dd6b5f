"""Giving each buffer to the station that it feeds, wherever the table has put it."""

from contextlib import suppress
from typing import Any

from optimizer.model.faults import ModelError, listed, shown
from optimizer.model.quantities import parse_duration, read_time
from optimizer.model.schema import ALREADY_REPORTED, BUFFER_KEYS, CAPACITY_EXPLAINED, CONVEYOR_KEYS
from optimizer.model.tables.layout.lines import described
from optimizer.model.tables.plant.flow import Flow
from optimizer.model.tables.table import Row, Table

_KEYS = (*BUFFER_KEYS, *CONVEYOR_KEYS)
_SUMMED = ("buffer", "min_buffer", "max_buffer", "transit_time")


def place_buffers(flow: Flow) -> None:
    for row in flow.stations:
        for key in row.values.keys() & _KEYS:
            if isinstance(row.values[key], dict):
                row.values[key] = flow.names.spelled(row.values[key])
    _check_capacities(flow)
    _move_buffers_after(flow)
    _move_buffer_rows(flow)


def _check_capacities(flow: Flow) -> None:
    """Beside rows of buffers, a machine's capacity of one part is no surprise."""
    table, has_rows = flow.table, "buffer" in flow.stores
    keys = ["capacity"] * ("capacity" in table.columns)
    keys += ["buffer"] * table.is_vague("buffer")
    for key in keys:
        given = [(row.values.pop(key), row) for row in flow.stations if key in row.values]
        if any(not has_rows or n not in (0, 1, row.values.get("machines")) for n, row in given):
            table.refuse_column(table.columns[key], CAPACITY_EXPLAINED)


def _move_buffers_after(flow: Flow) -> None:
    table = flow.table
    sides = {key: table.columns[key].meaning.whose for key in _KEYS if key in table.columns}
    # Bounds and prices describe the same buffer as the column that names a side.
    usual = sides.get("buffer") or next(filter(None, sides.values()), "")
    if not usual:
        _check_side_is_plain(table, flow.stations)
    keys = [key for key, side in sides.items() if (side or usual) == "after"]
    moving = [
        (row, {key: row.values.pop(key) for key in keys if key in row.values}, dict(row.places))
        for row in flow.stations
    ]
    givers: dict[str, str] = {}
    for row, values, places in moving:
        onward = flow.onward(flow.index[row.name]) if values else ALREADY_REPORTED
        if onward is ALREADY_REPORTED:
            continue
        names = [onward] if isinstance(onward, str) else onward
        fed = [name for name in names if name in flow.index and name != row.name]
        if not fed:
            if values.get("buffer"):
                table.findings.warn(f"{places['buffer']} is not used: no station follows it.")
        elif len(fed) > 1 or fed[0] in givers:
            cause = (
                f"parts go on to {listed(fed)}"
                if len(fed) > 1
                else f"{shown(givers[fed[0]])} also has a buffer after it, for the same station"
            )
            table.refuse(
                row.line,
                next(iter(values)),
                f"{cause}, but a buffer belongs to the one station that it feeds. "
                "Give each station's buffer in a column 'Buffer before'.",
            )
        else:
            station = flow.rows[flow.index[fed[0]]]
            if "assembles" not in station.values:
                givers[station.name] = row.name
            _give(station, row.name, values)
            station.places.update({key: places[key] for key in values})


def _give(station: Row, feeder: str, values: dict[str, Any]) -> None:
    """An assembly has a buffer for each feeder."""
    for key, value in values.items():
        if "assembles" not in station.values or value is ALREADY_REPORTED:
            station.values[key] = value
        elif isinstance(by_feeder := station.values.setdefault(key, {}), dict):
            by_feeder[feeder] = value


def _check_side_is_plain(table: Table, rows: list[Row]) -> None:
    if rows and "buffer" in rows[0].values and "buffer" not in rows[-1].values:
        rows[0].values["buffer"] = table.refuse(
            rows[0].line,
            "buffer",
            "the column is filled in the first row and empty in the last, as if each buffer came "
            "after its station. Head it 'Buffer after' if so, and otherwise 'Buffer before'.",
        )


def _move_buffer_rows(flow: Flow) -> None:
    table = flow.table
    between: dict[tuple[str, str], list[int]] = {}
    for station in flow.stations if "buffer" in flow.stores else ():
        for index in flow.steps(flow.index[station.name]):
            chain: list[int] = []
            while flow.stores[index] == "buffer" and index not in chain and flow.steps(index):
                chain.append(index)
                index = flow.steps(index)[0]
            if chain and not flow.stores[index]:
                fed = flow.rows[index]
                own = between.setdefault(
                    (fed.name, station.name * ("assembles" in fed.values)), chain
                )
                if own != chain:
                    _refuse(table, flow.rows[chain[0]], fed)
    for (name, feeder), chain in between.items():
        fed, rows = flow.rows[flow.index[name]], [flow.rows[index] for index in chain]
        values = _in_series(table, rows)
        for key in values:
            if fed.values.get(key) and not isinstance(fed.values[key], dict):
                _refuse(table, rows[0], fed)
            elif not fed.values.get(key):
                fed.values.pop(key, None)
            fed.places[key] = rows[0].places.get(key, rows[0].places[None])
        _give(fed, feeder, values)
    _report_rows(flow, {index for chain in between.values() for index in chain})


def _refuse(table: Table, buffer: Row, fed: Row) -> None:
    table.findings.report(
        buffer.places[None],
        f"{shown(fed.name)} has another buffer too, but only an assembly has more than one. "
        "Join them, or list its feeders under 'Assembles'.",
    )


def _in_series(table: Table, rows: list[Row]) -> dict[str, Any]:
    """The keys of one buffer that is made of these rows."""
    total: dict[str, Any] = {}
    for row in rows:
        values = dict(row.values)
        for origin, key in [
            ("capacity", "buffer"),
            ("machines", "buffer"),
            ("cycle_time", "transit_time"),
        ]:
            value = row.values.pop(origin, None)
            if key not in values and value is not None and not _is_zero_time(key, value):
                values[key], row.places[key] = value, row.places[origin]
        for key in (key for key in _KEYS if key in values):
            try:
                total[key] = _sum(key, total[key], values[key]) if key in total else values[key]
            except ModelError as error:
                table.findings.report(row.places[key], str(error))
    return total


def _is_zero_time(key: str, value: object) -> bool:
    with suppress(ModelError):
        return key == "transit_time" and not read_time(value).amount
    return False


def _sum(key: str, first: Any, second: Any) -> Any:
    if ALREADY_REPORTED in (first, second):
        return ALREADY_REPORTED
    if key not in _SUMMED:
        if first != second:
            raise ModelError("buffers in a row count as one, so they need the same value here.")
        return first
    if "unlimited" in (first, second):
        return "unlimited"
    if isinstance(first, int | float) and isinstance(second, int | float):
        return first + second
    if key != "transit_time" or not (unit := read_time(first).unit):
        raise ModelError(f"cannot add {shown(second)} to {shown(first)} of the buffer before it.")
    return f"{sum(parse_duration(each, unit) for each in (first, second)):.15g} {unit}"


def _report_rows(flow: Flow, used: set[int]) -> None:
    table, buffers = flow.table, [flow.rows[index] for index in sorted(used)]
    ends = [row for i, row in enumerate(flow.rows) if flow.stores[i] and i not in used]
    if buffers:
        lines = described(table, [row.line for row in buffers])
        table.findings.assumptions.append(
            f"Taken as buffers, with any time as their transit time: {lines}."
        )
    if ends:
        lines = described(table, [row.line for row in ends])
        table.skipped |= {row.line.number: "not between two stations" for row in ends}
        inner = {row.line.number for row in flow.rows[1:-1]}
        is_odd = any(row.line.number in inner and row.values.keys() - {"name"} for row in ends)
        say = table.findings.doubt if is_odd else table.findings.warn
        if any("arrival_rate" in row.values for row in ends):
            say, lines = table.findings.doubt, f"{lines}. Give arrivals at the first station"
        say(f"not used, as they lie between no two stations: {lines}.")
    lost = ("mtbf", "mttr", "availability", "stops", "rate", "scrap", "yield")
    neutral = (None, 0, 1, "0%", "100%")
    if odd := [row for row in buffers if any(row.values.get(key) not in neutral for key in lost)]:
        table.findings.doubt(
            "a buffer has no stops, rate or scrap, so those are not used in "
            f"{described(table, [row.line for row in odd])}. To count them, make it a station."
        )
