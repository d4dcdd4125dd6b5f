"""The hours in which a plant was meant to work, as far as its log shows them.

Nights and weekends are times of the day or week at which nothing ever begins. A break that is
logged as a stop comes at the same time on most days. A holiday, or a logger that was off, is a
silence far longer than all others.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from evaluators.arrays import Bools, Floats
from evaluators.plant.shifts import Shift
from optimizer.model.logs.spans import NEVER, Spans
from optimizer.model.logs.timestamps import DAY, HOUR, MINUTE, WEEK

# 1970 began on a Thursday.
_FIRST_MONDAY = 4 * DAY
# How often chance alone may pass for a pattern.
_FALSE_ALARMS = 1e-3
_SHORTEST_BREAK = 10 * MINUTE
# More windows a day are a machine's own rhythm, and no breaks.
_MOST_BREAKS = 6
# A break starts and ends this near to its usual time.
_PUNCTUALITY = 20 * MINUTE
# An exponential time is this many means long once in 1e10, and a lognormal one with cv 2 once in
# 2,000.
_OUTLYING = 25
_SHORTEST_SILENCE = 2 * HOUR
_LONG_WEEKEND = 4 * DAY


class Window(NamedTuple):
    """A time on the wall clock that recurs. It counts from Monday 00:00."""

    start: float
    end: float
    period: float


class Calendar:
    """The period of a log, and its local time."""

    def __init__(self, rows: Any, margin: float) -> None:
        self.first = float(rows["start"].min()) - margin
        self.last = float(max(rows["start"].max(), np.nan_to_num(rows["end"].max()))) + margin
        self.whole = Spans.between(self.first, self.last)
        # By day, since machines may log in different zones.
        offsets = rows["offset"].groupby(rows["start"] // DAY).median()
        self._days, self._offsets = offsets.index.to_numpy() * DAY, offsets.to_numpy()

    def wall(self, moments: Floats) -> Floats:
        """In seconds from a Monday 00:00."""
        return moments + self._offset(moments) - _FIRST_MONDAY

    def spans(self, windows: Sequence[Window]) -> Spans:
        found = NEVER
        first, last = self.wall(np.array([self.first, self.last]))
        for start, end, period in windows:
            origins = np.arange(first // period - 1, last // period + 1) * period + _FIRST_MONDAY
            starts, ends = (origins + edge - self._offset(origins + edge) for edge in (start, end))
            found |= Spans.of(starts, ends)
        return found

    def _offset(self, moments: Floats) -> Floats:
        day = np.maximum(np.searchsorted(self._days, moments, side="right") - 1, 0)
        return np.asarray(self._offsets[day])


def windows_of(shift: Shift) -> list[Window]:
    scale = WEEK / shift.week
    return [Window(start * scale, end * scale, WEEK) for start, end in shift.periods]


def shift_without(windows: Sequence[Window]) -> Shift:
    """In seconds."""
    week = Spans.between(0, WEEK)
    for start, end, period in windows:
        origins = np.arange(-period, WEEK, period)
        week -= Spans.of(origins + start, origins + end)
    starts, ends = (np.round(edges / MINUTE) * MINUTE for edges in (week.starts, week.ends))
    minutes = Spans.of(starts, ends)
    return Shift(tuple(zip(minutes.starts.tolist(), minutes.ends.tolist(), strict=True)), WEEK)


def silent_windows(calendar: Calendar, moments: Floats, shutdowns: Spans) -> list[Window]:
    """The times of the day and week at which none of the moments falls, though many should."""
    moments = np.unique(moments)
    windows: list[Window] = []
    left = calendar.whole - shutdowns
    # A short break stands out only once the weekends are gone.
    for period in (DAY, WEEK, DAY):
        folded = np.unique(calendar.wall(moments) % period)
        if len(folded) < 4:
            continue
        gaps = np.diff(folded, append=folded[0] + period)
        spacing = float(np.median(gaps))
        for at in np.argsort(-gaps)[:_MOST_BREAKS]:
            if gaps[at] < max(_SHORTEST_BREAK, 4 * spacing):
                break
            window = Window(folded[at], folded[at] + gaps[at], period)
            if _is_no_accident(window, calendar.spans([window]), left, moments):
                start, end = _edge(window.start, spacing), -_edge(-window.end, spacing)
                windows.append(Window(start, end, period))
                left -= calendar.spans(windows[-1:])
    return windows


def _is_no_accident(window: Window, spans: Spans, left: Spans, moments: Floats) -> bool:
    pieces = left.within(spans.starts, spans.ends)
    length = float(pieces.max(initial=0))
    if length < _SHORTEST_BREAK:
        return False
    times = int((pieces > length / 2).sum())
    length = float(np.median(pieces[pieces > length / 2]))
    by_poisson = math.exp(-len(moments) * length / left.total)
    # A free Sunday is so usual that it needs no repeating.
    is_sunday = (
        window.period == WEEK and (6.5 * DAY - window.start) % WEEK < window.end - window.start
    )
    if is_sunday and by_poisson < _FALSE_ALARMS:
        return True
    if times == 1:
        return False
    # Stops come in bursts, so the chance of an empty stretch is taken from the log itself.
    gaps = np.diff(left.clock(moments))
    empty = max(float(np.maximum(gaps - length, 0).sum()) / left.total, by_poisson)
    return bool(max((gaps >= length).sum(), 1) * empty ** (times - 1) < _FALSE_ALARMS)


def _edge(last: float, spacing: float) -> float:
    """Work ends a little after the last moment seen, and most likely on a quarter of an hour."""
    likely = last + 0.7 * spacing
    for step in (HOUR, HOUR / 4):
        rounded = math.ceil(last / step) * step
        if abs(rounded - likely) < 4 * spacing + 2 * MINUTE and rounded - likely < step / 2:
            return rounded
    return likely


def daily_breaks(calendar: Calendar, stops: Spans, days: int) -> list[Window]:
    """The times at which a machine stands on most of the days that it has rows on."""
    starts = calendar.wall(stops.starts) % DAY
    minutes = round(DAY / MINUTE)
    edges = [np.round(each / MINUTE).astype(int) for each in (starts, starts + stops.lengths % DAY)]
    steps = np.bincount(edges[0], minlength=2 * minutes + 1)
    steps -= np.bincount(edges[1], minlength=2 * minutes + 1)
    down = np.minimum(np.cumsum(steps)[:-1].reshape(2, minutes).sum(axis=0), days)
    is_usual = down > days / 2
    others = down[~is_usual & (down > 0)]
    if days < 3 or is_usual.all() or not is_usual.any():
        return []
    usual_share = min(float(others.mean()) / days, 0.5) if len(others) else 1 / (days + 1)
    # About a hundred stretches of a day could each be down by chance.
    is_sure = special.bdtrc(down - 1, days, usual_share) < _FALSE_ALARMS / 10
    shift = int(np.argmin(is_usual))
    at = (np.flatnonzero(np.roll(is_usual, -shift)) + shift).astype(np.float64) * MINUTE
    found = Spans.of(at, at + MINUTE)
    windows = [
        Window(start, end, DAY)
        for start, end in zip(found.starts.tolist(), found.ends.tolist(), strict=True)
        if end - start >= _SHORTEST_BREAK / 2
        and is_sure[np.arange(round(start / MINUTE), round(end / MINUTE)) % minutes].any()
    ]
    return windows if len(windows) <= _MOST_BREAKS else []


def are_breaks(calendar: Calendar, stops: Spans, window: Window) -> Bools:
    """Which stops are this break, or several days of it, and nothing else."""
    slack = min(_PUNCTUALITY, 0.75 * (window.end - window.start))
    is_near = [
        np.abs((calendar.wall(edges) - usual + DAY / 2) % DAY - DAY / 2) <= slack
        for edges, usual in ((stops.starts, window.start), (stops.ends, window.end))
    ]
    return np.asarray(is_near[0] & is_near[1] & (stops.lengths > (window.end - window.start) / 2))


def shutdowns(moments: Floats, whole: Spans) -> Spans:
    """The silences between these moments that no long weekend explains."""
    ordered = np.unique(moments)
    found = silences(Spans(ordered[:-1], ordered[1:]), whole)
    return found[found.lengths > _LONG_WEEKEND]


def overtime(off: Spans, spells: Spans) -> Spans:
    """Where a spell runs on into the first half of a time off and ends there, that was no rest."""
    piece = np.minimum(np.searchsorted(off.ends, spells.ends), len(off) - 1)
    if not len(off):
        return NEVER
    starts, middles = off.starts[piece], (off.starts + off.lengths / 2)[piece]
    runs_on = (spells.starts < starts) & (starts < spells.ends) & (spells.ends < middles)
    return Spans.of(starts[runs_on], spells.ends[runs_on])


def silences(spells: Spans, scheduled: Spans) -> Spans:
    """Of the spells in which nothing happened, those that are far too long.

    Each keeps the length of a usual one, since work went on a while at both its ends.
    """
    lengths = scheduled.within(spells.starts, spells.ends)
    if (lengths > 0).sum() < 10:
        return NEVER
    limit, mean = 0.0, float(np.median(lengths[lengths > 0]))
    while (higher := max(_OUTLYING * mean, _SHORTEST_SILENCE)) > limit:
        limit, mean = higher, float(lengths[(lengths > 0) & (lengths <= higher)].mean())
    long = spells[lengths > limit]
    return Spans.of(long.starts + mean / 2, long.ends - mean / 2)
