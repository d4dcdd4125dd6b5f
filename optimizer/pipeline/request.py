"""One call of `optimize`, checked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from numbers import Integral

from evaluators.errors import BufoptError
from optimizer.model import Goal, Model, parse_goal
from optimizer.model.goals import AIMS

SEARCHES = ("auto", "marginal", "exhaustive", "optuna")


class Stage(IntEnum):
    """Each stage has random numbers of its own."""

    SEARCH = 1
    REFINEMENT = 2
    VALIDATION = 3
    WORTH = 4
    COMPARISON = 5
    CHANCE = 6
    OUTLOOK = 7
    OUTPUT = 8


@dataclass(frozen=True)
class Request:
    model: Model
    goal: Goal
    method: str
    search: str
    trials: int | None
    seed: int

    def __post_init__(self) -> None:
        if self.search not in SEARCHES:
            raise BufoptError(f"--search: {self.search!r} is none of {', '.join(SEARCHES)}.")
        if self.trials is None:
            return
        if not isinstance(self.trials, Integral) or self.trials < 1:
            raise BufoptError(f"--trials: {self.trials!r} is not a whole number of 1 or more.")
        if self.search not in ("auto", "optuna"):
            raise BufoptError(f"--trials is for --search optuna, not for {self.search}.")

    def entropy(self, stage: Stage, attempt: int = 0) -> tuple[int, ...]:
        return self.seed, int(stage), attempt


def merged_goal(model: Model, options: Mapping[str, object]) -> Goal:
    """The options over the model's own `goal`. One aim replaces another."""
    given = {key: value for key, value in options.items() if value is not None}
    parsed = parse_goal(given, model.time_unit)
    keys = {*given, *(AIMS if given.keys() & AIMS else ())}
    goal = replace(model.goal, **{key: getattr(parsed, key) for key in keys})
    if goal.target is None and "confidence" in given:
        raise BufoptError("--confidence is the chance of reaching a target. Give --target too.")
    return goal if goal.target is not None else replace(goal, confidence=None)
