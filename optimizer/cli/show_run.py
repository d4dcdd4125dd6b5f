"""The answer of `optimize`, in a few lines."""

from rich.console import Group
from rich.table import Table

from optimizer import wording
from optimizer.cli.terminal import facts, heading, lines, table
from optimizer.run import Allocation, Run, Validation
from optimizer.search.front import spread

_MOST_ROWS = 40
_FRONT_ROWS = 6


def show_run(run: Run) -> Group:
    best, unit = run.recommended, run.time_unit
    checked = _validation(best)
    pallets = f" and {wording.plural(best.population, 'pallet')}" if best.population else ""
    share_of_ceiling = checked.throughput / run.ceiling.throughput
    limit = "arrivals at " * run.ceiling.by_arrivals + run.ceiling.station
    return lines(
        heading(f"{run.name}: {wording.goal(run.goal, unit)}"),
        "",
        f"Build {wording.plural(best.places, 'place')}{pallets}, at a cost of {wording.money(best.cost)}:",
        _buffers(run),
        "",
        facts(
            (
                "Throughput",
                wording.throughput(checked.throughput, checked.interval, checked.method, unit),
            ),
            _gain(run),
            ("Profit", f"{wording.money(best.profit)} per {unit or 'time unit'}")
            if best.profit is not None
            else None,
            ("WIP", wording.wip_and_lead_time(checked.wip, checked.lead_time, unit)),
            (
                "Ceiling",
                f"{wording.rate(run.ceiling.throughput, unit)}, set by {limit}; this design reaches {share_of_ceiling:.1%} of it",
            ),
            (
                "Estimate",
                f"{run.front_method} gave {wording.rate(best.throughput, unit)}, {wording.off_by(best.throughput, checked.throughput)}",
            ),
            ("Search", f"{run.search}, since {run.search_reason}; refined on {run.refined_on}"),
            (
                "Standing",
                f"proven best on {run.proven_on}"
                if run.proven_on
                else "the best found, not proven best",
            ),
            *(("Assumed", each) for each in run.assumptions),
        ),
        "",
        f"The front has {wording.plural(len(run.front), 'point')}:",
        _front(run),
        "",
        f"Report: {run.run}/report.html",
    )


def _validation(design: Allocation) -> Validation:
    assert design.validation is not None
    return design.validation


def _gain(run: Run) -> tuple[str, str] | None:
    if run.baseline is None or not _validation(run.baseline).throughput:
        return None
    today = _validation(run.baseline).throughput
    gain = _validation(run.recommended).throughput / today - 1
    return "Gain", (
        f"{gain:+.2%} over today's {wording.rate(today, run.time_unit)}, which takes "
        f"{wording.plural(run.baseline.places, 'place')} and costs {wording.money(run.baseline.cost)}"
    )


def _buffers(run: Run) -> Table | str:
    sizes = run.recommended.buffers
    if len(sizes) > _MOST_ROWS:
        return f"{min(sizes.values())} to {max(sizes.values())} places in each of {len(sizes)} buffers; the report lists them."
    now, worth = _validation(run.recommended).throughput, {each.name: each for each in run.worth}

    def change(throughput: float | None) -> str:
        return "" if throughput is None or not now else f"{throughput / now - 1:+.3%}"

    header = [
        "Buffer before",
        *["Today"] * bool(run.baseline),
        "Build",
        *["One less", "One more"] * bool(worth),
    ]
    rows = (
        [
            name,
            *([f"{run.baseline.buffers[name]:,}"] if run.baseline else []),
            f"{size:,}",
            *([change(worth[name].one_less), change(worth[name].one_more)] if worth else []),
        ]
        for name, size in sizes.items()
    )
    return table(header, rows)


def _front(run: Run) -> Table:
    validated = [each for each in run.front if each.validation]
    shown = validated if len(validated) > 1 else list(run.front)
    rows = (
        [
            wording.money(each.cost),
            f"{each.places:,}",
            wording.rate(each.throughput, run.time_unit),
            wording.rate(each.validation.throughput, run.time_unit) if each.validation else "",
        ]
        for each in (shown[at] for at in spread(len(shown), _FRONT_ROWS))
    )
    return table(("Cost", "Places", "Estimate", "Validated"), rows, left=())
