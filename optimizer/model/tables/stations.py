"""From a table's file to the stations of a document."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from optimizer.model.build import time_unit_of
from optimizer.model.faults import Faults, ModelError, listed, shown
from optimizer.model.files import read_bytes, read_text
from optimizer.model.quantities import parse_duration, parse_rate, read_rate, read_time
from optimizer.model.schema import ALREADY_REPORTED, POPULATION_KEYS
from optimizer.model.tables.cells import TEXT_KEYS, read_cell, read_column, table_mark
from optimizer.model.tables.columns import Table, lay_out
from optimizer.model.tables.delimited import read_delimited
from optimizer.model.tables.flow import Entries, add_routes, place_buffers
from optimizer.model.tables.headers import RATE_KEYS, TIME_KEYS
from optimizer.model.tables.sheets import Sheet, Unreadable, is_empty, label

_WORKBOOKS = (".xlsx", ".xlsm", ".xltx")
_NOT_READ = (".xls", ".xlsb", ".ods", ".numbers")
TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", *_WORKBOOKS, *_NOT_READ)

_SETTINGS = ("time_unit", "blocking", *POPULATION_KEYS, "pallet_cost")
_DERIVED_FROM = {"next": ("scrap", "yield"), "cv": ("deviation",)}


def with_table(
    document: Mapping[str, Any], path: Path, faults: Faults, warnings: list[str]
) -> dict[str, Any]:
    """The document with the table's stations inline. `faults` learns the cell of each value."""
    file = str(path) if document else faults.source
    try:
        table = lay_out(
            _read_sheet(path, warnings),
            report=lambda place, message: faults.add(None, message, place, file),
            warn=lambda message: warnings.append(f"{path.name}: {message}"),
        )
    except ModelError as error:
        faults.add(None, str(error), file=file)
        return {**document, "stations": ALREADY_REPORTED}
    mark = table_mark(table)
    whole = _settings(table, mark)
    whole |= {key: value for key, value in document.items() if value is not None}
    closed = any(key in whole for key in POPULATION_KEYS)
    rows, cells = _read_rows(table, mark)
    add_routes(table, rows, closed)
    place_buffers(table, rows, cells, closed)
    whole["stations"] = rows
    _deviations_to_cv(table, rows, time_unit_of(whole))
    if "time_unit" not in whole:
        _warn_of_bare_times(table, rows, time_unit_of(whole))
    _warn_of_sum(table, rows)
    faults.table, faults.cells = file, cells
    return whole


def _read_sheet(path: Path, warnings: list[str]) -> Sheet:
    suffix = path.suffix.lower()
    if suffix in _NOT_READ:
        raise ModelError(f"{suffix} files are not read. Save the table as .xlsx or .csv.")
    if suffix not in _WORKBOOKS:
        return read_delimited(read_text(path, warnings))
    from optimizer.model.tables.workbook import read_workbook

    return read_workbook(read_bytes(path))


def _settings(table: Table, mark: str | None) -> Entries:
    """Top-level keys, from lines above the headers such as `Population | 12`."""
    settings = {}
    for line in table.sheet.lines[: table.sheet.lines.index(table.header)]:
        first, *rest = line.cells.values()
        name, _, inline = label(first).partition(":")
        key = "_".join(re.findall("[a-z]+", name.lower()))
        cell = inline.strip() or next(iter(rest), "")
        if key in _SETTINGS and not is_empty(cell):
            try:
                settings[key] = read_cell(cell, key, mark)
            except ModelError as error:
                table.report(table.sheet.place(line), str(error))
                settings[key] = ALREADY_REPORTED
    return settings


def _read_rows(table: Table, mark: str | None) -> tuple[list[Entries], list[dict[str | None, str]]]:
    columns = {key: read_column(table, key, mark) for key in table.columns if key not in TEXT_KEYS}
    rows, cells = [], []
    for index, line in enumerate(table.lines):
        name = line.cells[table.columns["name"].position]
        row = {key: values[index] for key, values in columns.items() if values[index] is not None}
        is_unreadable = isinstance(name, Unreadable)
        row["name"] = table.refuse(line, "name", str(name[0])) if is_unreadable else label(name)
        # In a column of arrival rates, 0 is how people write "none".
        if re.fullmatch(r"0(/\w+)?", str(row.get("arrival_rate"))):
            del row["arrival_rate"]
        places: dict[str | None, str] = {key: table.place(line, key) for key in table.columns}
        for key, origins in _DERIVED_FROM.items():
            for origin in row.keys() & origins:
                places.setdefault(key, places[origin])
        rows.append(row)
        cells.append(places | {None: table.sheet.place(line)})
    return rows, cells


def _deviations_to_cv(table: Table, rows: list[Entries], time_unit: str | None) -> None:
    for line, row in zip(table.lines, rows, strict=True):
        if (deviation := row.pop("deviation", None)) is None:
            continue
        try:
            cv = _cv(row, deviation, time_unit)
            if isinstance(cv, float) and isinstance(row.get("cv"), int | float):
                if abs(row["cv"] - cv) > 0.01:
                    raise ModelError(f"it gives a cv of {cv:.3g}, not {row['cv']}. Keep one.")
            elif "cv" in row and cv is not ALREADY_REPORTED:
                raise ModelError("a cv is given too. Keep one of the two.")
            row.setdefault("cv", cv)
        except ModelError as error:
            row["cv"] = table.refuse(line, "deviation", str(error))


def _cv(row: Entries, deviation: object, time_unit: str | None) -> Any:
    if isinstance(row.get("rate"), list):
        raise ModelError("a list of rates has exponential times. Leave this cell empty.")
    try:
        if "cycle_time" in row:
            unit = read_time(row["cycle_time"]).unit or time_unit
            mean = parse_duration(row["cycle_time"], unit)
        else:
            unit = read_rate(row.get("rate")).unit or time_unit
            mean = 1 / parse_rate(row["rate"], unit)
    except ModelError:
        return ALREADY_REPORTED  # It will be, with the cycle time.
    if deviation is ALREADY_REPORTED:
        return deviation
    if "cycle_time" not in row and unit and deviation and not read_time(deviation).unit:
        raise ModelError(f"beside a rate, {shown(deviation)} needs a unit. Put one in the header.")
    # Rounded, so that 4.8 over 48 is the 0.1 that a person would have written.
    return float(f"{parse_duration(deviation, unit, allow_zero=True) / mean:.14g}")


def _warn_of_sum(table: Table, rows: list[Entries]) -> None:
    """Totals under a label that is not known as one."""
    with suppress(ModelError):
        *others, last = (read_time(row.get("cycle_time")).amount for row in rows)
        if len(others) > 2 and math.isclose(last, sum(others)):
            table.warn(
                f"{table.place(table.lines[-1], 'cycle_time')} is the sum of the cycle times "
                "above it. If that row holds totals and is no station, delete it."
            )


def _warn_of_bare_times(table: Table, rows: list[Entries], time_unit: str | None) -> None:
    headers = [
        column.header
        for key, column in table.columns.items()
        if key in (*TIME_KEYS, *RATE_KEYS)
        and any(isinstance(row.get(key), int | float) and row[key] for row in rows)
    ]
    if time_unit and headers:
        table.warn(
            f"numbers without a unit under {listed(headers)} are read with the time unit "
            f"{time_unit}, like the first cycle time. If that is wrong, put the unit in the header."
        )
