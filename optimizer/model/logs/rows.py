"""The rows of all logs as one table, with times in seconds of UTC and a meaning for each row."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np
import pandas as pd

from evaluators.arrays import Floats
from optimizer.model import limits
from optimizer.model.faults import ModelError, shown
from optimizer.model.logs import timestamps
from optimizer.model.logs.columns import ROLES, Column, find_columns
from optimizer.model.logs.files import open_log
from optimizer.model.logs.meanings import add_kinds
from optimizer.model.logs.options import Account, Options
from optimizer.model.logs.states import folded
from optimizer.model.logs.timestamps import DAY, Stamps, each_distinct
from optimizer.model.quantities import SECONDS
from optimizer.model.values import CONTROL_CHARACTER, parse_time_unit

_NOTHING = ("", "-", "n/a", "na", "nan", "none", "null", "\\n")
# A state lasts until the next row only if that comes within this many of its regular beats.
_MISSED_BEATS = 3


class _File(NamedTuple):
    name: str
    columns: Mapping[str, Column]
    rows: Any
    times: dict[str, Stamps | Floats]


def read_rows(logs: Sequence[Any], options: Options, account: Account) -> Any:
    """A DataFrame in order of machine and start, without duplicates.

    Its columns are machine, start, end (NaN if missing), offset from UTC, kind, reason, part (-1 if
    none), count, and is_change for a row that only says when a state began.
    """
    unit = None if options.unit is None else float(SECONDS[parse_time_unit(options.unit)])
    files = []
    for log in logs:
        with _naming(log):
            files.append(_read(log, options, unit, account))
        if account.rows > limits.LOG_ROWS:
            raise ModelError(f"the logs have over {limits.LOG_ROWS:,} rows. Give fewer at a time.")
    stamps = [each for file in files for each in file.times.values() if isinstance(each, Stamps)]
    with _naming(logs[0]):
        order = timestamps.settle_date_order(stamps, options.date_order)
        if any(re.match("[0-9]{1,2}[-/.][0-9]", date) for each in stamps for date in each.dates):
            account.readings.append(f"Dates are read in the order {order}.")
    for log, file in zip(logs, files, strict=True):
        with _naming(log):
            _add_times(file, order, options, account)
    rows = pd.concat([file.rows for file in files], ignore_index=True)
    used = [(file.name, dict(file.columns)) for file in files]
    del files, stamps
    rows["machine"] = _labels(rows["machine"], _without_separators)
    for label in ("state", "reason"):
        rows[label] = _labels(rows[label], folded)
    rows["part"] = _codes(rows["part"])
    rows = _dropping(rows, rows["start"].isna(), "rows left out, with no readable start", account)
    rows = _dropping(rows, rows["machine"] == "", "rows left out, with no machine", account)
    rows = _dropping(
        rows, rows["end"] < rows["start"], "rows left out, that end too early", account
    )
    if rows.empty:
        raise ModelError(f"no row of the log can be used. {' '.join(account.counted())}")
    rows = rows.sort_values(["machine", "start", "end"], ignore_index=True, kind="stable")
    has_parts = _names_parts(rows)
    rows["part"] = rows["part"] if has_parts else -1
    for name, columns in reversed(used):
        roles = (role for role in ROLES if role in columns and (has_parts or role != "part"))
        told = ", ".join(f"{role} = {shown(columns[role].header)}" for role in roles)
        account.readings.insert(0, f"Columns of {name}: {told}.")
    same = ["machine", "start", "end", "state", "reason", "part", "count"]
    rows = _dropping(rows, rows.duplicated(same), "duplicates left out", account)
    rows["count"] = _counts(rows)
    rows = _with_ends(rows, account)
    return add_kinds(rows, options, account)


@contextmanager
def _naming(log: Any) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{'log' if isinstance(log, pd.DataFrame) else log}: {error}") from None


def _read(log: Any, options: Options, unit: float | None, account: Account) -> _File:
    source = open_log(log, options.sheet)
    named = (*options.stop, *options.working, *options.idle, *options.ignore)
    labels = {folded(word) for entry in named for word in (entry, *entry.split(","))}
    columns = find_columns(source.headers, source.sample, options.columns, labels)
    if columns.keys().isdisjoint({"end", "duration", "state", "reason"}):
        raise ModelError(
            f"rows start at {shown(columns['start'].header)}, but no column holds their end, "
            "duration or state. Name one, like --columns end=HEADER."
        )
    cells = source.read(sorted({column.position for column in columns.values()}))
    cells = cells[(cells != "").any(axis=1)]
    account.rows += len(cells)
    texts = {role: cells[column.position].to_numpy() for role, column in columns.items()}
    del cells
    times: dict[str, Stamps | Floats] = {}
    for role in columns.keys() & {"start", "end", "date", "end_date"}:
        column = columns[role]
        if column.content == "number" and not re.fullmatch("(19|20)[0-9]{6}", column.sample[0]):
            numbers = timestamps.numbers(texts[role])
            times[role] = timestamps.moments_from_numbers(
                numbers, column.unit or unit, column.header
            )
        else:
            times[role] = timestamps.read_stamps([text.strip() for text in texts[role]])
    if duration := columns.get("duration"):
        try:
            times["duration"] = timestamps.read_durations(
                texts["duration"], unit or duration.unit, duration.header
            )
        except ModelError:
            if "end" not in columns:
                raise
            del columns["duration"]
    unnamed = options.stations.get(
        "", "log" if isinstance(log, pd.DataFrame) else PurePath(log).stem
    )
    rows = pd.DataFrame(
        {role: texts.get(role, "") for role in ("state", "reason", "part")}
        | {"machine": texts.get("machine", unnamed)}
        | {"count": timestamps.numbers(texts["count"]) if "count" in texts else np.nan}
        | {"is_change": columns.keys().isdisjoint({"end", "duration"})},
        index=range(len(texts["start"])),
    )
    return _File(source.name, columns, rows, times)


def _add_times(file: _File, order: str, options: Options, account: Account) -> None:
    def wall(role: str, date_role: str) -> tuple[Floats, Floats]:
        """As a clock on the wall shows it, and that clock's offset from UTC if it is written."""
        times, dates = file.times[role], file.times.get(date_role)
        if not isinstance(times, Stamps):
            # Unix time is in UTC, and a spreadsheet's days are local.
            is_unix = timestamps.numbers(file.columns[role].sample[:1])[0] > 5e8
            return times, np.full(len(times), 0.0 if is_unix else np.nan)
        days = times.days(order)
        if dates is not None:
            given = dates.days(order) if isinstance(dates, Stamps) else dates // DAY * DAY
            days = np.where(np.isnan(days), given, days)
        # A date alone is its midnight, where the rest of the column has times.
        is_dated = np.isfinite(times.days(order)) & times.has_no_clock
        return days + np.where(is_dated, 0, times.clock), times.offset

    start, offset = wall("start", "date")
    if np.isnan(start).mean() > 0.5:
        raise ModelError(
            f"most times under {shown(file.columns['start'].header)} cannot be read. Write them "
            "like 2024-03-04 08:10:02, or name another column, like --columns start=HEADER."
        )
    end, end_offset = np.full((2, len(start)), np.nan)
    if "end" in file.times:
        end, end_offset = wall("end", "end_date" if "end_date" in file.times else "date")
        if file.columns["end"].content == "clock" and "end_date" not in file.times:
            if "date" not in file.times and isinstance(ends := file.times["end"], Stamps):
                end = start // DAY * DAY + ends.clock
            # Not a row that is a little out of order, which would last nearly a day.
            overnight = end < start - DAY / 12
            end = end + DAY * overnight
            account.count("rows that end on the next day", overnight.sum())
    if options.timezone is not None:
        zone = timestamps.zone_named(options.timezone)
        offset = np.where(np.isnan(offset), timestamps.offsets_in(zone, start), offset)
        ahead, behind = (timestamps.offsets_in(zone, end, again) for again in (False, True))
        local = np.where(end - ahead < start - offset, behind, ahead)
        end_offset = np.where(np.isnan(end_offset), local, end_offset)
    elif (back := ((end < start) & (end > start - DAY / 24) & np.isnan(offset))).any() and (
        start[back] % (7 * DAY) // DAY == 3
    ).any():
        account.warnings.append(
            "A row ends before it starts on a Sunday, as if the clocks went back. If they did, "
            "give the log's time zone, like --timezone Europe/Berlin."
        )
    offset = np.nan_to_num(offset, nan=np.nanmedian(offset) if np.isfinite(offset).any() else 0)
    start, end = start - offset, end - np.where(np.isnan(end_offset), offset, end_offset)
    if isinstance(lasting := file.times.get("duration"), np.ndarray):
        end = np.where(end >= start, end, start + lasting)
    if options.timezone is not None:
        offset = timestamps.offsets_in(zone, start + timestamps.offsets_in(zone, start))
    file.rows[["start", "end", "offset"]] = np.column_stack([start, end, offset])


