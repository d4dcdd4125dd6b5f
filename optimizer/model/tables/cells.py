"""From the cells of a column to values that a model takes."""

import json
import re
import unicodedata
from typing import Any

from optimizer.model.faults import ModelError, shown
from optimizer.model.plain import plain_document
from optimizer.model.quantities import NUMBER
from optimizer.model.tables.columns import Column, Table
from optimizer.model.tables.headers import CURRENCY, SHARE_KEYS
from optimizer.model.tables.numerals import decimal_mark, has_doubtful_number, with_points
from optimizer.model.tables.sheets import Cell, Number, Unreadable, is_empty

TEXT_KEYS = ("name", "next")
_UNLIMITED = ("unlimited", "infinite", "infinity", "inf", "∞", "no limit")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?]|#+)")


def table_mark(table: Table) -> str | None:
    texts = (
        cell
        for key, column in table.columns.items()
        for line in table.lines
        if key not in TEXT_KEYS and isinstance(cell := line.cells.get(column.position), str)
        if not cell.startswith("[")
    )
    return decimal_mark(texts, table.sheet.delimiter)


def read_column(table: Table, key: str, mark: str | None) -> list[Any]:
    """A value for each station: None for an empty cell, and with the header's unit attached."""
    column, values = table.columns[key], []
    doubtful = None
    for line in table.lines:
        cell = line.cells.get(column.position, "")
        try:
            _check_clock(cell, key, column.unit)
            values.append(None if is_empty(cell) else read_cell(cell, key, mark))
        except ModelError as error:
            values.append(table.refuse(line, key, str(error)))
            continue
        if isinstance(cell, str) and key not in SHARE_KEYS and has_doubtful_number(cell, mark):
            doubtful = (
                doubtful or f"{table.place(line, key)}: {shown(cell)} is read as {values[-1]}"
            )
    if doubtful and mark:
        table.warn(f"{doubtful}, because other cells have {mark!r} as their decimal mark.")
    if key in ("availability", "scrap", "yield"):
        column = _as_shares(table, key, values)
    return [_with_unit(value, column.unit) for value in values]


def _check_clock(cell: Cell, key: str, unit: str) -> None:
    expects_seconds = unit in ("s", "sec", "mm:ss") or (
        key == "cycle_time" and not unit.startswith("h")
    )
    if isinstance(cell, Number) and cell.hides_seconds and expects_seconds:
        raise ModelError(
            f"the cell holds {cell.label} but shows no seconds, so minutes and seconds may have "
            "been meant. Type it like 0:01:30, in the format h:mm:ss."
        )


def read_cell(cell: Cell, key: str, mark: str | None) -> Any:
    if isinstance(cell, Unreadable):
        raise ModelError(cell.cause)
    if isinstance(cell, Number):
        return _number_or_text(cell.value)
    text = " ".join(unicodedata.normalize("NFKC", cell).split()).removeprefix("'")
    text = re.sub(r'^="(.*)"$', r"\1", text).replace("−", "-")
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise ModelError(f"the cell shows the error {text}. Mend its formula, or type the value.")
    if text.startswith("="):
        raise ModelError(f"the formula {shown(text)} has no saved value. Type the value.")
    if key in ("buffer", "max_buffer") and text.lower() in _UNLIMITED:
        return "unlimited"
    if key in ("rate", "arrival_rate") and text.startswith("["):
        return _rate_list(text)
    if key in ("rate", "arrival_rate") and ";" in text:
        return [_number_or_text(with_points(part.strip(), mark)) for part in text.split(";")]
    if key.endswith("_cost"):
        text = re.sub(f"(?i){CURRENCY}", "", text).strip()
    return _number_or_text(with_points(text, mark, is_small=key in SHARE_KEYS or ":" in text))


def _number_or_text(text: str) -> float | str:
    if not re.fullmatch(NUMBER, text.lower()) or abs(float(text)) > 1e15:
        return text
    return int(float(text)) if float(text).is_integer() else float(text)


def _rate_list(text: str) -> Any:
    try:
        return plain_document({"rates": json.loads(text)})["rates"]
    except (ValueError, RecursionError):
        raise ModelError(
            f"cannot read {shown(text)}. Write a list such as [2, 1.5], with decimal points."
        ) from None


def _as_shares(table: Table, key: str, values: list[Any]) -> Column:
    """The column with the unit % if its bare numbers can only be percentages."""
    column = table.columns[key]
    bare = {index: value for index, value in enumerate(values) if isinstance(value, int | float)}
    positive = [value for value in bare.values() if value > 0]
    if not column.unit and positive and all(1 < value <= 100 for value in positive):
        table.warn(f"the column {shown(column.header)} is read as percentages.")
        return column._replace(unit="%")
    for index, value in bare.items():
        if column.unit and key != "scrap" and 0 < value <= 1:
            values[index] = table.refuse(
                table.lines[index],
                key,
                f"{value:g} under a header with % could be {value:g}% or {value * 100:g}%. "
                "Write the percent sign in the cell.",
            )
        elif not column.unit and value <= 1 and max(positive, default=0) > 1 and value:
            values[index] = table.refuse(
                table.lines[index],
                key,
                f"{value:g} could be {value:g}% or {value * 100:g}%, as other cells are above 1. "
                "Write the percent sign in the header or in each cell.",
            )
    return column


def _with_unit(value: Any, unit: str) -> Any:
    if isinstance(value, list):
        return [_with_unit(entry, unit) for entry in value]
    if ":" in unit:
        if isinstance(value, str) and value.count(":") == 1:
            return value.replace(":", " min ") + " s" if unit == "mm:ss" else f"{value}:00"
        return value
    if unit and isinstance(value, int | float):
        return f"{value}{unit}" if unit[0] in "/%" else f"{value} {unit}"
    return value
