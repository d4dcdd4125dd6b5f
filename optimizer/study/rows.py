"""What people are shown of each scenario, small enough to hold for a whole study."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from optimizer import wording
from optimizer.study.folder import Result, StudyFolder
from optimizer.study.scenarios import Scenario
from optimizer.study.settings import Value
from optimizer.study.summary import figures_of, money_figures_of

STATUS_WORDS = {
    "done": "done",
    "infeasible": "cannot meet the goal",
    "failed": "failed",
    "pending": "not run yet",
}


class Row(NamedTuple):
    scenario: Scenario
    status: str
    message: str | None
    cost: float = 0.0
    places: int = 0
    throughput: float = 0.0
    profit: float | None = None
    target: float | None = None
    bottleneck: str = ""
    warned: bool = False
    spend: float | None = None
    """The new money that the goal allows."""
    new_cost: float | None = None
    payback_months: float | None = None
    extras: str = ""
    """What changes beside buffers."""


def row_of(result: Result) -> Row:
    row = Row(result.scenario, result.status, result.message)
    if result.run is None:
        return row
    run = result.run
    figures = figures_of(run)._asdict() | money_figures_of(run)._asdict()
    return row._replace(
        **{key: value for key, value in figures.items() if key in Row._fields},
        warned=bool(run["warnings"]),
        spend=run["goal"].get("spend"),
        extras=", ".join(_extras(run)),
    )


def _extras(run: dict[str, Any]) -> Iterator[str]:
    best, today = run["recommended"], run["baseline"] or {}
    for key, noun in ("machines", "machine"), ("carriers", "carrier"), ("crews", "crew member"):
        for name, count in best.get(key, {}).items():
            if count != today.get(key, {}).get(name):
                yield f"{name}: {wording.plural(count, noun)}"
    for station, upgrades in best.get("upgrades", {}).items():
        yield from (f"{station}: {name}" for name in upgrades)


def varying(folder: StudyFolder) -> dict[str, list[Value]]:
    """The keys that tell scenarios apart: those with more than one value."""
    return {key: values for key, values in folder.vary.items() if len(values) > 1}


def settings_among(row: Row, keys: Iterable[str]) -> dict[str, Value]:
    return {key: row.scenario.settings[key] for key in keys}


def grouped(rows: Iterable[Row], name_of: Callable[[Row], str]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[name_of(row)].append(row)
    return groups


def throughput_title(suffix: str) -> str:
    return f"Throughput (parts{suffix})" if suffix else "Throughput"


def tally(rows: Sequence[Row]) -> str:
    counts = Counter(row.status for row in rows)
    parts = (
        f"{counts[status]:,} {text}" for status, text in STATUS_WORDS.items() if counts[status]
    )
    return f"{wording.plural(len(rows), 'scenario')}: {', '.join(parts)}"
