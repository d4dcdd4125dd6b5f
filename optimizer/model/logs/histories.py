"""What each machine did in the hours that it was meant to work."""

import heapq
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.plant.shifts import Shift
from optimizer.model.logs import schedule
from optimizer.model.logs.options import Account, Options
from optimizer.model.logs.spans import NEVER, Spans
from optimizer.model.logs.states import Kind
from optimizer.model.logs.timestamps import DAY, HOUR
from optimizer.model.plant.shifts import shift_text

# A stop that is split over rows often ends at 13:59:59 and goes on at 14:00:00.
_SPLIT_SLACK = 1.001
# In characters. Hours that take longer to say are habits, and no shift plan.
_LONGEST_PLAN = 60


class Basis(Enum):
    """Where a machine's working time comes from."""

    SHOWN = "the log shows its working time"
    WAITS_SHOWN = "it is taken to have worked whenever it was not stopped, starved or blocked"
    ASSUMED = "it is taken to have worked whenever it was not stopped"


@dataclass(frozen=True)
class History:
    """Of one machine. Times are on a clock that runs only in its `scheduled` hours."""

    scheduled: Spans
    basis: Basis
    working: Spans
    stops: Spans
    reasons: Any
    """For each stop, as a pandas Categorical."""
    unfinished: int
    """Further stops, whose ends are missing."""
    cycle_starts: Floats
    cycle_times: Floats
    """Empty unless the log follows parts."""
    batch: int
    parts: float
    """Made in all, or 0 if that is not known."""
    is_whole: bool = True
    """False where the log does not tell parallel machines apart, so that this is a mixture."""

    def real_time(self, moments: Floats) -> Floats:
        passed = np.cumsum(self.scheduled.lengths)
        span = np.minimum(np.searchsorted(passed, moments, side="right"), len(passed) - 1)
        return np.asarray(self.scheduled.ends[span] - (passed[span] - moments))


