"""A workbook's further sheets: stops, unequal machines, upgrades, products, carriers, crews."""

from typing import Any

from optimizer.model.faults import Address, ModelError, shown, suggestion
from optimizer.model.schema import ALREADY_REPORTED
from optimizer.model.tables.plant.flow import Names, read_names
from optimizer.model.tables.table import Row, Table

_STATION_KEYS = {"stops": "stops", "upgrades": "upgrades", "unequal_machines": "machines"}


def add_to_stations(table: Table, entries: list[Row], stations: list[Row], names: Names) -> None:
    """Hand the rows of a further sheet to the stations that they name."""
    if not (key := _STATION_KEYS.get(table.kind)):
        return
    by_name = {row.name: row for row in stations}
    owned: dict[str, list[Row]] = {}
    for entry in entries:
        given = entry.values.pop("station", "")
        entry.values.pop("machine", None)
        if (name := names.find(given)) and name in by_name:
            owned.setdefault(name, []).append(entry)
        else:
            cause = f"there is no such station. {suggestion(given, by_name)}"
            table.refuse(entry.line, "station", cause if given else "name the station.")
    for name, own in owned.items():
        station = by_name[name]
        if key == "machines" and station.values.pop(key, len(own)) != len(own):
            table.refuse(
                own[0].line,
                "station",
                f"the {len(own)} rows here are not as many as the machines of {shown(name)}. Give "
                "a row for each machine, with empty cells where it is like the station.",
            )
        station.places[key] = own[0].places[None]
        for entry in own:
            index = len(station.values[key]) if isinstance(station.values.get(key), list) else 0
            station.places.update(nested_places(key, index, entry).items())
            station.add_entry(key, entry.values)


def nested_places(key: str, index: int, entry: Row) -> dict[str, Address]:
    """The cells of one entry of a list, by paths such as "stops.0.mttr"."""
    return {
        ".".join(filter(None, [key, str(index), inner])): address
        for inner, address in entry.places.items()
    }


def top_level_value(table: Table, entries: list[Row], names: Names) -> Any:
    """The value of `products`, `carriers` or `crews`. None for a sheet of another kind."""
    if table.kind in _STATION_KEYS or not entries:
        return None
    for entry in entries:
        for key in entry.values.keys() & {"from", "to", "repairs"}:
            text = entry.values[key]
            try:
                is_list = key == "repairs" and text is not ALREADY_REPORTED
                entry.values[key] = names.spelled(read_names(text, key, names) if is_list else text)
            except ModelError as error:
                entry.values[key] = table.refuse(entry.line, key, str(error))
    if any(ALREADY_REPORTED in entry.values.values() for entry in entries):
        return ALREADY_REPORTED
    return _lots(table, entries) if table.kind == "products" else [each.values for each in entries]


def _lots(table: Table, entries: list[Row]) -> Any:
    lots: dict[str, Any] = {}
    for entry in entries:
        if not entry.name or entry.name in lots:
            return table.refuse(entry.line, "name", "give each product one row, with its name.")
        if "lot_size" not in entry.values:
            return table.refuse(entry.line, "lot_size", "missing. Give the parts in a lot.")
        lots[entry.name] = entry.values["lot_size"]
    return lots
