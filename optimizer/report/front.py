"""The chart of throughput against cost, and the figures of each design on it."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any, NamedTuple

from markupsafe import Markup

from optimizer import wording
from optimizer.model import Model
from optimizer.model.decisions import Kind
from optimizer.report import descriptions, formats
from optimizer.report.answer.purchases import has_prices, purchases
from optimizer.report.chart import COLOURS, Point, Rule, Series, chart
from optimizer.report.designs import Listed, all_designs, best_figures, design_of, same_design
from optimizer.report.schedule import output_period, scheduled_rates
from optimizer.runs.result import Allocation, Run

_BETWEEN, _VALIDATED, _RECOMMENDED = "#6aa5d1", COLOURS[0], COLOURS[2]
_TODAY, _GOAL, _CEILING = "#17212b", "#a3407a", COLOURS[-1]
_TITLES = {"recommended": "Recommended", "today": "Today", "front": "Another choice"}


class Choice(NamedTuple):
    role: str
    facts: dict[str, str]


def front_designs(run: Run) -> list[Listed]:
    """The front, today's design and the recommendation, each once, by cost."""
    distinct = (
        each
        for each in all_designs(run)
        if each.role != "today" or not same_design(each.design, run.recommended)
    )
    return sorted(distinct, key=lambda each: each.design.cost)


def front_chart(run: Run, model: Model) -> Markup:
    """Each point has its index among `front_designs` in `data-key`."""
    cost = "New money" if run.goal.spend is not None else "Cost"
    factor, unit = wording.display_rate(run.time_unit)[0], formats.rate_unit(run.time_unit)
    if scheduled_rates(model):
        period = output_period(run, model)
        factor, unit = period.length, f"parts {period.name}"
    return chart(
        [*_equal_profit(run, model, factor), *_series(run, factor)],
        x_title=f"{cost}, {model.currency}" if model.currency else cost,
        y_title=f"Throughput, {unit}",
        rules=_rules(run, model, factor),
    )


def heights(run: Run) -> list[float]:
    """The throughput at which each of `front_designs` is drawn.

    The search's estimates are biased, so they give only the shape between validated points.
    """
    listed = [each.design for each in front_designs(run)]
    anchors = [each for each in listed if each.validation and _is_on_the_front(run, each)]
    costs = [each.cost for each in anchors]

    def height(design: Allocation) -> float:
        if design.validation or not anchors:
            return best_figures(run, design).throughput
        after = bisect_left(costs, design.cost)
        left, right = anchors[max(after - 1, 0)], anchors[min(after, len(anchors) - 1)]
        low, high = (best_figures(run, each).throughput for each in (left, right))
        if left is right:
            return design.throughput * low / left.throughput if left.throughput else low
        rise = right.throughput - left.throughput
        share = (design.throughput - left.throughput) / rise if rise > 0 else 0.0
        return low + min(max(share, 0.0), 1.0) * (high - low)

    return [height(each) for each in listed]


def choices(run: Run, model: Model) -> list[Choice]:
    """For each of `front_designs`, its figures in a plant manager's words and units."""
    period, unit, currency = output_period(run, model), run.time_unit, model.currency
    today = best_figures(run, run.baseline).throughput if run.baseline else None
    found = []
    for (role, design), height in zip(front_designs(run), heights(run), strict=True):
        figures = best_figures(run, design)
        facts = {"Cost": wording.money(design.cost, currency)}
        if run.baseline and run.baseline.cost and has_prices(model):
            price = sum(each.price for each in purchases(run, model, design))
            facts["To spend"] = wording.money(price, currency)
        facts[f"Parts {period.name}"] = wording.number(height * period.length)
        if today:
            facts["Gain"] = formats.signed_percent(formats.growth(today, height))
        if run.recommended.payback:
            payback = design.payback if role != "today" else None
            yearly = formats.rough_money(payback.yearly_gain, currency) if payback else None
            facts["Gain a year"] = yearly or formats.MISSING
            facts["Payback"] = formats.months(payback.months) if payback else formats.MISSING
        if design.profit is not None:
            facts[f"Profit per {unit or 'time unit'}"] = wording.money(design.profit, currency)
        facts["WIP"] = formats.rough_time(figures.wip, None)
        facts["Lead time"] = formats.rough_time(figures.lead_time, unit)
        found.append(Choice(role, facts))
    return found


def validated_choices(run: Run, model: Model) -> list[Choice]:
    pairs = zip(front_designs(run), choices(run, model), strict=True)
    return [choice for listed, choice in pairs if listed.design.validation]


