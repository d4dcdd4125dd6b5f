"""The command `fit`, and its answer."""

from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optimizer.cli.running import run_command

if TYPE_CHECKING:
    from rich.console import Group

    from optimizer.model.logs.result import Fit


def _option(metavar: str, help_text: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar=metavar, help=help_text)
    return option


Text = str | None
Texts = list[str] | None


def fit(
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help="CSV or xlsx files.")],
    model: Annotated[Path | None, _option("MODEL", "Fill in this model's stations.")] = None,
    out: Annotated[
        Path | None, _option("FILE", "The model to write; its page goes beside it.")
    ] = None,
    stop: Annotated[Texts, _option("STATES", "States or reasons that are stops: 3,4.")] = None,
    working: Annotated[Texts, _option("STATES", "Those in which a machine works.")] = None,
    idle: Annotated[Texts, _option("STATES", "Those in which it is starved or blocked.")] = None,
    ignore: Annotated[Texts, _option("REASONS", "Those to leave out, as planned time.")] = None,
    columns: Annotated[
        Texts,
        _option(
            "ROLE=HEADER",
            "Name columns: machine, start, end, duration, date, end_date, state, reason, part or "
            'count, as in "machine=Asset,part=none".',
        ),
    ] = None,
    station: Annotated[
        Texts, _option("NAMES", 'Stations of machines: "T01=Press". One name, if the log has none.')
    ] = None,
    date_order: Annotated[Text, _option("ORDER", "dmy or mdy, if the log leaves it open.")] = None,
    timezone: Annotated[Text, _option("ZONE", "Of the plant's clock: Europe/Berlin.")] = None,
    unit: Annotated[Text, _option("UNIT", "Of bare durations: s, min, h or d.")] = None,
    shift: Annotated[Text, _option("HOURS", 'The hours worked: "Mon-Fri 06:00-22:00".')] = None,
    longest_stop: Annotated[Text, _option("T", "Leave out stops longer than this: 8h.")] = None,
    sheet: Annotated[
        Text, _option("NAME", "The sheet with the log, or else with the model.")
    ] = None,
    seed: Annotated[int, _option("N", "The same seed gives the same numbers.")] = 1,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON value; write files only with --out.")
    ] = False,
) -> None:
    """Make a model from machine logs: stops, and cycle times and routes where they show."""

    def command() -> None:
        import optimizer
        from optimizer.cli import terminal

        with terminal.progress() as progress:
            found = optimizer.fit(
                logs,
                model,
                out=out or (None if as_json else _free_name((model or logs[0]).stem)),
                columns=columns,
                station=station,
                stop=stop,
                working=working,
                idle=idle,
                ignore=ignore,
                date_order=date_order,
                timezone=timezone,
                unit=unit,
                shift=shift,
                longest_stop=longest_stop,
                sheet=sheet,
                seed=seed,
                progress=progress,
            )
        terminal.show(found.to_dict() if as_json else _show_fit(found), found.doubts)

    run_command(command)


def _free_name(stem: str) -> Path:
    names = (Path(f"{stem}-fitted{f'-{number}' * (number > 1)}.yaml") for number in count(1))
    return next(name for name in names if not (name.exists() or name.with_suffix(".html").exists()))


def _show_fit(found: "Fit") -> "Group":
    from optimizer import wording
    from optimizer.cli.terminal import facts, heading, lines, table
    from optimizer.report import descriptions

    unit = found.model.time_unit
    plant = {station.name: station for station in found.model.plant.stations}
    rows = (
        [
            station.name,
            descriptions.cycle(plant[station.name], unit) if station.cycle else "",
            f"{station.stop_lengths.sum() / station.scheduled:.1%}",
            "\n".join(descriptions.stops(plant[station.name], unit) if station.modes else ()),
        ]
        for station in found.stations
    )
    compared = None
    if found.evaluation and found.log_throughput:
        result = found.evaluation
        in_model = wording.throughput(result.throughput, result.interval, result.method, unit)
        compared = "Throughput", f"log {wording.rate(found.log_throughput, unit)}; model {in_model}"
    return lines(
        heading(found.model.name),
        *found.readings,
        f"Rows: {found.rows:,}.",
        *found.counted,
        "",
        table(("Station", "Cycle time", "Down", "Stops"), rows, left=(0, 3)),
        "",
        facts(
            compared,
            ("Model", str(found.file)),
            ("Page", str(found.page)),
            ("Next", f"bufopt optimize {found.file}"),
        ),
    )
