"""From the cells of a column to values that a model takes."""

import re
import unicodedata
from typing import Any

from optimizer.model.faults import ModelError, shown
from optimizer.model.quantities import NUMBER, PARTS, PER_HOUR, TIME_UNITS
from optimizer.model.tables.layout.headers import FRACTION
from optimizer.model.tables.layout.vocabulary import CURRENCY, in_english, says
from optimizer.model.tables.sheets import Cell, Number, Unreadable, is_empty, label
from optimizer.model.tables.table import Row, Table
from optimizer.model.tables.values.clocks import check_clock, longest_with_seconds
from optimizer.model.tables.values.compound import read_bracketed, split_pairs, split_spread
from optimizer.model.tables.values.numerals import decimal_mark, has_doubtful_number, with_points
from optimizer.model.tables.values.shares import SHARES, doubt_large_cvs, settle_shares

_NUMBERS = ("time", "rate", "share", "count", "money")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/?[AV]|[A-Z/0]+[!?]|#+)|Err:\d+")
_MAY_BE_UNLIMITED = ("buffer", "max_buffer", "machines", "capacity")


def read_rows(table: Table) -> list[Row]:
    """A row for each line, without its empty cells. Lists of names stay text for now."""
    numeric = [key for key in table.columns if table.holds(key) in _NUMBERS]
    texts = (table.cell(line, key) for key in numeric for line in table.lines)
    table.decimal_mark = decimal_mark(
        (text for text in texts if isinstance(text, str) and not re.search(r"[\[{(]", text)),
        table.sheet.delimiter,
    )
    columns = {key: _read_column(table, key) for key in table.columns}
    return [
        Row(
            line,
            table.name(line),
            {key: values[index] for key, values in columns.items() if values[index] is not None},
            {None: table.sheet.place(line), **{key: table.place(line, key) for key in columns}},
        )
        for index, line in enumerate(table.lines)
    ]


def _read_column(table: Table, key: str) -> list[Any]:
    """A value for each line: None for an empty cell, and with the header's unit attached."""
    cells, quantity = [table.cell(line, key) for line in table.lines], table.holds(key)
    if quantity == "name":
        return [label(cell) or None for cell in cells]
    mark, longest = table.decimal_mark, longest_with_seconds(cells)
    values: list[Any] = []
    doubtful = None
    for line, cell in zip(table.lines, cells, strict=True):
        try:
            check_clock(cell, key, table.columns[key].unit, longest)
            is_blank = not cell if quantity == "names" else is_empty(cell)
            values.append(None if is_blank else read_cell(cell, key, quantity, mark))
        except ModelError as error:
            values.append(table.refuse(line, key, str(error)))
            continue
        may_be_large = quantity in _NUMBERS and quantity != "share"
        if may_be_large and isinstance(cell, str) and has_doubtful_number(cell, mark):
            doubtful = (
                doubtful or f"{table.place(line, key)}: {shown(cell)} is read as {values[-1]}"
            )
    if doubtful and mark:
        table.findings.warn(f"{doubtful}, because other cells have {mark!r} as their decimal mark.")
    if key in SHARES:
        settle_shares(table, key, values)
    elif key == "cv":
        doubt_large_cvs(table, key, values)
    return [with_unit(value, table.columns[key].unit) for value in values]


def read_cell(cell: Cell, key: str, quantity: str, mark: str | None) -> Any:
    """`quantity` is what the key holds, in the words of the vocabulary."""
    if isinstance(cell, Unreadable):
        raise ModelError(cell.cause)
    if isinstance(cell, Number):
        return _number_or_text(cell.value) if quantity in _NUMBERS else cell.label
    text = " ".join(unicodedata.normalize("NFKC", cell).split()).removeprefix("'")
    text = re.sub(r'^="(.*)"$', r"\1", text).replace("−", "-")
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise ModelError(f"the cell shows the error {text}. Mend its formula, or type the value.")
    if quantity == "names":
        return cell
    if text.startswith("="):
        raise ModelError(f"the formula {shown(text)} has no saved value. Type the value.")
    if text.startswith(("[", "{")):
        value = read_bracketed(text, key)
        return [value] if quantity == "entries" and isinstance(value, dict) else value
    if quantity not in _NUMBERS:
        return text
    if quantity == "rate" and ";" in text:
        return [_read_number(part.strip(), key, quantity, mark) for part in text.split(";")]
    if pairs := split_pairs(cell):
        return {name: _read_number(value, key, quantity, mark) for name, value in pairs.items()}
    return _read_number(text, key, quantity, mark)


def _read_number(text: str, key: str, quantity: str, mark: str | None) -> Any:
    if text == "∞" or says(text, "unlimited"):
        return "unlimited" if key in _MAY_BE_UNLIMITED else None if key == "mtbf" else text
    if spread := split_spread(text):
        kind, numbers, unit = spread
        numbers = [with_points(number, mark) for number in numbers]
        return f"{kind}({', '.join(numbers)}) {_in_english(unit)}".strip()
    if key.endswith("cost"):
        has_sign = bool(re.search(f"(?i){CURRENCY}", text))
        text = re.sub(rf"(?i){CURRENCY}|[.,]-(?!\d)", "", text).strip()
        # Prices have two decimals, so 1,500 is never one and a half, unless the table says so.
        grouped = re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}", text)
        if quantity == "money" and grouped and not mark:
            is_thousands = grouped[1] == "," or mark is None or has_sign
            text = text.replace(grouped[1], "") if is_thousands else text
    text = _in_english(text)
    if quantity == "count":
        text = re.sub(
            rf"(?i)(?<=\d) ?(?:{PARTS}|places?|slots?|pallets?|machines?|x)\.?$", "", text
        )
    return _number_or_text(with_points(text, mark, is_small=quantity == "share" or ":" in text))


def _in_english(text: str) -> str:
    """With the units that a model does not know translated."""

    def translate(found: re.Match[str]) -> str:
        word = found[0].rstrip(".")
        english = in_english(word)
        is_known = word.lower() in TIME_UNITS or re.fullmatch(PER_HOUR, word.lower())
        return found[0] if is_known or english == word.lower() else f" {english} "

    translated = re.sub(r"[^\W\d_]+\.?(?!\d)|[^\W\d_]+", translate, text)
    return " ".join(translated.split()) if re.search(r"\d", text) or len(text) < 9 else text


def _number_or_text(text: str) -> float | str:
    if not re.fullmatch(NUMBER, text.lower()) or abs(float(text)) > 1e15:
        return text
    return int(float(text)) if float(text).is_integer() else float(text)


def with_unit(value: Any, unit: str) -> Any:
    if unit in ("", FRACTION, "ppm"):
        return value
    if isinstance(value, list):
        return [with_unit(entry, unit) for entry in value]
    if isinstance(value, dict):
        return {name: with_unit(entry, unit) for name, entry in value.items()}
    if ":" in unit:
        if isinstance(value, str) and value.count(":") == 1:
            return value.replace(":", " min ") + " s" if unit == "mm:ss" else f"{value}:00"
        return value
    if isinstance(value, int | float) or (isinstance(value, str) and value.endswith(")")):
        return f"{value}{unit}" if unit[0] in "/%" else f"{value} {unit}"
    return value
