"""The answer of `evaluate`: one method in full, or all side by side."""

from rich.console import Group
from rich.text import Text

from evaluators.result import Evaluation
from optimizer import wording
from optimizer.cli.terminal import facts, heading, lines, table
from optimizer.model import Model
from optimizer.report.measures import evaluation_facts
from optimizer.report.shapes import without_delays


def show_evaluation(model: Model, result: Evaluation) -> Group:
    stations = without_delays(model.plant, result.stations)
    rows = (
        [
            station.name,
            _places(station.buffer, source),
            wording.rate(station.throughput, model.time_unit),
            "" if station.mean_parts is None else f"{station.mean_parts:,.2f}",
            *(
                "" if share is None else f"{share:.1%}"
                for share in (station.busy, station.down, station.blocked, station.starved)
            ),
        ]
        for station, source in zip(stations, model.plant.is_source, strict=True)
    )
    return lines(
        heading(model.name),
        *map(caution, model.doubts),
        facts(*evaluation_facts(model, result), *(("Assumed", each) for each in model.assumptions)),
        "",
        table(
            ("Station", "Buffer", "Throughput", "Parts", "Busy", "Down", "Blocked", "Starved"), rows
        ),
    )


def caution(text: str) -> Text:
    """What could change the answer stands beside it, and not only among the warnings."""
    return Text.assemble(("Check: ", "bold yellow"), text)


def _places(places: int | None, is_source: bool) -> str:
    if is_source:
        return "source"
    return "unlimited" if places is None else f"{places:,}"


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
        *map(caution, model.doubts),
        table(("Method", "Throughput", "95 %", "Error", "WIP", "Time"), rows),
        *(f"Assumed: {each}" for each in model.assumptions),
    )
