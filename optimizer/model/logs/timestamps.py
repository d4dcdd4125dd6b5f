"""Dates, times of day and durations as logs write them, in seconds since 1970.

A text is cut into its date, its hour and minute, and the rest. Each of these takes few distinct
values even in a million rows, and each distinct value is read once.
"""

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from evaluators.arrays import Bools, Floats, Ints
from optimizer.model.faults import ModelError, shown
from optimizer.model.quantities import NUMBER, SECONDS, read_time

MINUTE, HOUR, DAY, WEEK = 60.0, 3600.0, 86400.0, 7 * 86400.0
DATE_ORDERS = ("dmy", "mdy", "ymd")
Content = Literal["moment", "date", "clock", "number", "text", "empty"]

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_FIELD = r"([0-9]{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?"
_DATE = re.compile(rf"{_WEEKDAY}{_FIELD}[-/., ]+{_FIELD}[-/., ]+{_FIELD}\.?,?")
_REST = re.compile(
    r"(?::([0-5][0-9](?:[.,][0-9]+)?))? ?(?:([ap])\.?m\.?)? ?"
    r"(?:(z|utc|gmt|cet|cest)? ?(?:([-+])([01]?[0-9]):?([0-5][0-9])?)?)"
)
_ZONE_HOURS = {"cet": 1, "cest": 2}
# Spreadsheets count days from here.
_SPREADSHEET_EPOCH = (datetime.date(1899, 12, 30) - datetime.date(1970, 1, 1)).days


@dataclass(frozen=True)
class Stamps:
    """A column of moments whose dates are still text, since their order needs the whole log."""

    dates: Sequence[str]
    date_of_row: Ints
    clock: Floats
    """Seconds into the day; NaN where unreadable."""
    offset: Floats
    """Seconds ahead of UTC; NaN where the text does not say."""
    has_no_clock: Bools

    def days(self, order: str) -> Floats:
        return np.array([_midnight(date, order) for date in self.dates])[self.date_of_row]


def each_distinct(texts: Any, read: Callable[[str], Any]) -> Any:
    """`read` of each text, as an array."""
    codes, distinct = pd.factorize(np.asarray(texts, dtype=object))
    return np.array([read(text) for text in distinct])[codes]


def read_stamps(texts: Iterable[str]) -> Stamps:
    dates, minutes, rests = [], [], []
    for text in texts:
        colon = text.find(":")
        if colon < 0:
            colon = cut = len(text)
        else:
            cut = colon - 2 if colon > 1 and text[colon - 2].isdigit() else max(colon - 1, 0)
        dates.append(text[:cut])
        minutes.append(text[cut : colon + 3])
        rests.append(text[colon + 3 :])
    date_of_row, distinct = pd.factorize(np.asarray(dates, dtype=object))
    clock = each_distinct(minutes, _hour_and_minute)
    seconds, half_day, offset = each_distinct(rests, _rest).T
    clock = np.where(np.isnan(half_day), clock, clock % (12 * HOUR) + half_day)
    tidy = [" ".join(date.lower().split()).removesuffix("t") for date in distinct]
    return Stamps(
        tidy, date_of_row, clock + seconds, offset, np.asarray(minutes, dtype=object) == ""
    )


def content_of(sample: Sequence[str]) -> Content:
    """What most cells of a column hold."""
    filled = [text for text in sample if text.strip()]
    if not filled:
        return "empty"
    stamps = read_stamps(filled)
    dated = np.any([np.isfinite(stamps.days(order)) for order in DATE_ORDERS], axis=0)
    bare = np.array([not date for date in stamps.dates])[stamps.date_of_row]
    timed = np.isfinite(stamps.clock)
    shares: dict[Content, Any] = {
        # A spreadsheet gives a date as its midnight.
        "date": dated & ~(stamps.clock > 0),
        "moment": dated & timed,
        "clock": bare & timed,
        "number": np.isfinite(numbers(filled)),
    }
    return next((content for content, fits in shares.items() if fits.mean() > 0.6), "text")


def settle_date_order(columns: Iterable[Stamps], given: str | None) -> str:
    """The order of day and month: the one under which most dates exist."""
    if given is not None:
        if given.lower() not in DATE_ORDERS:
            raise ModelError(f"--date-order: {shown(given)} is none of {', '.join(DATE_ORDERS)}.")
        return given.lower()
    dates = sorted({date for column in columns for date in column.dates if date})
    day_first, month_first = (
        np.array([_midnight(date, order) for date in dates]) for order in ("dmy", "mdy")
    )
    only_day_first = np.isfinite(day_first) & np.isnan(month_first)
    only_month_first = np.isfinite(month_first) & np.isnan(day_first)
    if only_day_first.any() and only_month_first.any():
        raise ModelError(
            f"{shown(dates[only_day_first.argmax()])} has the day first, and "
            f"{shown(dates[only_month_first.argmax()])} the month. Write all dates alike, or give "
            "--date-order dmy or mdy to leave the others out."
        )
    if only_day_first.any() or only_month_first.any():
        return "mdy" if only_month_first.any() else "dmy"
    # Nobody writes the month first with dots, and within one day the order changes nothing.
    open_to_doubt = [
        date
        for date, one, other in zip(dates, day_first, month_first, strict=True)
        if abs(one - other) > 0 and "." not in date
    ]
    if open_to_doubt and np.nanmax(day_first) > np.nanmin(day_first):
        raise ModelError(
            f"the date {shown(open_to_doubt[0])} could have the day or the month first, and no "
            "other date settles it. Give --date-order dmy or --date-order mdy."
        )
    return "dmy"


