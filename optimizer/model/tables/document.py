"""From a table's file, or a DataFrame, to a document."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from optimizer.model.build import time_unit_of
from optimizer.model.faults import ModelError, listed
from optimizer.model.schema import ALREADY_REPORTED, POPULATION_KEYS
from optimizer.model.tables.formats import open_tabs
from optimizer.model.tables.formats.frames import frame_tabs
from optimizer.model.tables.layout.arrange import further_table, glossary_of, stations_table
from optimizer.model.tables.layout.columns import read_assignments, report_unused
from optimizer.model.tables.layout.tabs import choose_tab, further_headers
from optimizer.model.tables.plant.buffers import place_buffers
from optimizer.model.tables.plant.flow import Flow, Names
from optimizer.model.tables.plant.further import add_to_stations, nested_places, top_level_value
from optimizer.model.tables.plant.losses import settle_losses
from optimizer.model.tables.plant.settings import products_in, read_settings
from optimizer.model.tables.plant.speeds import deviations_to_cv, settle_speeds
from optimizer.model.tables.table import Findings, Row, Table
from optimizer.model.tables.values.cells import read_rows

TABLE_OPTIONS = ("sheet", "columns")
"""Keys of a model file that say how to read its table. They are no part of the model."""

# A quantity above this counts the parts of an order, not the machines of a station.
_MOST_MACHINES = 20


def with_table(document: Mapping[str, Any], source: Any, findings: Findings) -> dict[str, Any]:
    """The document with the stations of `source`, a path or a DataFrame, inline.

    The document's own keys win over the table's. The faults learn the cell of each value.
    """
    faults = findings.faults
    given = {key: value for key, value in document.items() if value is not None}
    sheet, columns = (given.pop(key, None) for key in TABLE_OPTIONS)
    if isinstance(source, Path):
        faults.table = str(source) if "stations" in given else faults.source
        findings.file_name = source.name
    given["stations"] = ALREADY_REPORTED
    try:
        assigned = read_assignments({} if columns is None else columns)
    except ModelError as error:
        faults.add("columns", str(error))
        return given
    try:
        if isinstance(source, Path):
            tabs = open_tabs(source, glossary_of(assigned), findings.warnings)
        else:
            tabs = frame_tabs(source)
        findings.titles = [tab.title for tab in tabs if tab.title]
        wanted = None if sheet is None else str(sheet)
        chosen = choose_tab(tabs, wanted, glossary_of(assigned), findings)
        others = [tab for tab in tabs if tab is not chosen]
        further = [further_table(*found, findings) for found in further_headers(others, findings)]
        grid = chosen.read(None)
        listing = [
            each.name(ln) for each in further if each.kind == "products" for ln in each.lines
        ]
        products = given.get("products") or listing or products_in(grid)
        products = list(products) if isinstance(products, dict | list) else []
        table = stations_table(grid, findings, assigned, [str(name) for name in products])
    except ModelError as error:
        faults.add(None, str(error), file=faults.table)
        return given
    return _document(given, table, further)


def _document(given: dict[str, Any], table: Table, further: list[Table]) -> dict[str, Any]:
    faults = table.findings.faults
    rows = read_rows(table)
    sheets = [(each, read_rows(each)) for each in further]
    names = Names(table, rows)
    top = list(read_settings(table))
    for each, entries in sheets:
        if (value := top_level_value(each, entries, names)) is not None:
            top.append((each.kind, value, entries[0].places[None]))
    whole: dict[str, Any] = {}
    for key, value, address in top:
        if whole.setdefault(key, value) != value:
            table.findings.report(address, f"{key!r} is given twice. Keep one.")
    faults.top_cells = {key: address for key, _, address in top if key not in given}
    for each, entries in sheets:
        for index, entry in enumerate(entries if each.kind in faults.top_cells else ()):
            faults.top_cells = {**faults.top_cells, **nested_places(each.kind, index, entry)}
    whole |= given

    flow = Flow(table, rows, closed=any(key in whole for key in POPULATION_KEYS))
    for each, entries in sheets:
        add_to_stations(each, entries, flow.stations, names)
    _drop_idle_values(table, rows, flow.stations, has_products="products" in whole)
    settle_speeds(table, rows)
    settle_losses(table, rows)
    flow.route()
    place_buffers(flow)
    whole["stations"] = [row.values for row in flow.stations]
    deviations_to_cv(table, flow.stations, time_unit_of(whole))
    for each, entries in [(table, flow.stations), *sheets]:
        report_unused(each)
        if "time_unit" not in whole:
            _doubt_bare_times(each, entries, time_unit_of(whole))
    faults.cells = [row.places for row in flow.stations]
    return whole


def _drop_idle_values(
    table: Table, rows: list[Row], stations: list[Row], *, has_products: bool
) -> None:
    """Take out what is no key of a station, and ask about what may be another thing."""
    idle = ["type"]
    if "setup_time" in table.columns and not has_products:
        table.set_aside("setup_time", "set-ups need products, with the sizes of their lots.")
        idle.append("setup_time")
    if table.is_vague("buffer") and len(stations) == len(rows):
        table.set_aside("buffer", "if it counts waiting places, head it 'Buffer before'.")
        idle.append("buffer")
    for row in rows:
        for key in idle:
            row.values.pop(key, None)
        # In a column of arrival rates, 0 is how people write "none".
        if re.fullmatch(r"0(/\w+)?", str(row.values.get("arrival_rate"))):
            del row.values["arrival_rate"]
    if table.is_vague("machines"):
        counts = [n for row in stations if isinstance(n := row.values.get("machines"), int)]
        header = table.headed("machines")
        if max(counts, default=1) > _MOST_MACHINES:
            table.refuse_column(
                table.columns["machines"],
                f"{max(counts):,} could count machines or parts. Head the column 'Machines' or "
                "'Order quantity'.",
            )
        elif len(set(counts)) == 1 and counts[0] > 1 and len(counts) == len(stations):
            table.findings.doubt(f"{header} is read as {counts[0]} machines at every station.")
        else:
            table.findings.assumptions.append(f"{header} is taken as the number of machines.")


def _doubt_bare_times(table: Table, rows: list[Row], time_unit: str | None) -> None:
    headers = [
        column.header
        for key, column in table.columns.items()
        if table.holds(key) in ("time", "rate")
        and any(isinstance(row.values.get(key), int | float) and row.values[key] for row in rows)
    ]
    if time_unit and headers:
        table.findings.doubt(
            f"numbers without a unit under {listed(headers)} are read with the time unit "
            f"{time_unit}, like the first cycle time. If that is wrong, put the unit in the header."
        )
