"""What could change the decision."""

from optimizer.improvement.result import in_words
from optimizer.report import formats
from optimizer.report.designs import best_figures
from optimizer.runs.result import Run

# Goals are met to the precision of a solved chain, not to the last bit.
_ROUNDING = 1e-6
# Less than most plants' own data can resolve.
_LITTLE_GAIN = 0.01


def little_to_gain(run: Run) -> str | None:
    """Said before all else, where buffers are not what holds the line back."""
    potential, lever = run.buffer_potential, run.best_lever
    if lever is None and (potential is None or potential >= _LITTLE_GAIN):
        return None
    said = "Buffers can gain little here"
    if potential is not None:
        most = formats.percent(max(potential, 0), formats.decimals_of(potential))
        said += f": at most {most}, however many you add"
    if lever is None:
        return f"{said}."
    what = in_words(lever["station"], lever["key"], lever["change"])
    gain = formats.percent(lever["gain"], formats.decimals_of(lever["gain"]))
    return f"{said}. The best lever is {what}, which gains {gain}."


def cautions(run: Run) -> list[str]:
    """The run's doubts, and what its flags say where no doubt tells of it."""
    found = list(run.doubts)
    told = " ".join(found).lower()
    if run.recommended.can_deadlock and "deadlock" not in told:
        found.append(
            "The recommended design can deadlock: parts can block each other in a loop, and the "
            "line then stands until someone clears it."
        )
    if not best_figures(run, run.recommended).converged and "simulation" not in told:
        found.append("The simulation ended before it had settled, so these figures are less sure.")
    return found


def missed_goal(run: Run) -> str | None:
    """What validation holds against the design, as after a run that its time limit cut short."""
    goal, figures = run.goal, best_figures(run, run.recommended)
    if goal.target is not None:
        low, high = figures.interval or (figures.throughput, figures.throughput)
        if high < goal.target * (1 - _ROUNDING):
            return "misses the target"
        if low < goal.target * (1 - _ROUNDING):
            return "may miss the target"
    for what, value, limit in (
        ("WIP", figures.wip, goal.max_wip),
        ("lead time", figures.lead_time, goal.max_lead_time),
    ):
        if value and limit is not None and value > limit * (1 + _ROUNDING):
            return f"exceeds the limit on {what}"
    return None
