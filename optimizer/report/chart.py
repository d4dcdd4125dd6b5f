"""An x-y chart as inline SVG.

Positions are percentages, so the chart fills any width while its text and markers keep their
size. It needs the CSS of "base.html", and no script.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from markupsafe import Markup

from optimizer.report import labels
from optimizer.report.axis import Axis, axis_for, named_axis
from optimizer.report.page import render

Marker = Literal["dot", "circle", "ring", "square", "diamond", "triangle"]

# Of Okabe and Ito's palette, darkened where thin lines need it: apart for colour-blind readers.
COLOURS = ("#0b6aa8", "#d55e00", "#00875f", "#b5568c", "#b98300", "#3f9fd6", "#4b5563")
_MARKERS: tuple[Marker, ...] = ("circle", "square", "diamond", "triangle", "ring")
# A rule this many times the data's range away would squeeze the data flat.
_FARTHEST_RULE = 4


class Point(NamedTuple):
    x: float
    y: float
    interval: tuple[float, float] | None = None
    """Of y, drawn as a whisker."""
    tip: str = ""
    """Shown on hover."""
    label: str = ""
    """Written beside the point."""
    key: int | None = None
    """Becomes `data-key`, by which a script can find the point."""


class Series(NamedTuple):
    name: str
    """In the legend, unless empty."""
    points: Sequence[Point]
    line: bool = True
    marker: Marker | Literal["auto"] | None = "auto"
    colour: str | None = None
    """By default the colour, like the marker, follows from the place in the list."""
    dashed: bool = False


class Rule(NamedTuple):
    """A labelled, dashed line across the chart, at this value of this axis."""

    name: str
    axis: Literal["x", "y"]
    value: float
    colour: str = COLOURS[-1]


def chart(
    series: Sequence[Series],
    *,
    x_title: str,
    y_title: str,
    rules: Sequence[Rule] = (),
    x_names: Sequence[str] = (),
    y_from_zero: bool = False,
) -> Markup:
    """A `<figure>` with its legend. With `x_names`, each point's x is an index into them."""
    points = [point for each in series for point in each.points]
    values = {
        "x": [point.x for point in points],
        "y": [y for point in points for y in (point.y, *(point.interval or ()))],
    }
    if y_from_zero:
        values["y"].append(0)
    near = [rule for rule in rules if _is_near(rule.value, values[rule.axis])]
    for rule in near:
        values[rule.axis].append(rule.value)
    x = named_axis(x_names) if x_names else axis_for(values["x"], across=True)
    y = axis_for(values["y"])
    styled = [
        each._replace(
            colour=each.colour or COLOURS[at % len(COLOURS)],
            marker=_MARKERS[at % len(_MARKERS)] if each.marker == "auto" else each.marker,
        )
        for at, each in enumerate(series)
        if each.points
    ]
    return Markup(
        render(
            "chart.html",
            series=styled,
            rules=near,
            far_rules=[rule for rule in rules if rule not in near],
            labels=_labels(styled, near, x, y),
            x=x,
            y=y,
            x_title=x_title,
            y_title=y_title,
        )
    )


def _is_near(value: float, data: Sequence[float]) -> bool:
    least, most = min(data, default=value), max(data, default=value)
    reach = _FARTHEST_RULE * (most - least)
    return not reach or least - reach <= value <= most + reach


def _labels(
    series: Sequence[Series], rules: Sequence[Rule], x: Axis, y: Axis
) -> list[labels.Label]:
    choices, ink = [], []
    for each in series:
        positions = [(x.percent(point.x), y.percent_down(point.y)) for point in each.points]
        ink += labels.trace(positions) if each.line else []
        for point, (left, top) in zip(each.points, positions, strict=True):
            if each.marker not in (None, "dot"):
                ink += [(left + dx, top + dy) for dx in (-1, 1) for dy in (-2, 0, 2)]
            if point.interval:
                ink += labels.trace([(left, y.percent_down(end)) for end in point.interval])
            if point.label:
                choices.append(labels.around_point(point.label, str(each.colour), left, top))
    for rule in rules:
        if rule.axis == "x":
            left = x.percent(rule.value)
            ink += labels.trace([(left, 0), (left, 100)])
            choices.append(labels.along_upright(rule.name, rule.colour, left))
        else:
            top = y.percent_down(rule.value)
            ink += labels.trace([(0, top), (100, top)])
            choices.append(labels.along_level(rule.name, rule.colour, top))
    return labels.place(choices, ink)
