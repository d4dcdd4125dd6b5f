"""The commands and their options. Each imports what it needs, so that `--help` is quick."""

import signal
from pathlib import Path
from typing import Annotated

import typer

from optimizer.cli.fit import fit
from optimizer.cli.running import even_if_unsaved, run_command

app = typer.Typer(
    help="Where buffers should go in a production line, and how many are worth paying for.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _option(metavar: str, help_text: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar=metavar, help=help_text)
    return option


ModelFile = Annotated[
    Path, typer.Argument(metavar="MODEL", help="A YAML, TOML, JSON or CSV file, or a workbook.")
]
Sheet = Annotated[str | None, _option("NAME", "The sheet of a workbook that holds the stations.")]
Seed = Annotated[int, _option("N", "The same seed gives the same numbers.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Out = Annotated[
    Path | None, _option("DIR", "The folder to write; by default a new one in results/.")
]
Text = str | None
Demand = Annotated[Text, _option("N", "Parts needed in a shift, or as 900/day.")]
Precision = Annotated[str, _option("SHARE", "Half-width of the 95 % interval.")]
DesignFile = Annotated[
    Path | None, _option("FILE", "A design in JSON, or a run's folder, in place of today's.")
]


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"bufopt {version('bufopt')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


@app.command()
def optimize(
    model: ModelFile,
    budget: Annotated[Text, _option("COST", "Most throughput within this cost.")] = None,
    spend: Annotated[
        Text, _option("COST", "The same for new money: all that stands stays.")
    ] = None,
    target: Annotated[Text, _option("RATE", "Least cost for this throughput: 0.8, 55/h.")] = None,
    confidence: Annotated[Text, _option("P", "Reach the target with this chance: 90%.")] = None,
    part_value: Annotated[Text, _option("MONEY", "Most profit at this value a part.")] = None,
    max_places: Annotated[Text, _option("N", "At most this many places in all.")] = None,
    max_wip: Annotated[Text, _option("X", "At most this many parts inside, on average.")] = None,
    max_lead_time: Annotated[Text, _option("T", "At most this mean lead time: 20 min.")] = None,
    margin: Annotated[Text, _option("MONEY", "Earned on a further part, for the payback.")] = None,
    hours_per_year: Annotated[Text, _option("N", "Hours worked a year, for the payback.")] = None,
    demand: Demand = None,
    method: Annotated[str, _option("NAME", "The method to search on.")] = "fast",
    search: Annotated[str, _option("NAME", "auto, marginal, exhaustive or optuna.")] = "auto",
    trials: Annotated[int | None, _option("N", "Optuna trials in all; by default 1,000.")] = None,
    time_limit: Annotated[Text, _option("T", "Give the best so far after this: 30, 2 min.")] = None,
    seed: Seed = 1,
    sheet: Sheet = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Find the front of throughput against cost, recommend a design, and validate it.

    With no goal, the knee of the front is recommended.
    """

    def command() -> None:
        import optimizer
        from optimizer.cli import terminal
        from optimizer.cli.show_run import show_run
        from optimizer.runs.storage import new_folder_name

        loaded = optimizer.load_model(model, sheet=sheet)

        def show(run: optimizer.Run) -> None:
            terminal.show(run.to_dict() if as_json else show_run(run, loaded), run.warnings)

        with even_if_unsaved(show), terminal.progress() as progress:
            run = optimizer.optimize(
                loaded,
                budget=budget,
                spend=spend,
                confidence=confidence,
                target=target,
                part_value=part_value,
                max_places=max_places,
                max_wip=max_wip,
                max_lead_time=max_lead_time,
                margin=margin,
                hours_per_year=hours_per_year,
                demand=demand,
                method=method,
                search=search,
                trials=trials,
                time_limit=time_limit,
                seed=seed,
                out=out or new_folder_name(loaded.name),
                progress=progress,
            )
        show(run)

    run_command(command)


@app.command()
def evaluate(
    model: ModelFile,
    buffers: Annotated[Text, _option("SIZES", 'Change today\'s buffers: "Mill=4,Test=2".')] = None,
    design: DesignFile = None,
    method: Annotated[str, _option("NAME", "A method, fast, accurate or all.")] = "accurate",
    demand: Demand = None,
    precision: Precision = "0.25%",
    seed: Seed = 1,
    sheet: Sheet = None,
    as_json: AsJson = False,
) -> None:
    """Evaluate one design: throughput, WIP, lead time, each station's time, and the bottleneck."""

    def command() -> None:
        from functools import partial

        from optimizer import BufoptError, evaluation, load_model
        from optimizer.cli import terminal
        from optimizer.cli.show_evaluation import show_comparison, show_evaluation

        loaded = load_model(model, sheet=sheet)
        loaded = loaded if design is None else loaded.with_design(design)
        with terminal.progress() as progress:
            report = partial(progress, "Simulating")
            if method == "all" and demand is not None:
                raise BufoptError("--demand needs one method, and not --method all.")
            if method == "all":
                results = evaluation.evaluate_all(loaded, buffers, precision, seed, report)
            else:
                results = [
                    evaluation.evaluate(
                        loaded,
                        buffers,
                        method,
                        demand=demand,
                        precision=precision,
                        seed=seed,
                        progress=report,
                    )
                ]
        warnings = [warning for result in results for warning in result.warnings]
        if method == "all":
            plain = [result.to_dict() for result in results]
            terminal.show(plain if as_json else show_comparison(loaded, results), warnings)
        else:
            result = results[0]
            terminal.show(
                result.to_dict() if as_json else show_evaluation(loaded, result), warnings
            )

    run_command(command)


@app.command()
def improve(
    model: ModelFile,
    design: DesignFile = None,
    precision: Precision = "0.25%",
    seed: Seed = 1,
    sheet: Sheet = None,
    as_json: AsJson = False,
) -> None:
    """Rank what a faster cycle, a shorter repair, fewer failures, another machine or another place
    would gain at each station."""

    def command() -> None:
        import optimizer
        from optimizer.cli import terminal
        from optimizer.cli.show_improvement import show_improvement

        loaded = optimizer.load_model(model, sheet=sheet)
        with terminal.progress() as progress:
            found = optimizer.improve(
                loaded, design=design, precision=precision, seed=seed, progress=progress
            )
        terminal.show(found.to_dict() if as_json else show_improvement(found), found.warnings)

    run_command(command)


@app.command()
def check(model: ModelFile, sheet: Sheet = None, as_json: AsJson = False) -> None:
    """Show the model as understood, its bottleneck, its bounds, and the methods that fit."""

    def command() -> None:
        from optimizer import checkup, load_model
        from optimizer.cli import terminal
        from optimizer.cli.show_checkup import show_checkup

        found = checkup.check(load_model(model, sheet=sheet))
        terminal.show(found.to_dict() if as_json else show_checkup(found), found.warnings)

    run_command(command)


app.command()(fit)


@app.command()
def init(
    example: Annotated[
        str, typer.Argument(metavar="[EXAMPLE]", help="An example's name, or xlsx for a workbook.")
    ] = "starter",
    out: Annotated[Path | None, _option("FILE", "The file to write.")] = None,
) -> None:
    """Write a starter model, an example, or an Excel template. Nothing is overwritten."""

    def command() -> None:
        from optimizer.cli import terminal
        from optimizer.model.examples import write_starter

        terminal.show(terminal.lines(write_starter(example, out)))

    run_command(command)


@app.command()
def report(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="The folder of a run or a study.")],
) -> None:
    """Draw the report of a run's or a study's folder again."""

    def command() -> None:
        from optimizer.cli import terminal
        from optimizer.runs.redraw import redraw

        terminal.show(terminal.lines(f"Wrote {redraw(run)}"))

    run_command(command)


@app.command()
def study(
    file: Annotated[Path, typer.Argument(metavar="STUDY", help="A YAML, TOML or JSON file.")],
    workers: Annotated[int | None, _option("N", "Processes; by default one for each core.")] = None,
    scheduler: Annotated[Text, _option("ADDRESS", "Run on an existing Dask cluster.")] = None,
    time_limit: Annotated[Text, _option("T", "For each scenario: 30, 2 min.")] = None,
    sheet: Sheet = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Optimize every scenario of a study. With the same --out again, only what is missing runs."""

    def command() -> int:
        from optimizer.cli.study import study_command

        return study_command(file, workers, scheduler, out, as_json, time_limit, sheet)

    run_command(command)


@app.command()
def ui(
    model: Annotated[
        Path | None, typer.Argument(metavar="[MODEL]", help="A file to open at the start.")
    ] = None,
    sheet: Sheet = None,
    port: Annotated[int, _option("N", "The port on 127.0.0.1; 0 takes any free one.")] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Open a local page on which to try changes and ask what to buy."""

    def command() -> None:
        from optimizer.cli.ui import ui_command

        ui_command(model, sheet, port, not no_browser)

    # A server is ended by others more often than by Ctrl-C, and must clear up either way.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    run_command(command)
