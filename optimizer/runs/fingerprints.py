"""Telling whether stored work still answers what is asked now.

Stored folders hold digests of their input, so the text that is digested can never change. A field
that `Goal` gains counts only where it is set.
"""

import hashlib
import json
from dataclasses import asdict, fields
from typing import Any

from optimizer.model import Goal, Model

_FIRST_GOAL_KEYS = ("budget", "target", "part_value", "max_places", "max_wip", "max_lead_time")


def digest(value: object, *, sort_keys: bool = False) -> str:
    return hashlib.sha256(json.dumps(value, default=str, sort_keys=sort_keys).encode()).hexdigest()


def of_trials(model: Model, goal: Goal, method: str, seed: int) -> str:
    """Of all that decides the values of Optuna's trials."""
    return digest([model.document, dict.fromkeys(_FIRST_GOAL_KEYS) | _given(goal), method, seed])


def of_scenario(model: Model, options: tuple[object, ...]) -> str:
    # The goal as understood, since the document keeps the order in which its keys were set.
    return digest([{**model.document, "goal": _given(model.goal)}, options])[:20]


def same_meaning(first: Model, second: Model) -> bool:
    """Whether both ask the same of the same plant. Another release may spell one table as another
    document."""
    return _meaning(first) == _meaning(second)


def _meaning(model: Model) -> list[object]:
    plant = [getattr(model.plant, field.name) for field in fields(model.plant)]
    today = model.today.tolist(), model.has_baseline
    return [model.name, model.time_unit, plant, model.decisions, today, model.holding_costs]


def _given(goal: Goal) -> dict[str, Any]:
    values = dict.fromkeys(_FIRST_GOAL_KEYS) | asdict(goal)
    return {key: value for key, value in values.items() if value is not None}
