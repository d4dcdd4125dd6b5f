"""The answer of `optimize`, in a few lines."""

from collections.abc import Iterator

from rich.console import Group
from rich.table import Table

from optimizer import wording
from optimizer.cli.terminal import facts, heading, lines, table
from optimizer.runs.result import Allocation, Run, Validation
from optimizer.search.front import spread
from optimizer.wording import money, plural

_MOST_ROWS = 40
_FRONT_ROWS = 6


def show_run(run: Run) -> Group:
    best = run.recommended
    pallets = f" and {plural(best.population, 'pallet')}" if best.population else ""
    return lines(
        heading(f"{run.name}: {wording.goal(run.goal, run.time_unit)}"),
        "",
        f"Build {plural(best.places, 'place')}{pallets}, at a cost of {money(best.cost)}:",
        _buffers(run),
        "",
        facts(*_outcome(run), *_grounds(run)),
        "",
        f"The front has {plural(len(run.front), 'point')}, among them:",
        _front(run),
        "",
        f"Report: {run.run}/report.html" if run.run else None,
    )


def _validation(design: Allocation) -> Validation:
    assert design.validation is not None
    return design.validation


def _outcome(run: Run) -> Iterator[tuple[str, str]]:
    found, unit, top = _validation(run.recommended), run.time_unit, run.ceiling
    yield "Throughput", wording.throughput(found.throughput, found.interval, found.method, unit)
    if run.baseline and (today := _validation(run.baseline).throughput):
        spent = f"{plural(run.baseline.places, 'place')} at a cost of {money(run.baseline.cost)}"
        gain = found.throughput / today - 1
        yield "Gain", f"{gain:+.2%} over today's {wording.rate(today, unit)}, from {spent}"
    if run.recommended.profit is not None:
        yield "Profit", f"{money(run.recommended.profit)} per {unit or 'time unit'}"
    yield "WIP", wording.wip_and_lead_time(found.wip, found.lead_time, unit)
    limit = f"{wording.rate(top.throughput, unit)}, set by {'arrivals at ' * top.by_arrivals}"
    yield "Ceiling", f"{limit}{top.station}; {found.throughput / top.throughput:.1%} is reached"


def _grounds(run: Run) -> Iterator[tuple[str, str]]:
    estimate = run.recommended.throughput
    error = wording.off_by(estimate, _validation(run.recommended).throughput)
    yield "Estimate", f"{run.front_method} gave {wording.rate(estimate, run.time_unit)}, {error}"
    yield "Search", f"{run.search}, since {run.search_reason}"
    until = "no neighbour was better" if run.refinement_finished else "its work ran out"
    standing = f"proven best on {run.proven_on}" if run.proven_on else "the best found"
    if run.proven_on != run.refined_on:
        standing += f"; refined on {run.refined_on} until {until}"
    yield "Standing", standing
    yield from (("Assumed", each) for each in run.assumptions)


def _buffers(run: Run) -> Table | str:
    sizes, now = run.recommended.buffers, _validation(run.recommended).throughput
    if len(sizes) > _MOST_ROWS:
        span = f"{min(sizes.values())} to {max(sizes.values())} places"
        return f"{span} in each of {len(sizes)} buffers; the report lists them."

    def change(throughput: float | None) -> str:
        return "" if throughput is None or not now else f"{throughput / now - 1:+.3%}"

    columns = {"Buffer before": list(sizes)}
    if run.baseline:
        columns["Today"] = [f"{size:,}" for size in run.baseline.buffers.values()]
    columns["Build"] = [f"{size:,}" for size in sizes.values()]
    if run.worth:
        columns["One less"] = [change(each.one_less) for each in run.worth]
        columns["One more"] = [change(each.one_more) for each in run.worth]
    return table(list(columns), zip(*columns.values(), strict=True))


def _front(run: Run) -> Table:
    validated = [each for each in run.front if each.validation]
    shown = validated if len(validated) > 1 else list(run.front)
    rows = (
        [
            money(each.cost),
            f"{each.places:,}",
            wording.rate(each.throughput, run.time_unit),
            wording.rate(each.validation.throughput, run.time_unit) if each.validation else "",
        ]
        for each in (shown[at] for at in spread(len(shown), _FRONT_ROWS))
    )
    return table(("Cost", "Places", "Estimate", "Validated"), rows, left=())
