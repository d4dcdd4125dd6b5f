"""Numbers as people read them, the same in messages, terminals and reports."""

import unicodedata
from collections.abc import Sequence

from optimizer.model import Goal

_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}


def number(value: float, digits: int = 4) -> str:
    """About `digits` significant digits, and no exponent in the everyday range."""
    if abs(value) >= 10 ** (digits - 1) and abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value:#.{digits}g}" if value else "0"


def money(value: float, currency: str | None = None) -> str:
    """A sign such as € stands before the amount, and a word such as EUR after it."""
    size = abs(value)
    amount = f"{size:.4g}" if 0 < size < 1 else f"{size:,.2f}".removesuffix(".00")
    if currency:
        is_sign = unicodedata.category(currency[-1]) == "Sc"
        amount = f"{currency}{amount}" if is_sign else f"{amount} {currency}"
    return f"-{amount}" if value < 0 else amount


def display_rate(time_unit: str | None) -> tuple[float, str]:
    """The factor and suffix with which throughputs are shown: nobody plans in parts per second."""
    if time_unit is None:
        return 1.0, ""
    shown = "h" if time_unit == "s" else time_unit
    return _SECONDS[shown] / _SECONDS[time_unit], f"/{shown}"


def rate(value: float, time_unit: str | None, digits: int = 4) -> str:
    factor, suffix = display_rate(time_unit)
    return number(value * factor, digits) + suffix


def duration(value: float, time_unit: str | None, digits: int = 3) -> str:
    """In the unit that people would use: 24.2 min, and not 1,450 s."""
    if time_unit is None:
        return number(value, max(digits, 4))
    unit = everyday_unit(value, time_unit)
    return f"{number(converted(value, time_unit, unit), digits)} {unit}"


def span(ends: Sequence[float], time_unit: str | None) -> str:
    """An interval of times, or with no unit of anything."""
    if time_unit is None:
        return " to ".join(map(number, ends))
    unit = everyday_unit(sum(ends) / 2, time_unit)
    return f"{span([converted(end, time_unit, unit) for end in ends], None)} {unit}"


def everyday_unit(value: float, time_unit: str) -> str:
    """The largest of which there are at least two."""
    fitting = (unit for unit in reversed(_SECONDS) if converted(value, time_unit, unit) >= 2)
    return next(fitting, "s")


def converted(time: float, unit: str, new_unit: str) -> float:
    return time * _SECONDS[unit] / _SECONDS[new_unit]


def some_of(names: Sequence[str], most: int = 4) -> str:
    """Such as "Saw, Mill and Test", or "Saw, Mill, Drill and 7 more"."""
    shown = [*names[: most - 1], f"{len(names) - most + 1:,} more"] if names[most:] else names
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def throughput(
    value: float, interval: Sequence[float] | None, method: str, time_unit: str | None
) -> str:
    """A throughput with what it rests on, so that an approximation never looks exact."""
    if interval is None:
        basis = "exact, from the Markov chain" if method == "exact" else f"approximate, by {method}"
        return f"{rate(value, time_unit, 5)} ({basis})"
    digits = 5 if interval[1] - interval[0] < 0.002 * value else 4
    factor, _ = display_rate(time_unit)
    low, high = (number(bound * factor, digits) for bound in interval)
    return f"{rate(value, time_unit, digits)} (95 % interval {low} to {high}, by {method})"


def off_by(estimate: float, validated: float) -> str:
    error = estimate / validated - 1 if validated else 0.0
    if abs(error) < 5e-5:
        return "the same as the validation"
    return f"{abs(error):.2%} {'above' if error > 0 else 'below'} the validation"


def has_no_aim(asked: Goal) -> bool:
    return all(aim is None for aim in (asked.budget, asked.spend, asked.target, asked.part_value))


def goal(asked: Goal, time_unit: str | None, currency: str | None = None) -> str:
    aim = "the best balance of output and cost"
    if asked.budget is not None:
        aim = f"most output within a budget of {money(asked.budget, currency)}"
    elif asked.spend is not None:
        aim = f"most output for {money(asked.spend, currency)} of new money"
    elif asked.target is not None:
        aim = f"least cost for an output of {rate(asked.target, time_unit)}"
        if asked.confidence is not None:
            aim += f" at a chance of {100 * asked.confidence:g}%"
    elif asked.part_value is not None:
        aim = f"most profit at {money(asked.part_value, currency)} a part"
    limits = []
    if asked.max_places is not None:
        limits.append(f"at most {plural(asked.max_places, 'place')}")
    if asked.max_wip is not None:
        limits.append(f"WIP up to {asked.max_wip:g}")
    if asked.max_lead_time is not None:
        limits.append(f"lead time up to {duration(asked.max_lead_time, time_unit)}")
    return f"{aim}, with {' and '.join(limits)}" if limits else aim