def numbers(texts: Any) -> Floats:
    """NaN for what is no number. A lone comma is a decimal mark."""
    return np.asarray(each_distinct(texts, _number), dtype=float)


def moments_from_numbers(values: Floats, unit: float | None, header: str) -> Floats:
    """`unit` is in seconds. Without one, the size tells Unix time from a spreadsheet's days."""
    typical = float(np.nanmedian(values))
    if 5e8 < typical < 5e9 or 5e11 < typical < 5e12:
        return values / (1 if typical < 5e9 else 1000)
    if unit:
        return values * unit
    if np.nanmin(values) > 30_000 and np.nanmax(values) < 60_000:
        return np.round((values + _SPREADSHEET_EPOCH) * DAY, 3)
    raise ModelError(
        f"the times under {shown(header)} are bare numbers. Say their unit, such as --unit s."
    )


def read_durations(texts: Any, unit: float | None, header: str) -> Floats:
    return np.asarray(each_distinct(texts, partial(_duration, unit, header)), dtype=float)


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ModelError(
            f"--timezone: there is no zone {shown(name)}. Write one like Europe/Berlin."
        ) from None


def offsets_in(zone: ZoneInfo, wall: Floats, second_time: bool = False) -> Floats:
    """How far wall-clock times are ahead of UTC. `second_time` picks in the repeated hour."""
    quarters, of_row = np.unique(np.nan_to_num(wall) // (HOUR / 4), return_inverse=True)
    epoch = datetime.datetime(1970, 1, 1)
    moments = (epoch + datetime.timedelta(hours=quarter / 4) for quarter in quarters)
    ahead = (zone.utcoffset(moment.replace(fold=second_time)) for moment in moments)
    return np.array([offset.total_seconds() if offset else 0.0 for offset in ahead])[of_row]


def _midnight(text: str, order: str) -> float:
    if re.fullmatch(r"(?:19|20)[0-9]{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if not (found := _DATE.fullmatch(text)):
        return np.nan
    fields = list(found.groups())
    named = [at for at, field in enumerate(fields) if field[:3] in _MONTHS]
    if named:
        fields[named[0]] = str(_MONTHS.index(fields[named[0]][:3]) + 1)
        order = "mdy" if named[0] == 0 else "dmy"
    if len(fields[0]) == 4:
        order = "ymd"
    with suppress(ValueError):
        year, month, day = (int(fields[order.index(letter)]) for letter in "ymd")
        date = datetime.date(year + 2000 * (year < 100), month, day)
        # Databases write 1900-01-01, 1970-01-01 or 9999-12-31 for "not yet".
        if 1970 < date.year < 2200:
            return (date - datetime.date(1970, 1, 1)).days * DAY
    return np.nan


def _hour_and_minute(text: str) -> float:
    found = re.fullmatch(r"([01]?[0-9]|2[0-4]):([0-5][0-9])", text)
    return int(found[1]) * HOUR + int(found[2]) * MINUTE if found else np.nan


def _rest(text: str) -> tuple[float, float, float]:
    """The seconds, what AM or PM adds, and the offset from UTC."""
    if not (found := _REST.fullmatch(" ".join(text.lower().split()))):
        return np.nan, np.nan, np.nan
    seconds, half, zone, sign, hours, minutes = found.groups("")
    offset = _ZONE_HOURS.get(zone, 0) * HOUR if zone else np.nan
    if sign:
        offset = int(f"{sign}1") * (int(hours) * HOUR + int(minutes or 0) * MINUTE)
    half_day = (half == "p") * 12 * HOUR if half else np.nan
    return float(seconds.replace(",", ".") or 0), half_day, offset


def _number(text: str) -> float:
    text = text.strip().lower().replace(",", ".")
    return float(text) if re.fullmatch(NUMBER, text) and len(text) < 30 else np.nan


def _duration(unit: float | None, header: str, text: str) -> float:
    text = text.strip()
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
        raise ModelError(
            f"under {shown(header)}, the comma in {shown(text)} could mark decimals or thousands. "
            "Save the log with decimal points and no thousands separators."
        )
    if np.isfinite(number := _number(text)):
        if unit is None:
            raise ModelError(
                f"the durations under {shown(header)} have no unit. Say it, such as --unit min."
            )
        return number * unit
    if found := re.fullmatch(r"([0-9]+):([0-5][0-9](?:\.[0-9]+)?)", text):
        if unit not in (MINUTE, HOUR):
            raise ModelError(
                f"under {shown(header)}, {shown(text)} could be hours and minutes, or minutes and "
                "seconds. Give --unit h for the first, or --unit min for the second."
            )
        return (int(found[1]) + float(found[2]) / 60) * unit
    try:
        amount, written = read_time(re.sub(r"(days?) ", r"\1, ", text))
    except ModelError:
        return np.nan
    return amount * SECONDS[written or "s"]
