"""What `fit` returns, and the files that it writes."""

import re
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from evaluators.plant.shifts import Shift
from evaluators.result import Evaluation
from optimizer import wording
from optimizer.model.definition import Model
from optimizer.model.documents import dump_model
from optimizer.model.faults import ModelError, listed
from optimizer.model.logs.options import Account
from optimizer.model.plant.shifts import shift_text
from optimizer.model.quantities import SECONDS
from optimizer.model.scaling import in_bare_numbers
from optimizer.model.values import CONTROL_CHARACTER
from optimizer.runs.files import json_text, write_file

if TYPE_CHECKING:
    from pandas import DataFrame

    from optimizer.model.logs.stations import FittedStation

_MARK = "Fitted by bufopt fit"


@dataclass(frozen=True)
class Fit:
    """A model from machine logs, with all that was left out or assumed on the way."""

    model: Model
    stations: tuple["FittedStation", ...]
    rows: int
    """In the logs."""
    counts: Mapping[str, int]
    """Rows that were merged, mended or left out, by what happened to them."""
    readings: tuple[str, ...]
    """How columns, states and working hours were understood."""
    doubts: tuple[str, ...]
    """What the log could not show, and what looks wrong."""
    log_throughput: float | None
    """In the model's time unit, if the log counts parts."""
    evaluation: Evaluation | None
    """Of the model with today's buffers, where there is a throughput to compare it with."""
    shift: Shift | None
    """The hours in which the log shows work, unless they are all or were given."""
    file: Path | None = None
    page: Path | None = None

    @property
    def counted(self) -> list[str]:
        account = Account()
        account.counts.update(self.counts)
        return account.counted()

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.doubts, *self.counted)

    @property
    def miss(self) -> float | None:
        """The model's throughput over the log's, less 1."""
        if not (self.evaluation and self.log_throughput):
            return None
        return self.evaluation.throughput / self.log_throughput - 1

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `bufopt fit`."""
        return {
            "format": 1,
            "model": in_bare_numbers(self.model.document, self.model.time_unit),
            "warnings": list(self.warnings),
            "readings": list(self.readings),
            "rows": self.rows,
            "counts": dict(self.counts),
            "throughput": {
                "log": self.log_throughput,
                "model": self.evaluation and self.evaluation.throughput,
            },
            "file": self.file and str(self.file),
            "page": self.page and str(self.page),
        }

    def to_frame(self) -> "DataFrame":
        """A row for each way in which a station stops, with times in the model's unit."""
        import pandas as pd

        rows = {row["name"]: row for row in self.to_dict()["model"]["stations"]}
        records = []
        for station in self.stations:
            row = rows[station.name]
            for stop in [*[row] * ("observed" in row), *row.get("stops", ())]:
                name = None if stop is row else stop.get("name")
                figures = {key: stop[key] for key in stop if re.match("mt|every|fail|obs", key)}
                records.append({"station": station.name, "stop": name, **figures})
        return pd.DataFrame(records)

    def to_yaml(self) -> str:
        """The model, with comments on what each figure rests on."""
        top = [f"{_MARK} to {wording.plural(self.rows, 'row')}.", "", *self.readings, *self.counted]
        if self.doubts:
            top += ["", *(f"CHECK: {doubt}" for doubt in self.doubts)]
        if self.shift:
            top += ["", "Results are per hour worked. For results by the calendar, add:"]
            top += [f'shift: "{shift_text(self.shift)}"']
        lines, in_stations = list(_comments(top)), False
        by_name = {station.name: station for station in self.stations}
        names = (station.name for station in self.model.plant.stations)
        for line in dump_model(self.model).splitlines():
            if not line.startswith((" ", "-")):
                in_stations = line.startswith("stations:")
            elif in_stations and line.startswith("-"):
                station = by_name.get(next(names))
                lines += ["", *_comments([summary(station) if station else "Not in the log."])]
            lines.append(line)
        return "\n".join([*lines, ""])

    def to_html(self) -> str:
        """The page that shows each station's stops against the fit."""
        from optimizer.report.fit_page import fit_page

        return fit_page(self)

    def _repr_html_(self) -> str:
        from optimizer.report.fit_page import fit_summary
        from optimizer.report.notebook import scoped

        return scoped(fit_summary(self))

    def save(self, out: str | PathLike[str]) -> "Fit":
        """Write the model to a YAML or JSON file, and the page beside it."""
        file = Path(out)
        check_destination(file)
        document = {"x-origin": _MARK, **self.to_dict()["model"]}
        file.parent.mkdir(parents=True, exist_ok=True)
        write_file(file, json_text(document) if file.suffix.lower() == ".json" else self.to_yaml())
        write_file(file.with_suffix(".html"), self.to_html())
        return replace(self, file=file, page=file.with_suffix(".html"))


def check_destination(file: Path) -> None:
    """Only what an earlier fit wrote may be replaced."""
    if file.suffix.lower() not in (".yaml", ".yml", ".json"):
        raise ModelError(f"--out: {file} needs a name that ends in .yaml or .json.")
    for path in (file, file.with_suffix(".html")):
        if path.is_dir() or (path.is_file() and not _is_replaceable(path.read_bytes())):
            raise ModelError(f"--out: {path} exists already, and is left as it is. Name another.")


def summary(station: "FittedStation") -> str:
    hours = wording.number(station.scheduled / len(station.histories) / SECONDS["h"], 3)
    machines = f" of {listed(station.machines)}" if station.machines != (station.name,) else ""
    down = station.stop_lengths.sum() / station.scheduled
    basis = station.basis.value
    if station.working_share < 1:
        basis = f"by the model, it worked for {station.working_share:.0%} of the rest"
    stops = wording.plural(len(station.stop_lengths), "stop")
    return f"{stops}{machines} in {hours} h, down {down:.1%} of the time; {basis}."


def _is_replaceable(content: bytes) -> bool:
    return not content or _MARK.encode() in content


def _comments(paragraphs: Iterable[str]) -> Iterable[str]:
    for paragraph in paragraphs:
        lines = textwrap.wrap(CONTROL_CHARACTER.sub(" ", paragraph), 98, subsequent_indent="  ")
        yield from (f"# {line}".rstrip() for line in lines or [""])
