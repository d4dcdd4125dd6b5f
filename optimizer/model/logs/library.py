"""The library's `fit` and its arguments. pandas loads only when it is called."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from evaluators.result import DEFAULT_SEED
from optimizer.inputs import checked_seed
from optimizer.model.definition import Model
from optimizer.model.faults import ModelError, shown
from optimizer.model.logs.options import Options, Pairs, Words, as_pairs, as_words
from optimizer.model.logs.result import Fit, check_destination
from optimizer.model.quantities import parse_duration, read_time
from optimizer.notebook.progress import with_progress_bar


@with_progress_bar
def fit(
    logs: Any,
    model: Model | str | PathLike[str] | Mapping[str, Any] | None = None,
    *,
    out: str | PathLike[str] | None = None,
    columns: Pairs = None,
    station: Pairs = None,
    stop: Words = None,
    working: Words = None,
    idle: Words = None,
    ignore: Words = None,
    date_order: str | None = None,
    timezone: str | None = None,
    unit: str | None = None,
    shift: str | None = None,
    longest_stop: str | None = None,
    sheet: str | None = None,
    seed: int = DEFAULT_SEED,
    progress: Callable[[str, float], None] | None = None,
) -> Fit:
    """Fit the stops of machines, and what else their logs show.

    Parameters
    ----------
    logs
        A CSV or xlsx file or a DataFrame, or a list of them.
    model
        Its stations are filled in, and all else stays. Without it, the log's machines are listed.
    out
        A YAML or JSON file to write the model to. The page is written beside it, as HTML.
    columns
        Headers by role, such as `{"machine": "Asset"}`, where they are not found.
    station
        Stations by the names of machines in the log; or one name, for a log that names none.
    stop, working, idle, ignore
        The states or reasons that are stops, work, starved or blocked time, and planned time.
    date_order
        "dmy" or "mdy", where the log does not settle it.
    timezone
        Such as "Europe/Berlin": of times that name none, and of the plant's own clock.
    unit
        Of durations and times that are bare numbers: "s", "min", "h" or "d".
    shift
        The hours worked, such as "Mon-Fri 06:00-22:00". By default the model's, or else the log's.
    longest_stop
        Such as "8 h". Longer stops are left out, as shutdowns.
    sheet
        The sheet of a workbook that holds the log, or else the model.
    seed
        Of the simulation that compares the model with the log.
    progress
        Told the stage and the share of the work that is done.
    """
    from optimizer.model.logs.fitting import fit_logs

    logs = list(logs) if isinstance(logs, list | tuple) else [logs]
    if not logs:
        raise ModelError("there is no log to fit. Name a CSV or xlsx file.")
    if out is not None:
        check_destination(Path(out))
    options = Options(
        columns=as_pairs(columns, "--columns"),
        stations=as_pairs(station, "--station", bare=True),
        stop=as_words(stop),
        working=as_words(working),
        idle=as_words(idle),
        ignore=as_words(ignore),
        date_order=date_order,
        timezone=timezone,
        unit=unit,
        longest_stop=None if longest_stop is None else _longest(longest_stop),
        sheet=sheet,
        shift=shift,
    )
    result = fit_logs(logs, model, options, checked_seed(seed), progress or (lambda *_: None))
    return result if out is None else result.save(out)


def _longest(text: str) -> float:
    try:
        if read_time(text).unit is None:
            raise ModelError(f"{shown(text)} needs a unit. Write it like 8h.")
        return parse_duration(text, "s")
    except ModelError as error:
        raise ModelError(f"--longest-stop: {error}") from None
