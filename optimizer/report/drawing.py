"""The network's drawing, as one SVG panel for each column of its layout.

Panels join at their edges, so the page can wrap a long line like text, at any width.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from evaluators.plant.definition import Plant
from optimizer import wording
from optimizer.model import Model
from optimizer.report import formats
from optimizer.report.layout import Layout, Link, Node, lay_out

# In pixels. drawing.html draws a station within these.
_WIDTHS = {"station": 146, "in": 62, "out": 50, "waypoint": 30}
_SOURCE_INDENT = 40
_ABOVE = {"station": 50, "in": 18, "out": 18, "waypoint": 16}
_BELOW = {"station": 36, "in": 30, "out": 18, "waypoint": 8}
_NOTE_HEIGHT, _TRACK_HEIGHT = 14, 20
_STRAIGHT_GAP, _LOOP_GAP, _SHARE_GAP, _BEND_GAP = 6, 16, 40, 62
_MOST_NOTES = 4


class Placed(NamedTuple):
    kind: str
    station: int
    y: int
    notes: list[str]


class Line(NamedTuple):
    path: str
    back: bool = False


class Caption(NamedTuple):
    x: float
    y: float
    text: str
    back: bool = False


@dataclass
class Panel:
    body: int
    """The width of what stands in it. Lines bend in the gap that follows."""
    width: int
    height: int = 0
    indent: int = 0
    """Left out on the left, where no station has a buffer."""
    nodes: list[Placed] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    captions: list[Caption] = field(default_factory=list)
    back_arrows: list[str] = field(default_factory=list)


def panels_of(model: Model) -> list[Panel]:
    layout = lay_out(model.plant)
    heights: dict[Node, int] = {}
    panels = []
    for before, column in zip([[], *layout.columns], layout.columns, strict=False):
        panels.append(_stack(model, before, column, heights))
    for panel, column in zip(panels, layout.columns, strict=True):
        _connect(panel, column, heights)
    first = layout.columns[0]
    if all(node.kind == "station" and model.plant.is_source[node.station] for node in first):
        panels[0].indent = _SOURCE_INDENT
    _add_loops(panels, layout, heights)
    return panels


def _stack(
    model: Model, before: Sequence[Node], column: Sequence[Node], heights: dict[Node, int]
) -> Panel:
    """Each node level with its highest feeder if there is room, the larger share first."""
    wishes: dict[Node, tuple[int, float]] = {}
    for feeder in before:
        for node, share in feeder.onward:
            wish = (heights[feeder], -(share or 1))
            wishes[node] = min(wish, wishes.get(node, wish))
    body = max(_WIDTHS[node.kind] for node in column)
    panel = Panel(body, body + _STRAIGHT_GAP)
    for node in sorted(column, key=lambda each: (each not in wishes, wishes.get(each))):
        level = wishes[node][0] if node in wishes else _ABOVE["station"]
        heights[node] = y = max(level, panel.height + _ABOVE[node.kind])
        notes = _notes(model, node)
        panel.nodes.append(Placed(node.kind, node.station, y, notes))
        panel.height = y + _BELOW[node.kind] + _NOTE_HEIGHT * len(notes)
    return panel


def _connect(panel: Panel, column: Sequence[Node], heights: dict[Node, int]) -> None:
    steps = [(node, after, share) for node in column for after, share in node.onward]
    if any(heights[node] != heights[after] for node, after, _ in steps):
        panel.width = panel.body + _BEND_GAP
    elif any(share and share < 1 for _, _, share in steps):
        panel.width = panel.body + _SHARE_GAP
    for node, after, share in steps:
        y, next_y, right = heights[node], heights[after], panel.width
        start, bend = 0 if node.kind == "waypoint" else _WIDTHS[node.kind], panel.body + 12
        path = f"M{start} {y}H{right}"
        if y != next_y:
            middle = (bend + right) // 2
            path = f"M{start} {y}H{bend}C{middle} {y} {middle} {next_y} {right} {next_y}"
            panel.height = max(panel.height, next_y + _BELOW["waypoint"])
        panel.lines.append(Line(path))
        if share and share < 1:
            x = (panel.body + right) / 2 + (2 if y == next_y else 6)
            caption_y = y - 6 if y == next_y else y + 0.6 * (next_y - y) + 4
            while any(abs(each.y - caption_y) < 12 for each in panel.captions):
                caption_y += 6
            panel.captions.append(Caption(x, round(caption_y), formats.share(share)))


def _add_loops(panels: Sequence[Panel], layout: Layout, heights: dict[Node, int]) -> None:
    """Each loop returns on a track of its own below all that it passes, the shortest innermost."""

    def span(link: Link) -> int:
        return layout.stations[link.source].column - layout.stations[link.target].column

    for link in layout.loops:
        panel = panels[layout.stations[link.source].column]
        extra = max(panel.body + _LOOP_GAP - panel.width, 0)
        panel.lines += [
            Line(f"M{panel.width} {heights[node]}h{extra}")
            for node in layout.columns[layout.stations[link.source].column]
            if extra and node.onward
        ]
        panel.width += extra
    for link in sorted(layout.loops, key=span):
        source, target = layout.stations[link.source], layout.stations[link.target]
        passed = panels[target.column : source.column + 1]
        track = max(panel.height for panel in passed) + _TRACK_HEIGHT - 6
        first, last = passed[0], passed[-1]
        down = last.body + 10
        last.lines.append(
            Line(
                f"M{_WIDTHS['station']} {heights[source] + 12}H{down - 6}q6 0 6 6"
                f"V{track - 6}q0 6-6 6H0",
                back=True,
            )
        )
        if link.share < 1:
            last.captions.append(Caption(down - 28, track - 5, formats.share(link.share), True))
        for panel in passed[1:-1]:
            panel.lines.append(Line(f"M0 {track}H{panel.width}", back=True))
        up = f"M{first.width} {track}H8q-6 0-6-6V{heights[target] + 6}q0-6 6-6"
        first.lines.append(Line(up, back=True))
        first.back_arrows.append(f"M2 {heights[target] + 14}l4 8h-8z")
        for panel in passed:
            panel.height = track + 6
            panel.back_arrows.append(f"M{panel.body // 2} {track}l8-4v8z")


def _notes(model: Model, node: Node) -> list[str]:
    """The flows that get no line."""
    plant = model.plant
    station = plant.stations[node.station]
    if node.kind == "in":
        rates = station.arrival_rates
        return [wording.rate(rates[0], model.time_unit, 3) if len(rates) == 1 else "varies"]
    if node.kind != "station":
        return []
    leaves_by_a_line = any(after.kind == "out" for after, _ in node.onward)
    losses = (
        ("scrap", station.scrap_share),
        ("out", 0 if leaves_by_a_line else station.exit_share),
    )
    notes = [f"{formats.share(share)} {where}" for where, share in losses if share]
    by_direction = sorted(node.undrawn, key=lambda link: link.source != node.station)
    notes += [_route_note(plant, node.station, link) for link in by_direction]
    if len(notes) > _MOST_NOTES:
        return [*notes[: _MOST_NOTES - 1], f"and {len(notes) - _MOST_NOTES + 1} more routes"]
    return notes


def _route_note(plant: Plant, station: int, link: Link) -> str:
    if link.source != station:
        return f"from {plant.stations[link.source].name}"
    where = "again" if link.target == station else f"to {plant.stations[link.target].name}"
    return f"{formats.share(link.share)} {where}" if link.share < 1 else f"on {where}"
