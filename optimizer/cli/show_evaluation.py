"""The answer of `evaluate`: one method in full, or all side by side."""

from rich.console import Group

from evaluators.result import Evaluation
from optimizer import wording
from optimizer.cli.terminal import facts, heading, lines, table
from optimizer.model import Model


def show_evaluation(model: Model, result: Evaluation) -> Group:
    unit, by_buffers = model.time_unit, result.extras["throughput_by_buffers"]
    range_ = ", ".join(
        f"{wording.rate(by_buffers[key], unit)} {label}"
        for key, label in (
            ("none", "with none"),
            ("these", "with these"),
            ("unlimited", "with unlimited ones"),
        )
        if by_buffers[key] is not None
    )
    rows = (
        [
            station.name,
            "source"
            if source
            else "unlimited"
            if station.buffer is None
            else f"{station.buffer:,}",
            wording.rate(station.throughput, unit),
            "" if station.mean_parts is None else f"{station.mean_parts:,.2f}",
            *(
                "" if share is None else f"{share:.1%}"
                for share in (station.busy, station.down, station.blocked, station.starved)
            ),
        ]
        for station, source in zip(result.stations, model.plant.is_source, strict=True)
    )
    return lines(
        heading(model.name),
        facts(
            (
                "Throughput",
                wording.throughput(result.throughput, result.interval, result.method, unit),
            ),
            ("WIP", wording.wip_and_lead_time(result.wip, result.lead_time, unit)),
            ("Bottleneck", result.extras["bottleneck"]),
            ("Buffers", range_),
            *(("Assumed", each) for each in model.assumptions),
        ),
        "",
        table(
            ("Station", "Buffer", "Throughput", "Parts", "Busy", "Down", "Blocked", "Starved"), rows
        ),
    )


def show_comparison(model: Model, results: list[Evaluation]) -> Group:
    unit = model.time_unit
    rows = (
        [
            result.method,
            wording.rate(result.throughput, unit, 5),
            f"±{wording.rate((result.interval[1] - result.interval[0]) / 2, unit, 2)}"
            if result.interval
            else "",
            "accurate" if result.extras["accurate"] else f"{result.extras['error'] or 0:+.2%}",
            "" if result.wip is None else wording.number(result.wip),
            f"{wording.number(1000 * result.extras['seconds'], 3)} ms",
        ]
        for result in results
    )
    return lines(
        heading(model.name),
        table(("Method", "Throughput", "95 %", "Error", "WIP", "Time"), rows),
        *(f"Assumed: {each}" for each in model.assumptions),
    )
