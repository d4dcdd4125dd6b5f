"""How a table was read, as plain data for a page that shows it."""

from typing import Any

from optimizer.model.tables.layout.columns import column_id
from optimizer.model.tables.layout.headers import holds, similar_header
from optimizer.model.tables.layout.vocabulary import STATIONS, keys_of
from optimizer.model.tables.sheets import label
from optimizer.model.tables.table import Findings, Table

_UNITS = {"time": ["s", "min", "h", "d"], "rate": ["/s", "/min", "/h", "/d"], "share": ["%"]}
_LABELS = {
    "speed": "Rate, steady (JPH)",
    "rate": "Rate, exponential",
    "deviation": "Standard deviation",
    "buffer": "Buffer before",
    "every_parts": "Tool change every",
}
_CAPITALS = ("cv", "mtbf", "mttr")


def account(findings: Findings) -> dict[str, Any]:
    """See `inspect_table` for the keys."""
    stations = next((table for table in findings.tables if table.kind == STATIONS), None)
    return {
        "sheets": findings.titles,
        "sheet": (stations and stations.sheet.title) or None,
        "tables": [_table(table) for table in findings.tables],
        "faults": [
            {
                "text": text,
                "message": message,
                **{key: at and getattr(at, key) for key in ("sheet", "row", "column")},
            }
            for text, (message, at) in findings.faults.located.items()
        ],
        "warnings": findings.warnings,
        "doubts": findings.doubts,
        "assignable": _assignable(),
    }


def _table(table: Table) -> dict[str, Any]:
    sheet, shown = table.sheet, table.sheet.original or table.sheet
    filled = {at for line in sheet.lines for at in line.cells}
    roles = (
        {line.number: "station" if table.kind == STATIONS else "entry" for line in table.lines}
        | {line.number: "header" for line in table.header.lines}
        | dict.fromkeys(table.skipped, "skipped")
    )
    return {
        "kind": table.kind,
        "sheet": sheet.title or None,
        "transposed": sheet.original is not None,
        "cells": [
            {"row": line.number, "column": at + 1, "text": label(cell)}
            for line in shown.lines
            for at, cell in line.cells.items()
        ],
        "columns": [_column(table, at) for at in sorted(filled)],
        "rows": [
            {"number": number, "role": role, "reason": table.skipped.get(number)}
            for number, role in sorted(roles.items())
        ],
    }


def _column(table: Table, at: int) -> dict[str, Any]:
    header = table.header.labels.get(at, "")
    used = next((column for column in table.columns.values() if column.position == at), None)
    # Where no table was found, none is used yet.
    found = used.meaning if used else None if table.columns else table.header.meanings.get(at)
    is_unused = found is None
    return {
        "number": at + 1,
        "id": column_id(table.header, at),
        "header": header,
        "key": found and found.key,
        "unit": (found and found.unit) or None,
        "whose": (found and (found.whose or found.product)) or None,
        "may_matter": table.unused.get(at, False),
        "suggestion": similar_header(header, table.kind) if is_unused and header else None,
    }


def _assignable() -> list[dict[str, Any]]:
    keys = [key for key in keys_of(STATIONS) if key not in ("order", "capacity", "oee")]
    keys.insert(keys.index("buffer") + 1, "buffer_after")
    choices = []
    for key in keys:
        words = [word.upper() if word in _CAPITALS else word for word in key.split("_")]
        text = _LABELS.get(key) or " ".join([words[0][0].upper() + words[0][1:], *words[1:]])
        units = [] if key == "buffer_after" else _UNITS.get(holds(key), [])
        choices.append({"key": key.replace("speed", "run_rate"), "label": text, "units": units})
    return [*choices, {"key": "unused", "label": "Not used", "units": []}]
