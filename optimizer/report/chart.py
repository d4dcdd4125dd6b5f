"""An x-y chart as inline SVG.

Positions are percentages, so the chart fills any width while its text and markers keep their
size. It needs the CSS of "base.html", and no script.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from markupsafe import Markup

from optimizer.report.axis import axis_for, named_axis
from optimizer.report.page import render

Marker = Literal["dot", "circle", "ring", "square", "diamond", "triangle"]

# Of Okabe and Ito's palette, darkened where thin lines need it: apart for colour-blind readers.
COLOURS = ("#0b6aa8", "#d55e00", "#00875f", "#b5568c", "#b98300", "#3f9fd6", "#4b5563")
_MARKERS: tuple[Marker, ...] = ("circle", "square", "diamond", "triangle", "ring")


class Point(NamedTuple):
    x: float
    y: float
    interval: tuple[float, float] | None = None
    """Of y, drawn as a whisker."""
    tip: str = ""
    """Shown on hover."""


class Series(NamedTuple):
    name: str
    """In the legend, unless empty."""
    points: Sequence[Point]
    line: bool = True
    marker: Marker | Literal["auto"] | None = "auto"
    colour: str | None = None
    """By default the colour, like the marker, follows from the place in the list."""


class Rule(NamedTuple):
    """A dashed line across the chart, at this value of this axis."""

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
) -> Markup:
    """A `<figure>` with its legend. With `x_names`, each point's x is an index into them."""
    points = [point for each in series for point in each.points]
    xs = [point.x for point in points] + [rule.value for rule in rules if rule.axis == "x"]
    ys = [y for point in points for y in (point.y, *(point.interval or ()))]
    ys += [rule.value for rule in rules if rule.axis == "y"]
    styled = [
        each._replace(
            colour=each.colour or COLOURS[at % len(COLOURS)],
            marker=_MARKERS[at % len(_MARKERS)] if each.marker == "auto" else each.marker,
        )
        for at, each in enumerate(series)
        if each.points
    ]
    x, y = named_axis(x_names) if x_names else axis_for(xs), axis_for(ys)
    return Markup(
        render("chart.html", series=styled, rules=rules, x=x, y=y, x_title=x_title, y_title=y_title)
    )
