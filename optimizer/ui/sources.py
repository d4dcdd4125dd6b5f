"""The files that the page reads. It never writes to one that is the user's."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import optimizer
from evaluators.errors import BufoptError
from optimizer.model import Model, inspect_table, limits, read_document
from optimizer.model.examples import example_files
from optimizer.model.tables import TABLE_SUFFIXES

if TYPE_CHECKING:
    from optimizer.model.logs.result import Fit

LOG_OPTIONS = {
    "stop": ("States that are stops", "3, Fault"),
    "working": ("States of work", "2, Running"),
    "idle": ("States of waiting", "Starved, Blocked"),
    "ignore": ("Reasons to leave out", "Lunch"),
    "columns": ("Columns", "machine=Asset"),
    "station": ("Stations of machines", "T01=Press"),
    "date_order": ("Order of dates", "dmy or mdy"),
    "timezone": ("Time zone", "Europe/Berlin"),
    "unit": ("Unit of bare durations", "min"),
    "shift": ("Hours worked", "Mon-Fri 06:00-22:00"),
    "longest_stop": ("Longest stop", "8 h"),
    "sheet": ("Sheet", "Stops"),
}
"""Those of `fit`, each with a title and an example."""

# With its ending, and at four bytes a character, within what file systems allow.
_LONGEST_STEM = 56


@dataclass(frozen=True)
class Source:
    path: Path
    uploaded: bool = False
    """If so, its folder holds nothing but other uploads."""
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    logs: tuple[Path, ...] = ()
    """To fit, if `path` is the first of them."""
    log_options: Mapping[str, str] = field(default_factory=dict)
    base: Model | None = None
    """A model whose stations the logs could fill in."""
    fills_in: bool = False


@dataclass(frozen=True, eq=False)
class Reading:
    source: Source
    model: Model | None
    account: Mapping[str, Any]
    """As `inspect_table` gives it."""
    fit: "Fit | None" = None


class Example(NamedTuple):
    path: Path
    title: str


@cache
def example_models() -> dict[str, Example]:
    """By their file names."""
    found = {}
    for path in dict.fromkeys(example_files().values()):
        if path.suffix != ".csv" and "stations" in (document := read_document(path)):
            found[path.name] = Example(path, document.get("name", path.stem))
        elif path.suffix == ".csv":
            found[path.name] = Example(path, f"{path.stem.replace('-', ' ').capitalize()} (CSV)")
    return found


def largest_upload(path: Path) -> int:
    """A table may be a log. If it is none, it meets the smaller limit when it is read."""
    return limits.LOG_BYTES if path.suffix.lower() in TABLE_SUFFIXES else limits.FILE_BYTES


def upload_name(name: str) -> str:
    """A name that stays within the folder of uploads, on any system."""
    last = re.sub(r'[<>:"|?*\x00-\x1f]', "_", re.split(r"[/\\]", name)[-1])
    stem, suffix = os.path.splitext(last.strip(". "))  # noqa: PTH122
    # On Windows, these name devices in every folder.
    device = re.fullmatch(r"(?i)(con|prn|aux|nul|com.|lpt.|conin\$|conout\$) *(\..*)?", stem)
    return f"{stem[:_LONGEST_STEM] or 'upload'}{suffix[:8]}" if not device else f"_{last}"


def source_of(
    paths: Sequence[Path], uploaded: bool, open_model: Model | None = None, sheet: str | None = None
) -> Source:
    """Of several files, logs fill in the model, and a model comes before its table."""
    logs = tuple(filter(_is_log, paths))
    others = [Source(path, uploaded, sheet) for path in paths if path not in logs]
    first = min(others, key=lambda each: each.path.suffix.lower() in TABLE_SUFFIXES, default=None)
    base = read(first).model if first and logs else open_model
    if first and not (logs and base):
        return first
    options = {"sheet": sheet} if sheet else {}
    return Source(
        logs[0], uploaded, logs=logs, log_options=options, base=base, fills_in=bool(first)
    )


def read(source: Source) -> Reading:
    """Never raises on a bad file: the faults are in the account."""
    try:
        if source.logs:
            return _fitted(source)
        if source.uploaded:
            _check_table_is_uploaded(source.path)
        model, account = inspect_table(
            source.path, sheet=source.sheet, columns=source.columns or None
        )
    except BufoptError as error:
        model, account = None, _account_of(str(error))
    return Reading(source, model and replace(model, source=""), _without_folder(account, source))


def _is_log(path: Path) -> bool:
    """Looking takes pandas, so a table that makes a model is spared that."""
    if path.suffix.lower() not in TABLE_SUFFIXES or inspect_table(path)[0]:
        return False
    from optimizer.model.logs.files import is_log

    return is_log(path)


def _fitted(source: Source) -> Reading:
    options: dict[str, Any] = {key: text for key, text in source.log_options.items() if text}
    found = optimizer.fit(source.logs, source.base if source.fills_in else None, **options)
    said = {
        key: tuple(dict.fromkeys([*getattr(found.model, key), *found.doubts]))
        for key in ("warnings", "doubts")
    }
    model = replace(found.model, warnings=said["warnings"], doubts=said["doubts"])
    return Reading(source, model, _account_of(), found)


def _check_table_is_uploaded(path: Path) -> None:
    """`stations` is the one key that can name a file."""
    if path.suffix.lower() in TABLE_SUFFIXES:
        return
    table = read_document(path).get("stations")
    if isinstance(table, str) and table.strip() not in {
        each.name for each in path.parent.iterdir()
    }:
        raise BufoptError(
            f"{path.name} takes its stations from {table!r}, and an uploaded model may read no "
            "file on this machine. Name the table without a folder and drop both together, or "
            f"start the page with: bufopt ui {path.name}"
        )


def _account_of(*faults: str) -> dict[str, Any]:
    nowhere = dict.fromkeys(("sheet", "row", "column"))
    listed = [{"text": fault, "message": fault, **nowhere} for fault in faults]
    return {"sheets": [], "sheet": None, "tables": [], "faults": listed, "assignable": []}


def _without_folder(account: dict[str, Any], source: Source) -> dict[str, Any]:
    """The user knows a file by its name, and not by where its upload lies."""
    folder = f"{source.path.parent}{os.sep}"
    for fault in account["faults"] if source.uploaded else ():
        fault.update({key: fault[key].replace(folder, "") for key in ("text", "message")})
    return account
