"""The answer of `optimize`: the report's first screen, and what it rests on."""

from collections.abc import Iterator, Sequence

from rich.console import Group, RenderableType
from rich.table import Table

from optimizer import wording
from optimizer.cli.show_evaluation import caution
from optimizer.cli.terminal import facts, heading, lines, table
from optimizer.model import Model
from optimizer.report import REPORT_NAME, formats, front, measures, trust
from optimizer.report.answer import cautions, headline
from optimizer.report.answer.purchases import has_prices, purchases, standing
from optimizer.report.answer.remarks import remarks
from optimizer.report.designs import best_figures
from optimizer.runs.result import Run

# With these, the answer of a large plant still fits a tall terminal.
_MOST_PURCHASES, _MOST_CHOICES = 30, 6


def show_run(run: Run, model: Model) -> Group:
    blocks: list[Sequence[RenderableType | None]] = [
        [heading(f"{run.name}: {wording.goal(run.goal, run.time_unit, model.currency)}")],
        [
            cautions.little_to_gain(run),
            headline.sentences(run, model),
            *map(caution, cautions.cautions(run)),
        ],
        [*_purchases(run, model), *_unchanged(run, model)],
        [facts(*_figures(run, model), *remarks(run, model))],
        [facts(*_grounds(run))],
        _choices(run, model),
        [f"Report: {run.run}/{REPORT_NAME}"] if run.run else [],
    ]
    return lines(*[part for block in blocks if block for part in ("", *block)][1:])


def _purchases(run: Run, model: Model) -> list[Table | str]:
    bought, priced = purchases(run, model, run.recommended), has_prices(model)
    if not bought:
        return []
    header = ("What", "Add", "In all", "Price")[: 3 + priced]
    rows = [
        (each.what, each.amount, f"{each.after:,}", wording.money(each.price, model.currency))
        for each in bought[:_MOST_PURCHASES]
    ]
    more = len(bought) - len(rows)
    listed = table(header, (row[: len(header)] for row in rows))
    return [listed, f"The report lists {more:,} more."] if more else [listed]


def _unchanged(run: Run, model: Model) -> list[str]:
    """With the purchases, they give the size of every buffer."""
    before = model.describe(standing(run, model))["buffers"]
    same = [
        f"{name} {size:,}" for name, size in run.recommended.buffers.items() if size == before[name]
    ]
    return [f"Buffers that stay as they are: {wording.some_of(same, _MOST_PURCHASES)}."] * bool(
        same
    )


def _figures(run: Run, model: Model) -> Iterator[tuple[str, str]]:
    for tile in headline.tiles(run, model):
        was = f", today {tile.before}" if tile.before else ""
        remark = f"; {tile.remark.replace('−', '-')}" if tile.remark else ""
        yield tile.title, f"{tile.after}{was}{remark}"


def _grounds(run: Run) -> Iterator[tuple[str, str]]:
    unit, estimate = run.time_unit, run.recommended.throughput
    found, top = best_figures(run, run.recommended), run.ceiling.throughput
    yield measures.throughput(found, unit)
    if found.wip_interval and found.lead_time_interval:
        wip, lead_time = wording.span(found.wip_interval, None), found.lead_time_interval
        yield "95 % intervals", f"WIP {wip}, lead time {wording.span(lead_time, unit)}"
    limit = f"{wording.rate(top, unit)}, set by {trust.ceiling_cause(run)}"
    yield "Ceiling", f"{limit}; {formats.percent(found.throughput / top)} is reached"
    error = wording.off_by(estimate, found.throughput)
    yield "Estimate", f"{run.front_method} gave {wording.rate(estimate, unit)}, {error}"
    yield "Search", f"{run.search}, since {run.search_reason}"
    standing = f"proven best on {run.proven_on}" if run.proven_on else "the best found"
    if run.proven_on != run.refined_on:
        standing += f"; refined on {run.refined_on}"
        standing += "" if run.refinement_finished else " until its work ran out"
    yield "Standing", standing
    yield from (("Assumed", each) for each in run.assumptions)


def _choices(run: Run, model: Model) -> list[Table]:
    """Today's design, the recommendation, and others spread evenly over the validated ones."""
    known = front.validated_choices(run, model)
    if len(known) < 3:
        return []
    last = len(known) - 1
    picked = {round(step * last / (_MOST_CHOICES - 1)) for step in range(_MOST_CHOICES)}
    rows = (
        ["" if role == "front" else role, *(text.replace("−", "-") for text in figures.values())]
        for at, (role, figures) in enumerate(known)
        if at in picked or role != "front"
    )
    return [table(("Choices", *known[0].facts), rows)]
