"""The chart of the Pareto front, and what picking one of its points shows."""

from collections.abc import Sequence
from typing import Any

from markupsafe import Markup

from optimizer import wording
from optimizer.model import Model
from optimizer.report import formats
from optimizer.report.chart import COLOURS, Point, Rule, Series, chart
from optimizer.report.designs import Listed, all_designs, best_figures, same_design
from optimizer.runs.result import Allocation, Run

_ESTIMATE, _VALIDATED, _RECOMMENDED = "#6aa5d1", COLOURS[0], COLOURS[2]
_TODAY, _GOAL, _CEILING = "#17212b", "#a3407a", COLOURS[-1]
_TITLES = {"recommended": "Recommended", "today": "Today", "front": "A design on the front"}


def front_designs(run: Run) -> list[Listed]:
    """The front, today's design and the recommendation, each once, by cost."""
    return sorted(_distinct_designs(run), key=lambda each: each.design.cost)


def front_chart(run: Run, model: Model) -> Markup:
    """Each point has its index among `front_designs` in `data-key`."""
    return chart(
        [*_equal_profit(run, model), *_series(run, front_designs(run))],
        x_title="Cost",
        y_title=f"Throughput, {formats.rate_unit(run.time_unit)}",
        rules=_rules(run),
    )


def picker(run: Run) -> dict[str, Any]:
    """For picker.js."""
    listed = front_designs(run)
    return {
        "names": list(run.recommended.buffers),
        "designs": [_card(run, each) for each in listed],
        "first": [each.role for each in listed].index("recommended"),
    }


def _distinct_designs(run: Run) -> list[Listed]:
    return [
        each
        for each in all_designs(run)
        if each.role == "recommended"
        or not same_design(each.design, run.recommended if each.role == "today" else run.baseline)
    ]


def _series(run: Run, listed: Sequence[Listed]) -> list[Series]:
    factor, _ = wording.display_rate(run.time_unit)

    def key(design: Allocation) -> int:
        return next(at for at, each in enumerate(listed) if same_design(each.design, design))

    def marked(design: Allocation, label: str = "") -> Point:
        figures = best_figures(run, design)
        ends = figures.interval and (figures.interval[0] * factor, figures.interval[1] * factor)
        return Point(design.cost, figures.throughput * factor, ends, label=label, key=key(design))

    def of_role(role: str, label: str = "") -> list[Point]:
        designs = (each.design for each in listed if each.role == role)
        return [marked(each, label) for each in designs if label or each.validation]

    estimates = [Point(each.cost, each.throughput * factor, key=key(each)) for each in run.front]
    estimated = f"Front, {formats.basis(run.front_method)}"
    if run.front_method not in ("exact", "simulation"):
        estimated += f" ({run.front_method})"
    validated = of_role("front")
    with_intervals = ", with 95 % interval" * any(point.interval for point in validated)
    best = "Recommended, as today" if same_design(run.recommended, run.baseline) else "Recommended"
    return [
        Series(estimated, estimates, marker="dot", colour=_ESTIMATE),
        Series(f"Validated{with_intervals}", validated, False, "ring", _VALIDATED),
        Series("Today", of_role("today", "Today"), False, "square", _TODAY),
        Series("Recommended", of_role("recommended", best), False, "diamond", _RECOMMENDED),
    ]


def _rules(run: Run) -> list[Rule]:
    goal, unit = run.goal, run.time_unit
    factor, _ = wording.display_rate(unit)
    top = run.ceiling.throughput
    rules = [Rule(f"Ceiling {wording.rate(top, unit)}", "y", top * factor, _CEILING)]
    if goal.target is not None:
        name = f"Target {wording.rate(goal.target, unit)}"
        rules.append(Rule(name, "y", goal.target * factor, _GOAL))
    if goal.budget is not None:
        rules.append(Rule(f"Budget {wording.money(goal.budget)}", "x", goal.budget, _GOAL))
    return rules


def _equal_profit(run: Run, model: Model) -> list[Series]:
    """The line through the recommendation above which a design would earn more.

    With holding costs, profit depends on more than the chart's two axes, and there is no such line.
    """
    value, cost = run.goal.part_value, run.recommended.cost
    if not value or any(model.holding_costs) or len(run.front) < 2:
        return []
    factor, _ = wording.display_rate(run.time_unit)
    through = best_figures(run, run.recommended).throughput
    first, last = run.front[0], run.front[-1]
    ends = (
        max(first.cost, cost - value * max(through - first.throughput, 0)),
        min(last.cost, cost + value * max(run.ceiling.throughput - through, 0)),
    )
    points = [Point(end, (through + (end - cost) / value) * factor) for end in ends]
    return [Series("Same profit as recommended", points, marker=None, colour=_GOAL, dashed=True)]


def _card(run: Run, listed: Listed) -> dict[str, Any]:
    design, unit = listed.design, run.time_unit
    figures = best_figures(run, design)
    basis, throughput = formats.basis(figures.method), formats.throughput(figures, unit)
    estimated_too = design.throughput != figures.throughput
    facts = [
        ("Cost", wording.money(design.cost)),
        ("Places", f"{design.places:,}"),
        *[("Pallets", f"{design.population or 0:,}")] * (design.population is not None),
        ("Throughput", throughput),
        ("95 % interval" if figures.interval else "Basis", formats.interval(figures, unit)),
        *[("Estimate", wording.rate(design.throughput, unit))] * estimated_too,
        ("WIP", formats.amount(figures.wip)),
        ("Lead time", formats.amount(figures.lead_time, unit)),
    ]
    if design.profit is not None:
        facts.append((f"Profit per {unit or 'time unit'}", wording.money(design.profit)))
    return {
        "title": _TITLES[listed.role],
        "tip": f"Cost {wording.money(design.cost)}: {throughput}, {basis}",
        "facts": facts,
        "canDeadlock": design.can_deadlock,
        "sizes": [design.buffers[name] for name in run.recommended.buffers],
    }
