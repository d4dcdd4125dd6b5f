"""From a value that has a type and a number format to a cell."""

import datetime
import re
from decimal import Decimal

from optimizer.model.tables.sheets import Cell, Number, Unreadable, tidy

UNSAVED = Unreadable(
    "the formula has no saved value. Open the workbook in a spreadsheet program and save it, "
    "or type the value."
)
_DATE = Unreadable("the cell holds a date. Format it as a number or text, and type it again.")


def cell_of(value: object, number_format: str = "") -> Cell:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    elif isinstance(value, datetime.datetime) and value.year == 1900 and value.month < 3:
        # A time of 24 hours or more, in a format that shows no days.
        value -= datetime.datetime(1899, 12, 31)
    if isinstance(value, datetime.timedelta):
        shows_seconds = "s" in number_format.lower() or value.seconds % 60
        clock = "h:mm:ss" if shows_seconds else "h:mm"
        return Number(f"{value.total_seconds():.15g} s", str(value), clock if number_format else "")
    if isinstance(value, datetime.date):
        return _DATE
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value).replace("_x000D_", ""))
    text = repr(value).removesuffix(".0")
    pattern = number_format.partition(";")[0]
    if "%" in re.sub(r'"[^"]*"|[\\_*].', "", pattern):
        text = f"{Decimal(f'{value:.15g}').scaleb(2):f}%"
    elif unit := re.search(r'(?:"|\\)\s*(%|s|sec|min|h|d)"?$', pattern):
        return Number(f"{text} {unit[1]}", text)
    elif re.fullmatch(r"0+(\.0+)?", pattern):
        decimals = len(pattern.partition(".")[2])
        return Number(text, f"{value:0{len(pattern)}.{decimals}f}")
    return Number(text, text)
