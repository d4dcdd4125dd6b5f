"""The figures of one design in words, as a topic and its text."""

from collections.abc import Iterator, Mapping
from typing import Any

from evaluators.plant.scaling import common_shift
from evaluators.result import Evaluation
from optimizer import wording
from optimizer.model import Model
from optimizer.report import formats
from optimizer.report.schedule import scheduled_rates
from optimizer.runs.result import Validation

Fact = tuple[str, str]

_BY_BUFFERS = {"none": "with none", "these": "with these", "unlimited": "with unlimited ones"}


def evaluation_facts(model: Model, result: Evaluation) -> Iterator[Fact]:
    figures, unit = Validation.of(result), model.time_unit
    yield throughput(figures, unit)
    yield from breakdown(model, figures)
    yield from wip_and_lead_time(figures, unit)
    yield from output_spread(result.extras.get("output") or {})
    if bottleneck := result.extras.get("bottleneck"):
        yield "Bottleneck", bottleneck
    known = result.extras.get("throughput_by_buffers") or {}
    if rates := [
        f"{wording.rate(known[key], unit)} {label}"
        for key, label in _BY_BUFFERS.items()
        if known.get(key) is not None
    ]:
        yield "Buffers", ", ".join(rates)


def output_spread(output: Mapping[str, Mapping[str, Any]]) -> Iterator[Fact]:
    for period, found in output.items():
        said = f"{wording.number(found['mean'])} parts in {found['hours']:.3g} h on average"
        said += f", and {formats.output_range(found)} in nine of ten (simulated)"
        if found["chance"] is not None:
            said += f". The chance of {found['demand']:,g} is {formats.chance(found['chance'])}"
        yield f"A {period}", said


def throughput(figures: Validation, unit: str | None) -> Fact:
    said = wording.throughput(figures.throughput, figures.interval, figures.method, unit)
    return "Throughput", said


def breakdown(model: Model, figures: Validation) -> Iterator[Fact]:
    """Of the throughput: by the calendar, and by product."""
    if rates := scheduled_rates(model):
        parts = (f"{wording.number(figures.throughput * factor)} {per}" for per, factor in rates)
        said = f"{', '.join(parts)}. Other rates and the lead time are by the calendar"
        if (shift := common_shift(model.plant)) and figures.lead_time:
            worked = wording.duration(figures.lead_time * shift.share, model.time_unit, 2)
            said += f"; in working time, a part takes {worked}"
        yield "With shifts", f"{said}."
    if by_product := figures.throughput_by_product:
        made = (
            f"{name} {wording.rate(rate, model.time_unit)}" for name, rate in by_product.items()
        )
        yield "By product", ", ".join(made)


def wip_and_lead_time(figures: Validation, unit: str | None) -> Iterator[Fact]:
    def within(ends: tuple[float, float] | None, unit: str | None) -> str:
        return f" (95 % interval {wording.span(ends, unit)})" if ends else ""

    if figures.wip is None:
        yield "WIP", "not given by this method"
    else:
        yield "WIP", f"{wording.number(figures.wip)} parts{within(figures.wip_interval, None)}"
    if figures.lead_time is not None:
        interval = within(figures.lead_time_interval, unit)
        yield "Lead time", wording.duration(figures.lead_time, unit, 4) + interval
