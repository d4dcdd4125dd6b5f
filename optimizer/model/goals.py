"""Reading what `optimize` is asked for, from a model's `goal` or from options."""

from collections.abc import Mapping

from optimizer.model.definition import Goal
from optimizer.model.faults import Faults, listed
from optimizer.model.schema import GoalKeys, read_keys

AIMS = ("budget", "spend", "target", "part_value")


def parse_goal(values: Mapping[str, object], time_unit: str | None) -> Goal:
    """Values are numbers or text such as "55/h" and "10 min". None counts as not given."""
    faults = Faults()
    goal = read_goal(values, time_unit, faults)
    faults.raise_any()
    return goal


def read_goal(values: object, time_unit: str | None, faults: Faults, place: str = "") -> Goal:
    def report(key: str | None, message: str) -> None:
        faults.add(key, message, place)

    if not isinstance(values, Mapping):
        faults.add("goal", "write keys and values, such as {budget: 20} or {target: 55/h}.")
        return Goal()
    reading = read_keys(GoalKeys, values, time_unit, faults, report)
    aims = [aim for aim in AIMS if values.get(aim) is not None]
    if len(aims) > 1:
        report(None, f"{listed(aims)} are different goals. Give one of them.")
    if values.get("confidence") is not None and aims and "target" not in aims:
        report("confidence", "it is the chance of reaching a target. Give one, or remove this.")
    return Goal(**dict(reading.keys))