def picker(run: Run, model: Model) -> dict[str, Any]:
    """For picker.js."""
    listed, shown = front_designs(run), descriptions.listed_decisions(model)
    cards = []
    for (role, design), height, choice in zip(
        listed, heights(run), choices(run, model), strict=True
    ):
        figures, rate = best_figures(run, design), wording.rate(height, run.time_unit)
        basis = formats.basis(figures.method) if design.validation else "estimated"
        cards.append(
            {
                "title": _TITLES[role],
                "tip": f"Cost {choice.facts['Cost']}: {rate}, {basis}",
                "facts": [*choice.facts.items(), ("Throughput", f"{rate}, {basis}")],
                "canDeadlock": design.can_deadlock,
                "levels": design_of(model, design)[shown].tolist(),
            }
        )
    return {
        "names": [descriptions.decision(model, at) for at in shown],
        "buffers": sum(model.decisions[at].kind is Kind.BUFFER for at in shown),
        "designs": cards,
        "first": [each.role for each in listed].index("recommended"),
    }


def _is_on_the_front(run: Run, design: Allocation) -> bool:
    return any(same_design(design, each) for each in run.front)


def _spent_before(run: Run) -> float:
    """With new money, the chart leaves out what stands."""
    best = run.recommended
    return 0.0 if run.goal.spend is None else best.cost - (best.new_cost or 0.0)


def _series(run: Run, factor: float) -> list[Series]:
    best = "Recommended, as today" if same_design(run.recommended, run.baseline) else "Recommended"
    labels = {"today": "Today", "recommended": best, "front": ""}
    curve: list[Point] = []
    marked: dict[str, list[Point]] = {role: [] for role in labels}
    for key, ((role, design), height) in enumerate(
        zip(front_designs(run), heights(run), strict=True)
    ):
        point = Point(design.cost - _spent_before(run), height * factor, key=key)
        if _is_on_the_front(run, design):
            curve.append(point)
        if design.validation or role != "front":
            ends = best_figures(run, design).interval
            interval = ends and (ends[0] * factor, ends[1] * factor)
            marked[role].append(point._replace(interval=interval, label=labels[role]))
    return [
        Series(_curve_name(run), curve, marker="dot", colour=_BETWEEN),
        Series(_validated_name(marked["front"]), marked["front"], False, "ring", _VALIDATED),
        Series("Today", marked["today"], False, "square", _TODAY),
        Series("Recommended", marked["recommended"], False, "diamond", _RECOMMENDED),
    ]


def _curve_name(run: Run) -> str:
    estimated = run.front_method != "exact" and not all(each.validation for each in run.front)
    return "The best for each cost" + ", estimated between validated points" * estimated


def _validated_name(points: Sequence[Point]) -> str:
    return "Validated" + ", with 95 % interval" * any(point.interval for point in points)


def _rules(run: Run, model: Model, factor: float) -> list[Rule]:
    def level(name: str, rate: float, colour: str) -> Rule:
        per = "" if scheduled_rates(model) else wording.display_rate(run.time_unit)[1]
        return Rule(f"{name} {wording.number(rate * factor)}{per}", "y", rate * factor, colour)

    goal, ceiling = run.goal, "Ceiling with these machines," if model.equipment else "Ceiling"
    rules = [level(ceiling, run.ceiling.throughput, _CEILING)]
    if goal.target is not None:
        rules.append(level("Target", goal.target, _GOAL))
    for title, limit in (("Budget", goal.budget), ("To spend", goal.spend)):
        if limit is not None:
            rules.append(Rule(f"{title} {wording.money(limit, model.currency)}", "x", limit, _GOAL))
    return rules


def _equal_profit(run: Run, model: Model, factor: float) -> list[Series]:
    """The line through the recommendation above which a design would earn more.

    With holding costs, profit depends on more than the chart's two axes, and there is no such line.
    """
    value, cost = run.goal.part_value, run.recommended.cost
    if not value or any(model.holding_costs) or len(run.front) < 2:
        return []
    through = best_figures(run, run.recommended).throughput
    first, last = run.front[0], run.front[-1]
    ends = (
        max(first.cost, cost - value * max(through - first.throughput, 0)),
        min(last.cost, cost + value * max(run.ceiling.throughput - through, 0)),
    )
    points = [Point(end, (through + (end - cost) / value) * factor) for end in ends]
    return [Series("Same profit as recommended", points, marker=None, colour=_GOAL, dashed=True)]
