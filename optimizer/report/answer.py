"""The answer in a sentence, and today's design against the recommended one."""

from collections.abc import Callable
from typing import NamedTuple

from markupsafe import Markup

from optimizer import wording
from optimizer.report import formats
from optimizer.report.chart import COLOURS, Point, Series, chart
from optimizer.report.designs import best_figures, same_design
from optimizer.runs.result import Allocation, Run

_ROUNDING = 1e-6


class Row(NamedTuple):
    label: str
    values: list[str]
    """Today's, if there is such a design, and the recommended one's."""
    change: str


def sentence(run: Run) -> str:
    best, figures = run.recommended, best_figures(run, run.recommended)
    what = wording.plural(best.places, "buffer place")
    if best.population:
        what += f" and {wording.plural(best.population, 'pallet')}"
    unchanged = same_design(best, run.baseline)
    action = f"Keep today’s {what}" if unchanged else f"Use {what}"
    if missed := missed_goal(run):
        action = f"The best design found {missed}. It uses {what}"
    factor, _ = wording.display_rate(run.time_unit)
    output = f"{wording.number(figures.throughput * factor)} {formats.rate_unit(run.time_unit)}"
    about = "" if figures.method == "exact" else "about "
    cost = wording.money(best.cost)
    if run.baseline and (cost_today := wording.money(run.baseline.cost)) != cost:
        cost += f" (today {cost_today})"
    said = f"{action}, at a cost of {cost}, to make {about}{output}"
    return f"{said}." if unchanged else f"{said}{_against_today(run)}."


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


def _against_today(run: Run) -> str:
    if run.baseline is None:
        return ""
    today, best = best_figures(run, run.baseline), best_figures(run, run.recommended)
    gain = formats.growth(today.throughput, best.throughput)
    if gain is None:
        return ""
    if intervals_overlap(run) or abs(gain) < 5e-5:
        return ": no clear change from today"
    amount = formats.percent(abs(gain), 2 if abs(gain) < 0.01 else 1)
    return f": {amount} {'more' if gain > 0 else 'less'} than today"


def intervals_overlap(run: Run) -> bool:
    """Whether simulation leaves it open which of two different designs makes more."""
    if run.baseline is None or same_design(run.recommended, run.baseline):
        return False
    both = [best_figures(run, each) for each in (run.baseline, run.recommended)]
    lows, highs = zip(*(each.interval or (each.throughput,) * 2 for each in both), strict=True)
    return bool(max(lows) < min(highs))


def comparison(run: Run) -> list[Row]:
    designs = [each for each in (run.baseline, run.recommended) if each]
    figures, unit = [best_figures(run, each) for each in designs], run.time_unit

    def counted(label: str, read: Callable[[Allocation], float | None]) -> list[Row]:
        values = [value for value in map(read, designs) if value is not None]
        if len(values) < len(designs):
            return []
        step = values[-1] - values[0]
        change = formats.signed(step, wording.money(abs(step)))
        return [Row(label, [wording.money(value) for value in values], change)]

    def measured(label: str, values: list[float | None], unit: str | None) -> Row:
        change = formats.signed_percent(formats.growth(values[0], values[-1]), 1)
        return Row(label, [formats.amount(value, unit) for value in values], change)

    gain = formats.growth(figures[0].throughput, figures[-1].throughput)
    return [
        Row(
            "Throughput",
            [formats.throughput(each, unit) for each in figures],
            formats.signed_percent(gain),
        ),
        Row(
            "95 % interval" if any(each.interval for each in figures) else "Basis",
            [formats.interval(each, unit) for each in figures],
            "",
        ),
        *counted("Cost", lambda design: design.cost),
        *counted("Buffer places", lambda design: design.places),
        *counted("Pallets", lambda design: design.population),
        *counted(f"Profit per {unit or 'time unit'}", lambda design: design.profit),
        measured("WIP, parts", [each.wip for each in figures], None),
        measured("Lead time", [each.lead_time for each in figures], unit),
    ]


def profile(run: Run) -> Markup:
    """The sizes of more buffers than a table shows at a glance."""

    def sizes(design: Allocation | None) -> list[Point]:
        buffers = design.buffers.values() if design else ()
        return [Point(number, size) for number, size in enumerate(buffers, 1)]

    return chart(
        [
            Series("Today", sizes(run.baseline), marker=None, colour=COLOURS[-1]),
            Series("Recommended", sizes(run.recommended), marker=None, colour=COLOURS[2]),
        ],
        x_title="Buffer, counted in the model’s order",
        y_title="Places",
        y_from_zero=True,
    )
