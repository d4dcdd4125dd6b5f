"""Times that are written like a clock's, which spreadsheets tend to shift by a factor of 60."""

import re

from optimizer.model.faults import ModelError
from optimizer.model.quantities import TIME_UNITS
from optimizer.model.tables.sheets import Cell, Number

_CLOCK = re.compile(r"(\d{1,6}):(\d\d):(\d\d(?:[.,]\d+)?)")
# A time that was shifted is 60 times too long. Stations of one line differ by far less.
_LIKE_THE_OTHERS = 10


def _seconds(cell: Cell) -> float | None:
    if isinstance(cell, Number):
        return float(cell.value.removesuffix(" s")) if cell.clock else None
    found = _CLOCK.fullmatch(cell) if isinstance(cell, str) else None
    if not found:
        return None
    return int(found[1]) * 3600 + int(found[2]) * 60 + float(found[3].replace(",", "."))


def longest_with_seconds(cells: list[Cell]) -> float:
    """Of the clock times whose seconds prove that they were not shifted."""
    return max((time for cell in cells if (time := _seconds(cell)) and time % 60), default=0)


def check_clock(cell: Cell, key: str, unit: str, longest_sound: float) -> None:
    text = cell.value if isinstance(cell, Number) else cell
    if ":" in unit and isinstance(text, str) and re.fullmatch(r"[\d.,]*[1-9][\d.,]*", text):
        raise ModelError(f"{text} is no time in the form {unit}. Write it like 1:30 or '90 s'.")
    seconds = _seconds(cell)
    if not seconds or seconds % 60:
        return
    in_seconds = unit == "mm:ss" or TIME_UNITS.get(unit) == TIME_UNITS["s"]
    hides_seconds = isinstance(cell, Number) and cell.clock == "h:mm"
    is_cycle = key.startswith("cycle_time") and not unit.startswith("h")
    is_short = unit == "mm:ss" or (in_seconds and is_cycle)
    stands_out = seconds > _LIKE_THE_OTHERS * longest_sound
    if (hides_seconds and (in_seconds or is_cycle)) or (is_short and stands_out):
        hours, minutes = divmod(round(seconds / 60), 60)
        raise ModelError(
            f"{hours}:{minutes:02}:00 is {seconds:,.0f} s, but a spreadsheet also makes that of "
            f"{hours}:{minutes:02} typed as minutes and seconds. Write '{seconds / 60:g} s' or "
            f"'{seconds / 60:g} min'."
        )