def _without_separators(name: str) -> str:
    """Alike for Lathe-1 and Lathe 1, but not for M1.1 and M11."""
    return " ".join(re.findall(r"\d+|[^\d\s._-]+", folded(name)))


def _labels(texts: Any, key: Callable[[str], str]) -> Any:
    """Spellings with the same key become the commonest of them."""
    codes, distinct = pd.factorize(texts.to_numpy(dtype=object))
    tidy = [
        " ".join(CONTROL_CHARACTER.sub(" ", normalize("NFC", text)).split())[: limits.NAME_LENGTH]
        for text in distinct
    ]
    spellings: dict[str, str] = dict.fromkeys(map(key, _NOTHING), "")
    for at in np.argsort(-np.bincount(codes), kind="stable"):
        spellings.setdefault(key(tidy[at]), tidy[at])
    return pd.Categorical([spellings[key(text)] for text in tidy]).take(codes)


def _codes(texts: Any) -> Any:
    codes, distinct = pd.factorize(texts.to_numpy(dtype=object))
    is_nothing = each_distinct(distinct, lambda text: text.strip().lower() in _NOTHING)
    return np.where(is_nothing[codes], -1, codes)


def _dropping(rows: Any, dropped: Any, why: str, account: Account) -> Any:
    account.count(why, dropped.sum())
    return rows[~dropped].reset_index(drop=True) if dropped.any() else rows


