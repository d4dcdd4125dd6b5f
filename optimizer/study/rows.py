"""What people are shown of each scenario, small enough to hold for a whole study."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from optimizer import wording
from optimizer.study.folder import Result, StudyFolder
from optimizer.study.scenarios import Scenario
from optimizer.study.settings import Value
from optimizer.study.summary import figures_of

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


def row_of(result: Result) -> Row:
    row = Row(result.scenario, result.status, result.message)
    if result.run is None:
        return row
    figures = figures_of(result.run)
    shared = {key: value for key, value in figures._asdict().items() if key in Row._fields}
    return row._replace(**shared, warned=bool(result.run["warnings"]))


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
