"""A study for programs: `summary.csv`, and the JSON of the command."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from optimizer.report.spreadsheets import Cell, csv_text
from optimizer.runs.result import FORMAT
from optimizer.study.folder import Result, StudyFolder
from optimizer.study.settings import Value, as_number, is_scale, value_text

_PREFIXES = {"buffers": "buffer", "machines": "machines", "carriers": "carriers", "crews": "crew"}


class Figures(NamedTuple):
    """Of the recommended design, as validated, and in the model's time unit."""

    cost: float
    places: int
    population: int | None
    throughput: float
    throughput_low: float | None
    throughput_high: float | None
    wip: float | None
    lead_time: float | None
    profit: float | None
    estimate: float
    target: float | None
    ceiling: float
    bottleneck: str
    baseline_cost: float | None
    baseline_throughput: float | None
    time_unit: str | None
    method: str
    validated_by: str


class MoneyFigures(NamedTuple):
    """Runs of the first release have none of these."""

    new_cost: float | None
    gain: float | None
    payback_months: float | None
    chance: float | None


def figures_of(run: dict[str, Any]) -> Figures:
    best, today = run["recommended"], run["baseline"]
    checked = best["validation"]
    low, high = checked["interval"] or (None, None)
    return Figures(
        cost=best["cost"],
        places=best["places"],
        population=best["population"],
        throughput=checked["throughput"],
        throughput_low=low,
        throughput_high=high,
        wip=checked["wip"],
        lead_time=checked["lead_time"],
        profit=best["profit"],
        estimate=best["throughput"],
        target=run["goal"]["target"],
        ceiling=run["ceiling"]["throughput"],
        bottleneck=run["bottleneck"],
        baseline_cost=today and today["cost"],
        baseline_throughput=today and (today["validation"] or today)["throughput"],
        time_unit=run["time_unit"],
        method=run["method"],
        validated_by=checked["method"],
    )


def money_figures_of(run: dict[str, Any]) -> MoneyFigures:
    best = run["recommended"]
    return MoneyFigures(
        new_cost=best.get("new_cost"),
        gain=(run.get("gain") or {}).get("throughput"),
        payback_months=(best.get("payback") or {}).get("months"),
        chance=best.get("chance"),
    )


def levels_of(design: dict[str, Any]) -> dict[str, int]:
    """By their columns, which are named as in `front.csv`. An upgrade that is bought is 1."""
    levels = {
        f"{prefix}:{name}": level
        for key, prefix in _PREFIXES.items()
        for name, level in design.get(key, {}).items()
    }
    for station, upgrades in design.get("upgrades", {}).items():
        levels |= {f"upgrade:{station}:{name}": 1 for name in upgrades}
    return levels


class Summary(NamedTuple):
    header: list[str]
    rows: Iterator[list[Cell]]


def summary_csv(folder: StudyFolder) -> str:
    return csv_text(*summary_of(folder))


def summary_of(folder: StudyFolder) -> Summary:
    runs = (result.run for result in folder.results() if result.run)
    levels = list(dict.fromkeys(name for run in runs for name in levels_of(run["recommended"])))
    # Where factors stand among values, a bare number would not say which it is.
    mixed = {key for key, values in folder.vary.items() if len({*map(is_scale, values)}) > 1}
    figures = [field for field in Figures._fields if field not in folder.vary]

    def row(result: Result) -> list[Cell]:
        scenario, run = result.scenario, result.run
        found = figures_of(run)._asdict() if run else {}
        design = levels_of(run["recommended"]) if run else {}
        unbought = {name: 0 for name in levels if run and name.startswith("upgrade:")}
        return [
            scenario.id,
            scenario.model,
            *(_cell(scenario.settings[key], key in mixed) for key in folder.vary),
            result.status,
            *map(found.get, figures),
            *map((unbought | design).get, levels),
            result.message,
            " ".join(run["warnings"]) if run else None,
            *(money_figures_of(run) if run else [None] * len(MoneyFigures._fields)),
        ]

    header = ["id", "model", *folder.vary, "status", *figures]
    header += [*levels, "message", "warnings", *MoneyFigures._fields]
    return Summary(header, map(row, folder.results()))


def _cell(value: Value, mixed: bool) -> Cell:
    number = None if mixed else as_number(value)
    return value_text(value) if number is None else number


def json_pieces(folder: StudyFolder) -> Iterator[str]:
    """One JSON value, with a line for each scenario, and never all of it in memory."""
    head = {"format": FORMAT, "study": str(folder.path), "warnings": folder.warnings}
    yield json.dumps(head).removesuffix("}") + ', "scenarios": ['
    for at, result in enumerate(folder.results()):
        yield ("," if at else "") + "\n " + json.dumps(entry_of(result), allow_nan=False)
    yield "\n]}\n"


def entry_of(result: Result) -> dict[str, Any]:
    return {
        "id": result.scenario.id,
        "model": result.scenario.model,
        "settings": result.scenario.settings,
        "status": result.status,
        "message": result.message,
        "recommended": result.run and result.run["recommended"],
    }
