"""Today's design against the recommended one, figure by figure."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from optimizer import wording
from optimizer.model import Model
from optimizer.report import formats
from optimizer.report.answer.remarks import spreads
from optimizer.report.designs import best_figures, gain_of
from optimizer.report.schedule import scheduled_rates
from optimizer.runs.result import Allocation, Run, Validation


class Row(NamedTuple):
    label: str
    values: list[str]
    """Today's, if there is such a design, and the recommended one's."""
    change: str = ""
    minor: bool = False
    """It says more of the row above."""


def comparison(run: Run, model: Model) -> list[Row]:
    designs = [each for each in (run.baseline, run.recommended) if each]
    figures = [best_figures(run, each) for each in designs]

    def counted(label: str, read: Callable[[Allocation], float | None], money: bool) -> list[Row]:
        values = [value for value in map(read, designs) if value is not None]
        if len(values) < len(designs):
            return []
        step, currency = values[-1] - values[0], model.currency if money else None
        change = formats.signed(step, wording.money(abs(step), currency))
        return [Row(label, [wording.money(value, currency) for value in values], change)]

    return [
        *_throughput(run, model, figures),
        *_output(run),
        *counted("Cost of all that stands", lambda design: design.cost, True),
        *counted("Buffer places", lambda design: design.places, False),
        *counted(f"Profit per {run.time_unit or 'time unit'}", lambda design: design.profit, True),
        *_averages("WIP, parts", [(each.wip, each.wip_interval) for each in figures], None),
        *_averages(
            "Lead time",
            [(each.lead_time, each.lead_time_interval) for each in figures],
            run.time_unit,
        ),
    ]


def _throughput(run: Run, model: Model, figures: Sequence[Validation]) -> Iterator[Row]:
    unit, gain = run.time_unit, gain_of(run)
    rates = [formats.throughput(each, unit) for each in figures]
    yield Row("Throughput", rates, formats.signed_percent(gain.throughput) if gain else "")
    ends = gain.interval if gain and gain.interval else ()
    yield Row(
        "95 % interval" if any(each.interval for each in figures) else "Basis",
        [formats.interval(each, unit) for each in figures],
        " to ".join(map(formats.signed_percent, ends)),
        minor=True,
    )
    for label, factor in scheduled_rates(model):
        yield Row(f"Parts {label}", [wording.number(each.throughput * factor) for each in figures])
    for product in figures[-1].throughput_by_product or ():
        made = [(each.throughput_by_product or {}).get(product) for each in figures]
        rates = [formats.MISSING if each is None else wording.rate(each, unit) for each in made]
        yield Row(f"Of {product}", rates, formats.signed_percent(formats.growth(made[0], made[-1])))


def _output(run: Run) -> Iterator[Row]:
    for period in ("shift", "day"):
        today, best = spreads(run, period)
        if best:
            known = [today, best] if run.baseline else [best]
            ranges = [formats.output_range(each) if each else formats.MISSING for each in known]
            yield Row(f"Parts in nine {period}s of ten", ranges)


def _averages(
    label: str,
    measured: Sequence[tuple[float | None, tuple[float, float] | None]],
    unit: str | None,
) -> Iterator[Row]:
    change = formats.signed_percent(formats.growth(measured[0][0], measured[-1][0]), 1)
    yield Row(label, [formats.amount(value, unit) for value, _ in measured], change)
    if any(ends for _, ends in measured):
        spans = [wording.span(ends, unit) if ends else "" for _, ends in measured]
        yield Row("95 % interval", spans, minor=True)
