"""A run read back from its JSON, and its designs with the best figures known of each."""

from dataclasses import replace
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import TypeAdapter

from evaluators.plant.definition import Design
from optimizer.model import Model
from optimizer.model.decisions import Decision, Kind
from optimizer.runs.result import Allocation, Gain, Run, Validation

Role = Literal["recommended", "today", "front"]

# What to assume for keys that older folders lack, where `Run` has no default.
_LATER_KEYS = {"refinement_finished": True}
# A change that rounds to 0.00 % is none, however well it is known.
_SMALLEST_GAIN = 5e-5


class Listed(NamedTuple):
    role: Role
    design: Allocation


def parse_run(stored: dict[str, Any]) -> Run:
    """Raises ValueError if a key is missing or of the wrong kind."""
    run = _adapter().validate_python(_LATER_KEYS | stored)
    if "doubts" in stored:
        return run
    # Older runs do not say which warnings bear on the decision. Only these cannot.
    doubts = (each for each in run.warnings if not each.startswith("About the estimates"))
    return replace(run, doubts=tuple(doubts))


@cache
def _adapter() -> TypeAdapter[Run]:
    return TypeAdapter(Run)


def same_design(first: Allocation, second: Allocation | None) -> bool:
    return second is not None and all(
        getattr(first, kind) == getattr(second, kind) for kind in Kind
    )


def all_designs(run: Run) -> list[Listed]:
    """The recommendation, today's design, and the rest of the front by cost."""
    listed = [Listed("recommended", run.recommended)]
    if run.baseline:
        listed.append(Listed("today", run.baseline))
    others = (
        each
        for each in run.front
        if not (same_design(each, run.recommended) or same_design(each, run.baseline))
    )
    return listed + [Listed("front", each) for each in others]


def estimate_method(run: Run, design: Allocation) -> str:
    """A design that the search's method could not measure carries its validation's figures."""
    checked = design.validation
    if checked and (checked.throughput, checked.wip) == (design.throughput, design.wip):
        return checked.method
    return run.front_method


def best_figures(run: Run, design: Allocation) -> Validation:
    """The validation, or else the estimate."""
    return design.validation or Validation(
        run.front_method, design.throughput, None, design.wip, design.lead_time, True
    )


def estimate_error(design: Allocation) -> float | None:
    """As a share of the validated throughput."""
    checked = design.validation
    return design.throughput / checked.throughput - 1 if checked and checked.throughput else None


def gain_of(run: Run) -> Gain | None:
    """Of the recommendation over today's design."""
    if run.gain or run.baseline is None:
        return run.gain
    before, after = (best_figures(run, each).throughput for each in (run.baseline, run.recommended))
    return Gain(after / before - 1, None) if before else None


def gain_is_clear(run: Run) -> bool:
    """Whether simulation leaves no doubt which of the two designs makes more."""
    gain = gain_of(run)
    if run.baseline is None or gain is None or abs(gain.throughput) < _SMALLEST_GAIN:
        return False
    if gain.interval:
        return not gain.interval[0] <= 0 <= gain.interval[1]
    both = [best_figures(run, each) for each in (run.baseline, run.recommended)]
    lows, highs = zip(*(each.interval or (each.throughput,) * 2 for each in both), strict=True)
    return bool(max(lows) >= min(highs))


def level_in(allocation: Allocation, decision: Decision, default: int) -> int:
    """A design in JSON leaves out what was no decision."""
    if decision.kind is Kind.POPULATION:
        return allocation.population or default
    if decision.kind is Kind.UPGRADE:
        return int(decision.upgrade in allocation.upgrades.get(decision.target, ()))
    level: int = getattr(allocation, decision.kind).get(decision.target, default)
    return level


def design_of(model: Model, allocation: Allocation) -> Design:
    pairs = zip(model.decisions, model.today.tolist(), strict=True)
    return np.array([level_in(allocation, each, today) for each, today in pairs], dtype=np.int64)
