"""The figures of two designs side by side, in words."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from optimizer import wording
from optimizer.report import formats
from optimizer.report.designs import best_figures
from optimizer.report.front import front_designs, heights
from optimizer.runs.result import Run, Validation
from optimizer.ui.drafts import Draft

# An estimate is a few percent off, so further digits would mean nothing.
_DIGITS_OF_AN_ESTIMATE = 3
# Below this, one decimal would hide most of a change.
_SMALL_CHANGE = 0.01
# What solvers and a simulation without any randomness leave of an exact value.
_ROUNDING = 1e-7


class Figure(NamedTuple):
    title: str
    text: str
    interval: str = ""
    before: str = ""
    change: str = ""
    verdict: str = ""
    """"good" or "bad", where the change is clear."""


def of_draft(draft: Draft, time_unit: str | None) -> list[Figure]:
    """Against the file as it was opened. An estimate is held only against one of its own method,
    since the error of a method would otherwise pass for a change."""
    now, opened = draft.best, draft.opened
    if now is None:
        return _compared(None, None, time_unit, False)
    before = (opened.validation if draft.validation else opened.estimate) if opened else None
    if before and not draft.validation and before.method != now.method:
        before = None
    return _compared(
        Validation.of(now),
        Validation.of(before) if before else None,
        time_unit,
        not draft.validation,
    )


def of_design(run: Run, picked: int) -> list[Figure]:
    """One of the `front_designs` against today's, like with like."""
    design, today = front_designs(run)[picked].design, run.baseline
    now, before = best_figures(run, design), best_figures(run, today) if today else None
    if not design.validation:
        # The chart has corrected its throughput by the validated designs around it.
        now = replace(now, throughput=heights(run)[picked], interval=None)
        if today and before:
            before = replace(before, wip=today.wip, lead_time=today.lead_time)
    return _compared(now, before, run.time_unit, rough=False)


def _compared(
    now: Validation | None, before: Validation | None, unit: str | None, rough: bool
) -> list[Figure]:
    digits = _DIGITS_OF_AN_ESTIMATE if rough else 4

    def figure(title: str, key: str, text: Callable[[float], str], better: int) -> Figure:
        value, earlier = getattr(now, key, None), getattr(before, key, None)
        if value is None:
            return Figure(title, formats.MISSING)
        ends = getattr(now, "interval" if key == "throughput" else f"{key}_interval")
        doubt = (ends[1] - ends[0]) / 2 if ends else 0.0
        interval = f"±{doubt / value:.2%}" if doubt > _ROUNDING * value > 0 else ""
        if not earlier:
            return Figure(title, text(value), interval)
        share = value / earlier - 1
        if abs(value - earlier) <= max(doubt, _ROUNDING * value):
            change, verdict = "no clear change" if doubt > _ROUNDING * value else "no change", ""
        else:
            decimals = 2 if abs(share) < _SMALL_CHANGE and not rough else 1
            change = formats.signed_percent(share, decimals)
            verdict = "good" if better * share > 0 else "bad"
        return Figure(title, text(value), interval, text(earlier), change, verdict)

    return [
        figure("Throughput", "throughput", lambda value: wording.rate(value, unit, digits), 1),
        figure("WIP", "wip", lambda value: wording.number(value, 3), -1),
        figure("Lead time", "lead_time", lambda value: wording.duration(value, unit), -1),
    ]