class Hours:
    """When the machines of a log were meant to work."""

    def __init__(self, rows: Any, shifts: Mapping[str, Shift], options: Options, account: Account):
        """`shifts` are those that the user gives, by machine."""
        self._shifts, self._options, self._account = shifts, options, account
        shows_work = bool((rows["kind"] == Kind.WORKING).any())
        busy = _spans(rows)
        # A list of stops begins and ends with a stop, and so leaves out some running time.
        usual_gap = float(np.median(busy.starts[1:] - busy.ends[:-1])) if len(busy) > 1 else 0.0
        self.calendar = schedule.Calendar(rows, 0.0 if shows_work else 0.7 * usual_gap)
        self._breaks, breaks = self._find_breaks(rows)
        begins = [
            own["start"].to_numpy()[~self._breaks[name].holds(own["start"].to_numpy() + 1)]
            for name, own in _signs_of_life(rows).groupby("machine", observed=True)
        ]
        whole, names = self.calendar.whole, set(rows["machine"].unique())
        shutdowns, silent = schedule.shutdowns(rows["start"].to_numpy(), whole), []
        if begins and not shifts.keys() >= names:
            silent = schedule.silent_windows(self.calendar, np.concatenate(begins), shutdowns)
        self._usual = whole - self.calendar.spans(silent)
        empty = whole - busy
        self._closed = (
            empty[empty.lengths > HOUR] if shows_work else schedule.silences(empty, self._usual)
        )
        # One machine can be under repair for a week, but a plant's other machines would log on.
        self._closed |= shutdowns if len(names) > 2 and not shows_work else NEVER
        self.shift: Shift | None = None
        """The hours of the week that the log shows work in, if they are a plain shift plan."""
        if (breaks or silent) and (shift := schedule.shift_without([*breaks, *silent])).periods:
            text = shift_text(shift)
            self.shift = shift if len(text) <= _LONGEST_PLAN else None
            when = f"at {text}" if self.shift else f"in {168 * shift.share:.0f} hours of the week"
            account.readings.append(
                f"The log shows work {when}. Other hours count neither as up nor as down."
            )
        self._count_gaps(self._closed, self._usual)

    def scheduled(self, name: str, rows: Any) -> Spans:
        shift = self._shifts.get(name)
        hours = self._usual
        if shift:
            hours = self.calendar.whole & self.calendar.spans(schedule.windows_of(shift))
        stops = _spans(rows[rows["kind"] == Kind.STOP], _SPLIT_SLACK)
        if not shift:
            hours |= schedule.overtime(self.calendar.whole - hours, stops)
        hours -= self._closed | self._breaks[name] | _spans(rows[rows["kind"] == Kind.PLANNED])
        if rows["is_change"].all():
            hours &= _spans(rows)
        if self._options.longest_stop is not None:
            too_long = stops[hours.within(stops.starts, stops.ends) > self._options.longest_stop]
            self._account.count("stops left out, as longer than --longest-stop", len(too_long))
            hours -= too_long
        working = rows[(rows["kind"] == Kind.WORKING) & rows["end"].notna()]
        if len(working):
            spells = Spans(working["start"].to_numpy(), working["end"].to_numpy())
            # A row on the beat, or with its own count, vouches for its time.
            spells = spells[~(working["count"] > 0).to_numpy()]
        else:
            spells = self.calendar.whole - _spans(rows)
        silent = schedule.silences(spells, hours)
        self._count_gaps(silent, hours)
        return hours - silent

    def without_breaks(self, name: str, rows: Any) -> Any:
        starts, ends = rows["start"].to_numpy(), rows["end"].to_numpy()
        is_break = self._breaks[name].within(starts, np.nan_to_num(ends)) >= ends - starts
        return rows[~(is_break & (rows["kind"] == Kind.STOP) & (ends > starts))]

    def _count_gaps(self, gaps: Spans, hours: Spans) -> None:
        lengths = hours.within(gaps.starts, gaps.ends)
        self._account.count("gaps in the log left out", (lengths > HOUR).sum())
        self._account.count("hours in those gaps", round(lengths[lengths > HOUR].sum() / HOUR))

    def _find_breaks(self, rows: Any) -> tuple[dict[str, Spans], list[schedule.Window]]:
        """By machine, the stops that are breaks; and the breaks that most machines take."""
        stops, found = {}, {}
        for name, own in rows.groupby("machine", observed=True):
            stops[name] = _spans(own[own["kind"] == Kind.STOP], _SPLIT_SLACK)
            days = len(np.unique(self.calendar.wall(own["start"].to_numpy()) // DAY))
            found[name] = schedule.daily_breaks(self.calendar, stops[name], days)
        shared = (
            max(found.values(), key=len) if sum(map(bool, found.values())) > len(found) / 2 else []
        )
        breaks = {}
        for name, own in stops.items():
            windows = found[name] or shared
            is_break = np.zeros(len(own), dtype=bool)
            for window in windows:
                is_break |= schedule.are_breaks(self.calendar, own, window)
            if (~is_break).sum() < len(own) / 10:
                # Nothing else would be left, so these are what the log is about.
                breaks[name], shared = NEVER, []
                continue
            self._account.count("unmarked breaks left out", is_break.sum())
            usual = self.calendar.spans(windows)
            # A repair that lasts through a break rests in it.
            spanned = usual[own.within(usual.starts, usual.ends) >= usual.lengths - 1]
            breaks[name] = own[is_break] | spanned
        return breaks, shared


def histories_of(
    rows: Any, visits: Any, scheduled: Spans, machines: int, account: Account
) -> Iterator[History]:
    """Of the rows under one name. `machines` is how many the user says that the name stands for."""
    lanes = (
        _lanes(visits.drop_duplicates(["start", "end"])) if visits["is_parallel"].any() else None
    )
    if lanes is not None:
        unique = visits.drop_duplicates(["start", "end"]).assign(lane=lanes)
        visits = visits.merge(unique[["start", "end", "lane"]])
        last = visits.drop_duplicates("part", keep="last").set_index("part")["lane"]
        of_rows = (
            rows["visit"].map(visits.set_index("visit")["lane"]).fillna(rows["part"].map(last))
        )
        strays = of_rows.isna() & (rows["kind"] == Kind.STOP)
        of_rows[strays] = _lanes(rows[strays])
        for lane in range(int(of_rows.max()) + 1):
            own = rows[of_rows == lane]
            yield _history(own, visits[visits["lane"] == lane], scheduled, False, account)
    elif machines > 1 and not (rows["kind"] == Kind.WORKING).any():
        of_rows = _lanes(rows) % machines
        for lane in range(machines):
            yield _history(rows[of_rows == lane], visits, scheduled, False, account)
    else:
        yield _history(rows, visits, scheduled, True, account)


def _history(rows: Any, visits: Any, scheduled: Spans, is_whole: bool, account: Account) -> History:
    kinds, shows_work = rows["kind"].to_numpy(), bool((rows["kind"] == Kind.WORKING).any())
    starts, ends = rows["start"].to_numpy(), rows["end"].to_numpy()
    if shows_work:
        account.count("missing ends taken from the next row", np.isnan(ends).sum())
        ends = np.where(np.isnan(ends), np.append(starts[1:], starts[-1]), ends)
    is_stop = kinds == Kind.STOP
    account.count(
        "stops left out, of no length", (is_stop & (ends == starts) & ~rows["is_change"]).sum()
    )
    is_open = is_stop & np.isnan(ends) & scheduled.holds(starts)
    is_stop &= ends > starts
    starts, ends = scheduled.clock(starts), scheduled.clock(np.where(np.isnan(ends), starts, ends))
    account.count("stops left out, outside working hours", (is_stop & (ends <= starts)).sum())
    is_stop &= ends > starts
    stops = Spans.of(starts[is_stop], ends[is_stop], _SPLIT_SLACK)
    account.count(
        "rows merged into a stop that they overlap or continue", is_stop.sum() - len(stops)
    )
    unfinished = int((~stops.holds(starts[is_open])).sum())
    account.count("stops with no end, which count but are not timed", unfinished)
    account.count(
        "rows merged into a stop that they overlap or continue", is_open.sum() - unfinished
    )

    def spans(kind: Kind) -> Spans:
        return Spans.of(starts[kinds == kind], ends[kinds == kind])

    if shows_work:
        basis, working = Basis.SHOWN, spans(Kind.WORKING) - stops
    else:
        basis = Basis.WAITS_SHOWN if (kinds == Kind.IDLE).any() else Basis.ASSUMED
        working = Spans.between(0, scheduled.total) - stops - spans(Kind.IDLE)
    cycle_starts, cycle_times, batch = _cycles(visits, scheduled, working)
    return History(
        scheduled=scheduled,
        basis=basis,
        working=working,
        stops=stops,
        reasons=rows["reason"].array[is_stop][np.searchsorted(starts[is_stop], stops.starts)],
        unfinished=unfinished,
        cycle_starts=cycle_starts,
        cycle_times=cycle_times,
        batch=batch,
        parts=float(len(visits) or (rows["count"].sum() if shows_work else 0)),
        is_whole=is_whole,
    )


def _cycles(visits: Any, scheduled: Spans, working: Spans) -> tuple[Floats, Floats, int]:
    """Their starts and working times, and the parts in each.

    A cycle between two ticks of the log's clock has no length. It counts all the same, since
    others are a tick too long.
    """
    timed = visits[visits["is_timed"]]
    is_instant = timed["start"] == timed["end"]
    sizes = timed[~is_instant].groupby(["start", "end"]).size()
    if sizes.empty:
        return np.empty(0), np.empty(0), 1
    batch = int(sizes.median())
    instants = timed.loc[is_instant, "start"].to_numpy()[::batch]
    starts, ends = (np.append(sizes.index.get_level_values(at), instants) for at in (0, 1))
    times = working.within(scheduled.clock(starts), scheduled.clock(ends))
    counts = ((times > 0) | scheduled.holds(starts)) & times.any()
    return np.sort(scheduled.clock(starts[counts])), times[counts], batch


def _signs_of_life(rows: Any) -> Any:
    """The rows at which work or a stop begins. A logger repeats the last state all night long."""
    by_machine = rows.groupby("machine", observed=True)
    repeats = rows["is_change"] & (rows["kind"] == by_machine["kind"].shift())
    makes_nothing = (rows["count"] == 0) & (by_machine["count"].transform("max") > 0)
    is_stale = repeats & (makes_nothing | (rows["kind"] == Kind.STOP))
    return rows[(rows["kind"] <= Kind.STOP) & ~is_stale]


def _spans(rows: Any, slack: float = 0.0) -> Spans:
    return Spans.of(rows["start"].to_numpy(), rows["end"].to_numpy(), slack)


def _lanes(rows: Any) -> Ints:
    """For rows in order of start, as few machines as can hold them without overlap."""
    free: list[int] = []
    busy: list[tuple[float, int]] = []
    lanes = []
    for start, end in zip(rows["start"].tolist(), rows["end"].fillna(0).tolist(), strict=True):
        while busy and busy[0][0] <= start:
            free.append(heapq.heappop(busy)[1])
        lanes.append(free.pop() if free else len(busy))
        heapq.heappush(busy, (end, lanes[-1]))
    return np.array(lanes, dtype=np.int64)
