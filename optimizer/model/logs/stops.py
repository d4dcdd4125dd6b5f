"""From the stops of a station's machines to the ways in which the model lets them stop."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special

from evaluators.arrays import Floats
from optimizer.model.logs.distributions import Fitted, class_limits, fit_times
from optimizer.model.logs.histories import Basis, History
from optimizer.model.logs.spans import NEVER, Spans

_CLASS_NAMES = {1: [""], 2: ["Short", "Long"], 3: ["Short", "Medium", "Long"]}
# Seven exponential gaps have so small a cv about once in 500 times.
_FEWEST_REGULAR, _REGULAR_CV = 8, 0.35
# Of a stop's reasons, only the most frequent can be regular enough to matter.
_REASONS_TRIED = 20
# Timestamps are often cut to whole seconds.
_MOMENT = 1.5
# How long a stop takes to fill and empty the buffers is not known, so several times are tried, in
# mean stops. Independent machines pass one of these tests about once in a hundred logs.
_AGES, _BY_CHANCE = (0.25, 0.5, 1, 2, 4), 0.004


class Mode(NamedTuple):
    """One way to stop. Times are in seconds."""

    name: str
    observed: int
    repair: Fitted
    uptime: Fitted
    is_elapsed: bool = False
    every_parts: int | None = None


def fit_stops(
    histories: Sequence[History], is_elapsed: bool | None, working_share: float = 1.0
) -> list[Mode]:
    """`is_elapsed` is the failure clock if the user gives it.

    `working_share` is the share of the histories' working time in which the machines truly worked.
    """
    stops = pd.concat([_table(*each) for each in enumerate(histories)], ignore_index=True)
    if stops.empty:
        return []
    # Stops with no end are taken to be like the others.
    unfinished = sum(each.unfinished for each in histories)
    seen = len(stops) / (len(stops) + unfinished)
    unseen = unfinished * stops["length"].mean()
    working = max(sum(each.working.total for each in histories) - unseen, 1.0) * seen
    up = (
        max(sum(each.scheduled.total - each.stops.total for each in histories) - unseen, 1.0) * seen
    )
    waiting = 1 - working / up
    has_order = all(each.is_whole for each in histories)
    # Only a failure by the clock can come and go while the machine waits.
    meets_idle = (stops["after_idle"] & stops["before_idle"]).sum() >= max(
        3, len(stops) * waiting / 20
    )

    modes = []
    for name, own, is_regular in _classes(stops, has_order):
        by_clock = bool(meets_idle and own["after_idle"].mean() > waiting / 2)
        by_clock = not is_regular and (by_clock if is_elapsed is None else is_elapsed)
        mean = (up if by_clock else working * working_share) / len(own)
        gaps = _gaps(own, "up" if by_clock else "worked") if has_order else np.empty(0)
        modes.append(
            Mode(
                name,
                len(own),
                fit_times(own["length"].to_numpy()),
                _uptime(gaps, mean, is_blurred=working_share < 1),
                by_clock,
                _every_parts(own, histories[0].batch) if is_regular else None,
            )
        )
    return _allowing_for_overlap(modes)


def hold_each_other_up(stations: Sequence[Sequence[History]]) -> bool:
    """Whether stops begin less often while another station has long been down.

    Then the machines fail only while they work, and were not always working when they were up.
    """
    lengths = np.concatenate([each.stops.lengths for own in stations for each in own])
    return any(
        special.pdtr(*_stops_behind_others(stations, age * lengths.mean())) < _BY_CHANCE
        for age in (_AGES if len(lengths) else ())
    )


def _stops_behind_others(stations: Sequence[Sequence[History]], age: float) -> tuple[int, float]:
    """How many begin while another station has been down for this long, and how many should."""
    late = []
    for histories in stations:
        stops = histories[0].stops if len(histories) == 1 else NEVER
        starts, ends = map(histories[0].real_time, (stops.starts + age, stops.ends))
        late.append(Spans.of(starts, ends))
    found, expected = 0, 0.0
    for at, histories in enumerate(stations):
        others = [spans for other, spans in enumerate(late) if other != at]
        quiet = Spans.of(
            np.concatenate([each.starts for each in others]),
            np.concatenate([each.ends for each in others]),
        )
        for each in histories:
            own = Spans.of(each.scheduled.clock(quiet.starts), each.scheduled.clock(quiet.ends))
            found += int(own.holds(each.stops.starts).sum())
            expected += len(each.stops) * (own & each.working).total / max(each.working.total, 1)
    return found, expected


def _table(machine: int, history: History) -> Any:
    stops, working = history.stops, history.working
    shows_waits = history.basis is not Basis.ASSUMED and history.is_whole
    return pd.DataFrame(
        {
            "machine": machine,
            "length": stops.lengths,
            "reason": np.asarray(history.reasons, dtype=object),
            "worked": working.clock(stops.starts),
            "up": stops.starts - stops.clock(stops.starts),
            "cycles": np.searchsorted(history.cycle_starts, stops.starts),
            "after_idle": shows_waits & (working.within(stops.starts - _MOMENT, stops.starts) == 0),
            "before_idle": shows_waits & (working.within(stops.ends, stops.ends + _MOMENT) == 0),
        }
    )


def _classes(stops: Any, has_order: bool) -> Iterator[tuple[str, Any, bool]]:
    """Each with its name, and whether it comes at a regular beat, as a tool change does."""
    regular = []
    reasons = stops["reason"].value_counts().index[:_REASONS_TRIED]
    usual_length = stops["length"].round().mode().iloc[0]
    candidates = [(reason, stops["reason"] == reason) for reason in reasons]
    candidates.append(("Regular", (stops["length"] - usual_length).abs() < _MOMENT))
    whole = len(stops)
    for name, belongs in candidates if has_order else ():
        own = stops[belongs[stops.index]]
        gaps = _gaps(own, "worked")
        if len(gaps) + 1 >= _FEWEST_REGULAR and gaps.std(ddof=1) < _REGULAR_CV * gaps.mean():
            regular.append((name or "Regular" if len(own) < whole else "", own, True))
            stops = stops.drop(own.index)
    if len(stops):
        limits = class_limits(stops["length"].to_numpy())
        of_stop = np.searchsorted(limits, stops["length"], side="right")
        for at, name in enumerate(_CLASS_NAMES[len(limits) + 1]):
            yield name, stops[of_stop == at], False
    yield from regular


def _gaps(stops: Any, clock: str) -> Floats:
    return np.asarray(stops.groupby("machine")[clock].diff().dropna(), dtype=float)


def _uptime(gaps: Floats, mean: float, is_blurred: bool) -> Fitted:
    """Exponential, which is also the quickest to evaluate, unless the gaps clearly are not."""
    exponential = Fitted("exponential", mean, 1.0)
    if len(gaps) + 1 < _FEWEST_REGULAR or gaps.mean() <= 0:
        return exponential
    # Three standard errors. A cv within a tenth of 1 changes no design.
    clearly = min(max(3 / math.sqrt(len(gaps)), 0.1), 1 - _REGULAR_CV)
    excess = gaps.std(ddof=1) / gaps.mean() - 1
    # Waiting that the log does not show adds some spread of its own.
    differs = excess < -clearly or excess > clearly + 0.3 * is_blurred
    return fit_times(gaps)._replace(mean=mean) if differs else exponential


def _every_parts(stops: Any, batch: int) -> int | None:
    cycles = _gaps(stops, "cycles")
    usual = float(np.median(cycles))
    return round(usual) * batch if usual >= 1 and (abs(cycles - usual) <= 1).mean() > 0.8 else None


def _allowing_for_overlap(modes: list[Mode]) -> list[Mode]:
    """Let the availabilities of the stops by the clock multiply to that of the log."""
    ratios = np.array([mode.repair.mean / mode.uptime.mean for mode in modes if mode.is_elapsed])
    if len(ratios) < 2:
        return modes
    factor = optimize.brentq(lambda each: np.prod(1 + each * ratios) - 1 - ratios.sum(), 0, 2)
    return [
        mode._replace(uptime=mode.uptime._replace(mean=mode.uptime.mean / factor))
        if mode.is_elapsed
        else mode
        for mode in modes
    ]
