"""How the cost of the goal, and what that cost buys, move with each varied value."""

import math
from collections.abc import Callable, Iterator, Sequence
from statistics import median
from typing import Literal, NamedTuple

from markupsafe import Markup

from optimizer import wording
from optimizer.report.chart import COLOURS, Point, Series, chart
from optimizer.search.front import spread
from optimizer.study.rows import Row, grouped, settings_among, throughput_title
from optimizer.study.settings import Value, as_number, is_scale, settings_text, value_text

# More labels than this overlap on a chart of half the page.
_MOST_NAMED_VALUES = 8


class Measure(NamedTuple):
    title: str
    of: Callable[[Row], float]
    text: Callable[[float], str]
    worst: float
    """What a scenario counts as if it cannot meet its goal. Left out, it would flatter the rest."""

    def middle(self, rows: Sequence[Row]) -> tuple[float, tuple[float, float]] | None:
        """The median and the middle half. None if half or more cannot meet their goal."""
        values = sorted(self.of(row) if row.status == "done" else self.worst for row in rows)
        if not values or not math.isfinite(median(values)):
            return None
        quarter = len(values) // 4
        half = [value for value in values[quarter : len(values) - quarter] if math.isfinite(value)]
        return median(values), (half[0], half[-1])


class Level(NamedTuple):
    """One value of a key, over all values of the others."""

    value: str
    met: int
    answered: int
    cells: list[tuple[str, str]]
    """For each measure the median, and the range where there is one."""


class Effect(NamedTuple):
    key: str
    titles: list[str]
    figures: list[Markup]
    levels: list[Level]
    """Empty where the charts can show every scenario."""


def effects_of(
    rows: Sequence[Row], vary: dict[str, list[Value]], time_unit: str | None
) -> Iterator[Effect]:
    """For the rows of one model."""
    answered = [row for row in rows if row.status in ("done", "infeasible")]
    measures = _measures([row for row in rows if row.status == "done"], time_unit)
    for key, values in vary.items() if measures else ():
        others = [other for other in vary if other != key]
        levels: dict[str, list[Row]] = {value_text(value): [] for value in _ordered(values)}
        for row in answered:
            levels[value_text(row.scenario.settings[key])].append(row)
        lines = _lines(levels, others)
        crowded = len(lines) > len(COLOURS)
        yield Effect(
            key,
            [measure.title for measure in measures],
            [
                _figure(key, _ordered(values), levels, {} if crowded else lines, measure)
                for measure in measures
            ],
            [_level(value, level, measures) for value, level in levels.items() if crowded],
        )


def _lines(levels: dict[str, list[Row]], others: list[str]) -> dict[str, list[Row]]:
    """The designs for each combination of the other values, in the order of the levels."""
    done = (row for level in levels.values() for row in level if row.status == "done")
    return grouped(done, lambda row: settings_text(settings_among(row, others)))


def _measures(done: Sequence[Row], time_unit: str | None) -> list[Measure]:
    """A target fixes the throughput. Under any other goal, cost is only half of the answer."""
    factor, suffix = wording.display_rate(time_unit)
    measures = [Measure("Cost", lambda row: row.cost, wording.money, math.inf)] if done else []
    if done and all(row.spend is not None for row in done):
        measures = [Measure("New money", lambda row: row.new_cost or 0.0, wording.money, math.inf)]
    if any(row.profit is not None for row in done):
        title = f"Profit per {time_unit or 'time unit'}"
        measures.append(Measure(title, lambda row: row.profit or 0.0, wording.money, -math.inf))
    elif any(row.target is None for row in done):
        title = throughput_title(suffix)
        measures.append(
            Measure(title, lambda row: row.throughput * factor, wording.number, -math.inf)
        )
    return measures


def _numbers(values: list[Value]) -> list[float] | None:
    """The values as numbers, if they lie on one scale."""
    numbers = [number for value in values if (number := as_number(value)) is not None]
    return numbers if len(numbers) == len(values) and len({*map(is_scale, values)}) == 1 else None


def _ordered(values: list[Value]) -> list[Value]:
    return sorted(values, key=lambda value: as_number(value) or 0) if _numbers(values) else values


def _figure(
    key: str,
    values: list[Value],
    levels: dict[str, list[Row]],
    lines: dict[str, list[Row]],
    measure: Measure,
) -> Markup:
    """The lines, or without any the median of each level."""
    numbers = _numbers(values) if len(values) > _MOST_NAMED_VALUES else None
    x_of = dict(zip(levels, numbers or range(len(values)), strict=True))
    labelled = spread(len(values), _MOST_NAMED_VALUES)
    x_names = [] if numbers else [text * (at in labelled) for at, text in enumerate(levels)]

    def point(value: str, height: float, whisker: tuple[float, float] | None = None) -> Point:
        return Point(x_of[value], height, whisker, f"{key} {value}: {measure.text(height)}")

    def line(rows: list[Row]) -> list[Point]:
        return [point(value_text(row.scenario.settings[key]), measure.of(row)) for row in rows]

    if lines:
        marker: Literal["dot", "auto"] = "dot" if numbers else "auto"
        series = [Series(name, line(rows), marker=marker) for name, rows in lines.items()]
    else:
        middles = {value: measure.middle(level) for value, level in levels.items()}
        points = [point(value, *middle) for value, middle in middles.items() if middle]
        series = [Series("Median and middle half, over all other values", points)]
    x_title = f"{key} (factor)" if numbers and is_scale(values[0]) else key
    return chart(series, x_title=x_title, y_title=measure.title, x_names=x_names)


def _level(value: str, rows: Sequence[Row], measures: Sequence[Measure]) -> Level:
    done, cells = [row for row in rows if row.status == "done"], []
    for measure in measures:
        middle, heights = measure.middle(rows), sorted(map(measure.of, done))
        ends = dict.fromkeys(map(measure.text, heights[:1] + heights[-1:]))
        cells.append(("–" if middle is None else measure.text(middle[0]), " to ".join(ends) or "–"))
    return Level(value, len(done), len(rows), cells)