def _names_parts(rows: Any) -> bool:
    """An id that is new in every row only numbers the rows."""
    named = rows.loc[rows["part"] >= 0, ["part", "machine", "start"]].drop_duplicates()
    return bool(named["part"].duplicated().any()) and not rows["is_change"].all()


def _counts(rows: Any) -> Any:
    """The parts of each row, also where the column is a counter that runs on and is reset."""
    steps = rows.groupby("machine", observed=True)["count"].diff()
    if (steps > 0).sum() > 10 * max((steps < 0).sum(), 1):
        return steps.where(~(steps < 0), rows["count"]).fillna(0)
    return rows["count"]


def _with_ends(rows: Any, account: Account) -> Any:
    """A change of state lasts until the machine's next row, unless the log falls silent."""
    if not rows["is_change"].any():
        return rows
    changes = rows[rows["is_change"]]
    following = changes.groupby("machine", observed=True)[["start", "state", "reason"]].shift(-1)
    gaps = following["start"] - changes["start"]
    repeats = (following["state"] == changes["state"]) & (following["reason"] == changes["reason"])
    beat = gaps[repeats & (gaps > 0)].round().mode().max()
    on_beat = repeats & ((gaps - beat).abs() <= 0.05 * beat + 1)
    # In a state with no row on the beat, silence is just the state going on.
    beating = on_beat.groupby(changes["state"], observed=True).transform("sum")
    silent = gaps > _MISSED_BEATS * beat
    silent &= beating > silent.groupby(changes["state"], observed=True).transform("sum")
    account.count("gaps in the log left out", silent.sum())
    rows.loc[changes.index, "end"] = changes["start"] + gaps.mask(silent, beat).fillna(0)
    return rows
