"""A random time, from its mean, `cv` and `distribution`, or written like `triangular(3, 4, 6)`."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from evaluators.plant.times import Distribution, Time
from optimizer.model import limits
from optimizer.model.faults import ModelError, Report, shown
from optimizer.model.quantities import NUMBER, parse_duration

IMPLIED_CV = {Distribution.CONSTANT: 0.0, Distribution.EXPONENTIAL: 1.0}
# Beyond these, the shortest time would be negative.
_WIDEST = {Distribution.UNIFORM: 1 / math.sqrt(3), Distribution.TRIANGULAR: 1 / math.sqrt(6)}
_SPREAD = re.compile(r"([a-z]+) ?\((.*)\) ?([a-z.]*)")
_FORMS = "Write triangular(least, most likely, greatest) or uniform(least, greatest)"


class TimeKeys(NamedTuple):
    """The names of the keys that together describe one time."""

    mean: str
    cv: str
    distribution: str


CYCLE = TimeKeys("cycle_time", "cv", "distribution")
UPTIME = TimeKeys("mtbf", "mtbf_cv", "mtbf_distribution")
REPAIR = TimeKeys("mttr", "mttr_cv", "mttr_distribution")


def has_spread(value: object) -> bool:
    return isinstance(value, str) and "(" in value


def corners_of(text: str) -> list[str]:
    """The two or three times in the brackets of a time with a spread, each with its unit."""
    found = _SPREAD.fullmatch(" ".join(text.lower().split()))
    if not found or not any(
        len(found[1]) > 2 and kind.startswith(found[1]) for kind in ("triangular", "uniform")
    ):
        raise ModelError(
            f"cannot read {shown(text)}. {_FORMS}; for any other spread give the mean, with a cv "
            "and a distribution."
        )
    corners = [corner.strip() for corner in re.split("[,;]", found[2])]
    if len(corners) != (3 if found[1].startswith("t") else 2):
        raise ModelError(f"{shown(text)} has the wrong number of values. {_FORMS}.")
    bare = [bool(re.fullmatch(NUMBER, corner)) for corner in corners]
    if not all(bare) and (found[3] or any(float(each) for each in _those(corners, bare))):
        raise ModelError(
            f"the units in {shown(text)} are unclear. Give one after the brackets, or one to each."
        )
    return [f"{corner} {found[3]}".strip() for corner in corners]


def spread_text(corners: Sequence[float]) -> str:
    kind = "triangular" if len(corners) == 3 else "uniform"
    return f"{kind}({', '.join(f'{corner:.15g}' for corner in corners)})"


def parse_time(value: Any, time_unit: str | None, *, allow_zero: bool = False) -> float | Time:
    """A mean, whose spread other keys give, or a time that is written with its spread."""
    if not has_spread(value):
        return parse_duration(value, time_unit, allow_zero=allow_zero)
    corners = [parse_duration(each, time_unit, allow_zero=True) for each in corners_of(value)]
    if corners != sorted(corners) or not corners[-1]:
        raise ModelError(f"the values of {shown(value)} must rise, to above 0. {_FORMS}.")
    mean, width = math.fsum(corners) / len(corners), corners[-1] - corners[0]
    if width < 10 * limits.SMALLEST_CV * mean:
        return Time.constant(corners[0])
    if len(corners) == 2:
        return Time(mean, width / math.sqrt(12) / mean, Distribution.UNIFORM)
    mode = (corners[1] - corners[0]) / width
    deviation = width * math.sqrt((1 - mode + mode**2) / 18)
    return Time(mean, deviation / mean, Distribution.TRIANGULAR, mode)


def parse_fixed_time(value: object, time_unit: str | None) -> float:
    if has_spread(value):
        raise ModelError(
            "this time is the same for every part, so give one number. For a delay that varies, "
            "add a station with 'machines: unlimited'."
        )
    return parse_duration(value, time_unit, allow_zero=True)


def mean_of(time: float | Time) -> float:
    return time.mean if isinstance(time, Time) else time


def times_of(
    means: Sequence[float | Time], names: TimeKeys, keys: object, default_cv: float, report: Report
) -> tuple[Time, ...]:
    """The means with the spread that `keys` give them under these names."""
    cv, kind = getattr(keys, names.cv), getattr(keys, names.distribution)
    if all(isinstance(mean, Time) for mean in means):
        if cv is not None or kind is not None:
            key = names.distribution if cv is None else names.cv
            report(key, f"{names.mean!r} is written with its spread already. Remove {key!r}.")
        cv, kind = 0.0, None
    spread = _spread(cv, kind, default_cv, names, report)
    return tuple(mean if isinstance(mean, Time) else Time(mean, *spread) for mean in means)


def _spread(
    cv: float | None, kind: Distribution | None, default_cv: float, names: TimeKeys, report: Report
) -> tuple[float, Distribution]:
    if kind in IMPLIED_CV:
        if cv not in (None, IMPLIED_CV[kind]):
            report(
                names.cv,
                f"{kind} times have cv {IMPLIED_CV[kind]:g}, not {cv:g}. "
                f"Remove {names.cv!r} or {names.distribution!r}.",
            )
        return IMPLIED_CV[kind], kind
    if cv is None:
        cv = default_cv
        if kind in _WIDEST or (kind and cv == 0):
            report(names.cv, f"{kind} times need a spread. Add {names.cv!r}, such as 0.3.")
            return 1.0, Distribution.EXPONENTIAL
    if kind in _WIDEST and cv > _WIDEST[kind] * (1 + 1e-9):
        report(
            names.cv,
            f"{kind} times with cv {cv:g} would be negative at times. "
            f"Use at most {_WIDEST[kind]:.3f}, or the distribution gamma.",
        )
    if cv == 0:
        return cv, Distribution.CONSTANT
    if kind in (None, Distribution.GAMMA, Distribution.WEIBULL) and cv == 1:
        return cv, Distribution.EXPONENTIAL
    return cv, kind or Distribution.GAMMA


def _those(entries: Sequence[str], chosen: Sequence[bool]) -> list[str]:
    return [entry for entry, is_chosen in zip(entries, chosen, strict=True) if is_chosen]
