"""The fronts of a study, laid over each other, and never more in a chart than can be told apart."""

from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

from markupsafe import Markup

from optimizer import wording
from optimizer.model.goals import AIMS
from optimizer.report.chart import COLOURS, Point, Rule, Series, chart
from optimizer.search.front import spread
from optimizer.study.folder import StudyFolder
from optimizer.study.rows import Row, grouped, settings_among, throughput_title, varying
from optimizer.study.settings import Value, scenario_text, settings_text

_MOST_FRONTS = len(COLOURS)
# Enough for a smooth curve, and few enough to keep a page of many fronts small.
_MOST_POINTS = 60
# More marks on a front, or lines across a chart, hide the curves.
_MOST_MARKS = 8
_MOST_TARGETS = 4
# The typical front then still fills a quarter of the chart.
_LONGEST_OVER_MEDIAN = 4
_AIM_KEYS = [f"goal.{aim}" for aim in AIMS]

Fronts = dict[str, list[Row]]
"""By name, the scenarios that differ only in what they aim for, and so pick from one front."""


class Overlay(NamedTuple):
    model: str
    """Empty where the chart compares models."""
    key: str
    """Empty unless the chart varies one key and holds the others."""
    figure: Markup
    notes: list[str]


def overlays(folder: StudyFolder, rows: Sequence[Row]) -> Iterator[Overlay]:
    vary = {key: values for key, values in varying(folder).items() if key not in _AIM_KEYS}
    done = [row for row in rows if row.status == "done"]
    if not vary:
        yield from _across_models(folder, done)
        return
    for file, own in grouped(done, lambda row: row.scenario.model).items():
        if len(fronts := _by_settings(own, list(vary))) <= _MOST_FRONTS:
            yield Overlay(file, "", *_figure(folder, fronts))
            continue
        for key in vary:
            others = [other for other in vary if other != key]
            slices = _by_settings(own, others)
            standing = {
                name: (len(_by_settings(each, [key])), -_remoteness(each[0], vary, others))
                for name, each in slices.items()
            }
            held = max(standing, key=standing.__getitem__)
            figure, notes = _figure(folder, _by_settings(slices[held], [key]))
            yield Overlay(file, key, figure, [f"With {held}."] * bool(held) + notes)


def _across_models(folder: StudyFolder, done: list[Row]) -> Iterator[Overlay]:
    for alike in grouped(done, lambda row: _display_rate(folder, row)[1]).values():
        fronts = list(grouped(alike, lambda row: row.scenario.model).items())
        for first in range(0, len(fronts), _MOST_FRONTS):
            yield Overlay("", "", *_figure(folder, dict(fronts[first : first + _MOST_FRONTS])))


def _by_settings(rows: list[Row], keys: list[str]) -> Fronts:
    return grouped(rows, lambda row: settings_text(settings_among(row, keys)))


def _remoteness(row: Row, vary: dict[str, list[Value]], held: list[str]) -> float:
    """How far the held values lie from a factor of 1, or else from the middle of their lists."""
    distance = 0.0
    for key in held:
        values = vary[key]
        home = values.index({"scale": 1}) if {"scale": 1} in values else (len(values) - 1) / 2
        distance += abs(values.index(row.scenario.settings[key]) - home)
    return distance


def _display_rate(folder: StudyFolder, row: Row) -> tuple[float, str]:
    return wording.display_rate(folder.models[row.scenario.model]["time_unit"])


def _figure(folder: StudyFolder, fronts: Fronts) -> tuple[Markup, list[str]]:
    names = list(fronts)
    shown = [names[at] for at in spread(len(names), _MOST_FRONTS)]
    notes = [f"{len(shown)} of {len(names):,} fronts are shown."] * (len(shown) < len(names))
    curves = {name: _longest_front(folder, fronts[name]) for name in shown}
    # A target just under the ceiling gives a front so long that it would crush the others.
    ends = [max((point.x for point in curve), default=0) for curve in curves.values()]
    first_steps = (curve[1].x for curve in curves.values() if len(curve) > 1)
    edge = max(_LONGEST_OVER_MEDIAN * median(ends), max(first_steps, default=0))
    if max(ends) > edge:
        notes.append(f"Designs that cost over {wording.money(edge)} are left out.")

    lines, marks = [], []
    for name, colour in zip(shown, COLOURS, strict=False):
        sharing = [row for row in fronts[name] if row.cost <= edge or max(ends) <= edge]
        chosen = [_mark(folder, sharing[at]) for at in spread(len(sharing), _MOST_MARKS)]
        lines.append(Series(name, [p for p in curves[name] if p.x <= edge], True, None, colour))
        marks.append(Series("", chosen, False, "circle", colour))
    rows = [row for name in shown for row in fronts[name]]
    title = throughput_title(_display_rate(folder, rows[0])[1])
    return chart(lines + marks, x_title="Cost", y_title=title, rules=_targets(folder, rows)), notes


def _targets(folder: StudyFolder, rows: list[Row]) -> list[Rule]:
    rules = {}
    for row in rows:
        if row.target is not None:
            factor, suffix = _display_rate(folder, row)
            name = f"Target {row.target * factor:g}{suffix}"
            rules[name] = Rule(name, "y", row.target * factor)
    return list(rules.values()) if len(rules) <= _MOST_TARGETS else []


def _longest_front(folder: StudyFolder, sharing: list[Row]) -> list[Point]:
    row = max(sharing, key=lambda row: row.cost)
    run, (factor, _) = folder.result(row.scenario).run, _display_rate(folder, row)
    front = run["front"] if run else []
    # Closer together at the start, where a front bends.
    steps = range(_MOST_POINTS + 1) if front else ()
    kept = sorted({round((len(front) - 1) * (step / _MOST_POINTS) ** 2) for step in steps})
    return [Point(front[at]["cost"], front[at]["throughput"] * factor) for at in kept]


def _mark(folder: StudyFolder, row: Row) -> Point:
    factor, suffix = _display_rate(folder, row)
    height = row.throughput * factor
    name = scenario_text(row.scenario.model, settings_among(row, varying(folder)))
    tip = f"{name}: cost {wording.money(row.cost)}, throughput {wording.number(height)}{suffix}"
    return Point(row.cost, height, tip=tip)
