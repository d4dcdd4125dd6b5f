"""What else bears on the decision, as a topic and a sentence each."""

from collections.abc import Iterator, Mapping
from typing import Any

from optimizer import wording
from optimizer.model import Model
from optimizer.report import formats, measures
from optimizer.report.answer.purchases import has_prices
from optimizer.report.designs import best_figures
from optimizer.runs.result import Run

Remark = tuple[str, str]


def remarks(run: Run, model: Model) -> list[Remark]:
    figures = best_figures(run, run.recommended)
    return [
        *_money(run, model),
        *_chance(run),
        *_spread(run),
        *measures.breakdown(model, figures),
    ]


def spreads(run: Run, period: str) -> tuple[Mapping[str, Any] | None, Mapping[str, Any] | None]:
    """Of today's and the recommendation's output in a "shift" or a "day"."""
    today, best = ((run.output or {}).get(each) or {} for each in ("baseline", "recommended"))
    return today.get(period), best.get(period)


def _money(run: Run, model: Model) -> Iterator[Remark]:
    def money(value: float) -> str:
        return wording.money(value, model.currency)

    if run.unspent:
        yield "Unspent", f"{money(run.unspent.amount)} is left, because {run.unspent.reason}."
    if run.goal.budget is not None and run.baseline and run.baseline.cost and has_prices(model):
        total, today = money(run.recommended.cost), money(run.baseline.cost)
        yield "Budget", f"It counts what stands already: {total} in all, against {today} today."
    if run.recommended.payback and run.goal.margin is not None and run.hours_per_year:
        basis = f"{money(run.goal.margin)} on each further part and {run.hours_per_year:,.0f} hours"
        yield "Margin", f"The payback rests on {basis} a year, and on selling all that is made."


def _chance(run: Run) -> Iterator[Remark]:
    if run.recommended.chance is None:
        return
    chance = formats.chance(run.recommended.chance)
    said = f"The chance that the real line reaches it is {chance}, given how few stops were seen."
    if run.uncertainty:
        station = max(run.uncertainty, key=run.uncertainty.__getitem__)
        share = formats.percent(run.uncertainty[station], 0)
        said += f" More data on {station} would help most: it causes {share} of the doubt."
    yield "Target", said


def _spread(run: Run) -> Iterator[Remark]:
    today, best = spreads(run, "shift")
    if best:
        before = f" (today {formats.output_range(today)})" if today else ""
        yield "Shifts vary", f"Nine in ten make {formats.output_range(best)} parts{before}."
    for period in ("shift", "day"):
        today, best = spreads(run, period)
        if best and best.get("chance") is not None:
            before = f" (today {formats.chance(today['chance'])})" if today else ""
            demand = f"{best['demand']:,g} parts a {period}"
            yield "Demand", f"The chance of {demand} is {formats.chance(best['chance'])}{before}."
