"""The files that the page reads. It never writes to one that is the user's."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from evaluators.errors import BufoptError
from optimizer.model import Model, inspect_table, limits, read_document
from optimizer.model.examples import example_files
from optimizer.model.tables import TABLE_SUFFIXES

# With its ending, and at four bytes a character, within what file systems allow.
_LONGEST_STEM = 56


@dataclass(frozen=True)
class Source:
    path: Path
    uploaded: bool = False
    """If so, its folder holds nothing but other uploads."""
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Reading:
    source: Source
    model: Model | None
    account: Mapping[str, Any]
    """As `inspect_table` gives it."""


class Example(NamedTuple):
    path: Path
    title: str


@cache
def example_models() -> dict[str, Example]:
    """By their file names."""
    found = {}
    for path in dict.fromkeys(example_files().values()):
        if path.suffix == ".csv":
            found[path.name] = Example(path, f"{path.stem.replace('-', ' ').capitalize()} (CSV)")
        elif "stations" in (document := read_document(path)):
            found[path.name] = Example(path, document.get("name", path.stem))
    return found


def largest_upload(path: Path) -> int:
    return limits.FILE_BYTES


def upload_name(name: str) -> str:
    """A name that stays within the folder of uploads, on any system."""
    last = re.sub(r'[<>:"|?*\x00-\x1f]', "_", re.split(r"[/\\]", name)[-1])
    stem, suffix = os.path.splitext(last.strip(". "))  # noqa: PTH122
    # On Windows, these name devices in every folder.
    device = re.fullmatch(r"(?i)(con|prn|aux|nul|com.|lpt.|conin\$|conout\$) *(\..*)?", stem)
    return f"{stem[:_LONGEST_STEM] or 'upload'}{suffix[:8]}" if not device else f"_{last}"


def read(source: Source) -> Reading:
    """Never raises on a bad file: the faults are in the account."""
    try:
        if source.uploaded:
            _check_table_is_uploaded(source.path)
        model, account = inspect_table(
            source.path, sheet=source.sheet, columns=source.columns or None
        )
    except BufoptError as error:
        model, account = None, _refusal(str(error))
    return Reading(source, model and replace(model, source=""), _without_folder(account, source))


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


def _refusal(message: str) -> dict[str, Any]:
    fault = {"text": message, "message": message, "sheet": None, "row": None, "column": None}
    return {"sheets": [], "sheet": None, "tables": [], "faults": [fault], "assignable": []}


def _without_folder(account: dict[str, Any], source: Source) -> dict[str, Any]:
    """The user knows a file by its name, and not by where its upload lies."""
    folder = f"{source.path.parent}{os.sep}"
    for fault in account["faults"] if source.uploaded else ():
        fault.update({key: fault[key].replace(folder, "") for key in ("text", "message")})
    return account
