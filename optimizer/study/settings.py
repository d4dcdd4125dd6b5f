"""A varied value, as JSON holds it: what a model file could say, or `{"scale": factor}`."""

import math
from collections.abc import Mapping
from typing import Any

from optimizer.model import ModelError, Scale
from optimizer.model.quantities import read_fraction

Value = Any
Settings = Mapping[str, Value]


def is_scale(value: Value) -> bool:
    return isinstance(value, dict) and list(value) == ["scale"]


def plain_value(value: object) -> Value:
    """One spelling for equal numbers, so that `5.0` names the same scenario as `5`."""
    if isinstance(value, dict):
        if is_scale(value):
            value = {"scale": read_fraction(value["scale"], "a factor such as 0.9")}
        return {key: plain_value(each) for key, each in value.items()}
    if isinstance(value, list):
        return [plain_value(each) for each in value]
    if not isinstance(value, float):
        return value
    if not math.isfinite(value):
        raise ModelError(f"{value} is not a finite number.")
    return int(value) if value.is_integer() else value


def as_change(value: Value) -> object:
    """What `model.vary` takes."""
    return Scale(value["scale"]) if is_scale(value) else value


def as_number(value: Value) -> float | None:
    """The number or the factor, if the value is one."""
    inner = value["scale"] if is_scale(value) else value
    return inner if isinstance(inner, int | float) else None


def value_text(value: Value) -> str:
    if is_scale(value):
        return f"×{value['scale']}"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {value_text(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(value_text, value)) + "]"
    return "none" if value is None else str(value)


def settings_text(settings: Settings) -> str:
    return ", ".join(
        f"{key} {'' if is_scale(value) else '= '}{value_text(value)}"
        for key, value in settings.items()
    )


def scenario_text(model: str, settings: Settings) -> str:
    return f"{model} with {settings_text(settings)}" if settings else model
