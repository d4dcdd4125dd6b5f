"""The fronts of a study, laid over each other."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from markupsafe import Markup

from optimizer import wording
from optimizer.model.goals import AIMS
from optimizer.report.chart import COLOURS, Point, Rule, Series, chart
from optimizer.search.front import spread
from optimizer.study.folder import StudyFolder
from optimizer.study.rows import Row, settings_among, varying
from optimizer.study.settings import scenario_text, settings_text, value_text

_MOST_FRONTS = 36
_MOST_POINTS = 60
_MOST_MARKS = 8
_MOST_TARGETS = 4
_AIM_KEYS = [f"goal.{aim}" for aim in AIMS]

Sharing = list[Row]
"""Scenarios that differ only in what they aim for, and so pick from one front."""


class Fronts(NamedTuple):
    title: str
    figure: Markup
    note: str


def front_charts(folder: StudyFolder, rows: Sequence[Row]) -> Iterator[Fronts]:
    """A chart for each model; or for all models, where each has just one front."""
    keys = [key for key in varying(folder) if key not in _AIM_KEYS]
    charts: dict[str, dict[str, Sharing]] = defaultdict(lambda: defaultdict(list))
    for row in (row for row in rows if row.status == "done"):
        file = row.scenario.model
        if keys:
            charts[file][settings_text(settings_among(row, keys))].append(row)
        else:
            charts[_display_rate(folder, row)[1]][file].append(row)
    for name, fronts in charts.items():
        figure, note = _overlay(folder, fronts, keys)
        yield Fronts(name if keys else "", figure, note)


def _display_rate(folder: StudyFolder, row: Row) -> tuple[float, str]:
    return wording.display_rate(folder.models[row.scenario.model]["time_unit"])


def _overlay(
    folder: StudyFolder, fronts: dict[str, Sharing], keys: list[str]
) -> tuple[Markup, str]:
    names = list(fronts)
    shown = {names[at]: fronts[names[at]] for at in spread(len(names), _MOST_FRONTS)}
    note = f"{len(shown)} of {len(names):,} fronts are shown. " * (len(shown) < len(names))
    crowded = len(shown) > len(COLOURS)
    groups = {name: name for name in shown}
    if crowded and keys:
        key = max(keys, key=lambda key: _influence(shown, key))
        groups = {name: settings_text(settings_among(shown[name][0], [key])) for name in shown}
        note += f"Colours follow {key}, which moves the fronts most. Point at a mark for the rest."
    colours = {
        group: COLOURS[at % len(COLOURS)] for at, group in enumerate(dict.fromkeys(groups.values()))
    }

    lines, marks, named = [], [], set()
    for name, sharing in shown.items():
        group = groups[name]
        label = "" if group in named else group
        named.add(group)
        lines.append(Series(label, _longest_front(folder, sharing), True, None, colours[group]))
        chosen = [_mark(folder, sharing[at]) for at in spread(len(sharing), _MOST_MARKS)]
        marks.append(Series("", chosen, False, "ring" if crowded else "circle", colours[group]))
    rows = [row for sharing in shown.values() for row in sharing]
    suffix = _display_rate(folder, rows[0])[1]
    targets = {
        wording.number(target): target
        for row in rows
        if (target := (row.target or 0) * _display_rate(folder, row)[0])
    }
    rules = [Rule(f"Target {text}{suffix}", "y", target) for text, target in targets.items()]
    figure = chart(
        lines + marks,
        x_title="Cost",
        y_title=throughput_title(suffix),
        rules=rules if len(rules) <= _MOST_TARGETS else (),
    )
    return figure, note


def throughput_title(suffix: str) -> str:
    return f"Throughput (parts{suffix})" if suffix else "Throughput"


def _influence(fronts: dict[str, Sharing], key: str) -> tuple[bool, float]:
    """How far apart a key's values put the fronts. Keys with a colour for each value come first."""
    heights = defaultdict(list)
    for first, *_ in fronts.values():
        heights[value_text(first.scenario.settings[key])].append(first.ceiling)
    means = [sum(each) / len(each) for each in heights.values()]
    return 1 < len(heights) <= len(COLOURS), max(means) - min(means)


def _longest_front(folder: StudyFolder, sharing: Sharing) -> list[Point]:
    row = max(sharing, key=lambda row: row.cost)
    run, (factor, _) = folder.result(row.scenario).run, _display_rate(folder, row)
    front = run["front"] if run else []
    designs = (front[at] for at in spread(len(front), _MOST_POINTS))
    return [Point(design["cost"], design["throughput"] * factor) for design in designs]


def _mark(folder: StudyFolder, row: Row) -> Point:
    factor, suffix = _display_rate(folder, row)
    height = row.throughput * factor
    name = scenario_text(row.scenario.model, settings_among(row, varying(folder)))
    tip = f"{name}: cost {wording.money(row.cost)}, throughput {wording.number(height)}{suffix}"
    return Point(row.cost, height, tip=tip)
