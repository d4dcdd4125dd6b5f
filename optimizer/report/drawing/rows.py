"""One row of the drawing in pixels: its nodes, lines, captions and connectors."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, cycle, pairwise
from string import ascii_uppercase
from typing import NamedTuple

from evaluators.plant.definition import Plant
from optimizer.report.drawing import lettering, paths
from optimizer.report.drawing.columns import BOX, MARGIN, Column, cut_lines, measure, row_breaks
from optimizer.report.drawing.layout import Layout, Node
from optimizer.report.drawing.paths import Corner
from optimizer.report.drawing.symbols import BufferSymbol, Symbols, share_caption
from optimizer.report.drawing.tracks import Track, levels, tracks_of

# The room that a node takes above and below its lane's line, and half a box's height.
_ABOVE = {"station": 48, "inlet": 30, "in": 16, "out": 16, "waypoint": 18}
_BELOW = {"station": 36, "inlet": 42, "in": 32, "out": 16, "waypoint": 14}
_HALF_BOX = 30
_NOTE_HEIGHT, _CAPTION_SIZE = 14, 12
_TRACK_HEIGHT, _TRACK_HEIGHT_WITH_A_BUFFER = 20, 64
_LONGEST_CAPTION = 320


class Placed(NamedTuple):
    node: Node
    x: float
    """Of its left edge."""
    y: float


class Text(NamedTuple):
    text: str
    x: float
    y: float
    style: str = ""


class Stroke(NamedTuple):
    path: str
    style: str = ""


class Scene(NamedTuple):
    plant: Plant
    layout: Layout
    symbols: Symbols
    columns: Sequence[Column]
    tracks: Sequence[Track]


def rows_of(plant: Plant, layout: Layout, symbols: Symbols) -> list["Row"]:
    scene = Scene(plant, layout, symbols, measure(plant, layout), tracks_of(plant, layout, symbols))
    rows = [Row(scene, span) for span in row_breaks(layout, scene.columns)]
    letters = cycle(ascii_uppercase)
    for row, after in pairwise(rows):
        row.connect(after, letters)
    return rows


class Row:
    """The columns of `span`. Lanes that are empty in it take no room."""

    def __init__(self, scene: Scene, span: range) -> None:
        self.span, self._scene = span, scene
        self.nodes: list[Placed] = []
        self.buffers: list[tuple[BufferSymbol, float, float]] = []
        self.lines: list[Stroke] = []
        self.arrowheads: list[Stroke] = []
        self.captions: list[Text] = []
        self.connectors: list[Text] = []
        edges = list(accumulate((scene.columns[at].width for at in span), initial=MARGIN))
        self._left, self._right = dict(zip(span, edges, strict=False)), edges[-1]
        self.width, self.height = self._right + MARGIN, 0
        self._y: dict[int, int] = {}
        nodes = [node for at in span for node in scene.layout.columns[at]]
        tracks = [each for each in scene.tracks if each.passes(span)]
        track_heights = self._stack_lanes(nodes, tracks)
        for node in nodes:
            self._add_node(node)
            self._add_steps(node)
        for track, y in track_heights:
            self._add_track(track, y)

    def connect(self, after: "Row", letters: Iterator[str]) -> None:
        """A line that the end of the row cuts goes on at the same letter."""
        cut = cut_lines(self._scene.layout, self.span.stop)
        for node, letter in zip(cut, letters, strict=False):
            y, next_y = self._y[node.lane], after._y[node.lane]
            self.connectors.append(Text(letter, self._right + 18, y))
            self.lines.append(Stroke(f"M{self._right} {y}h18"))
            after.connectors.append(Text(letter, 10, next_y))
            after.lines.append(Stroke(f"M10 {next_y}H{MARGIN}"))

    def _stack_lanes(
        self, nodes: Sequence[Node], tracks: Sequence[Track]
    ) -> list[tuple[Track, float]]:
        """Sets the height of each lane and of the row, and returns that of each track."""
        room = [(track.lane, 0, 0) for track in tracks]
        for node in nodes:
            room.append((node.lane, _ABOVE[node.kind], self._room_below(node)))
            room += [
                (step.node.lane, _ABOVE["waypoint"], _BELOW["waypoint"]) for step in node.onward
            ]
        heights: list[tuple[Track, float]] = []
        for lane in sorted({lane for lane, _, _ in room}):
            beside = [each for each in tracks if each.lane == lane]
            heights += self._stack_tracks([each for each in beside if each.carries], upward=True)
            self._y[lane] = self.height + max(above for at, above, _ in room if at == lane)
            self.height = self._y[lane] + max(below for at, _, below in room if at == lane)
            heights += self._stack_tracks([each for each in beside if not each.carries])
        return heights

    def _room_below(self, node: Node) -> int:
        if node.kind != "station":
            return _BELOW[node.kind]
        notes = self._scene.symbols.stations[node.station].notes
        buffer = self._scene.symbols.buffers.get((node.station, node.feeder))
        under_buffer = _BELOW["inlet"] if buffer and len(buffer.notes) > 1 else 0
        return max(_BELOW["station"] + _NOTE_HEIGHT * len(notes), under_buffer)

    def _stack_tracks(
        self, tracks: Sequence[Track], upward: bool = False
    ) -> list[tuple[Track, float]]:
        found = levels([self._reach(track) for track in tracks])
        count, top = max(found, default=-1) + 1, self.height
        step = _TRACK_HEIGHT_WITH_A_BUFFER if any(each.buffer for each in tracks) else _TRACK_HEIGHT
        self.height += count * step
        return [
            (track, top + step * ((count - 1 - level if upward else level) + 0.5))
            for track, level in zip(tracks, found, strict=True)
        ]

    def _body(self, node: Node) -> int:
        column = self._scene.columns[node.column]
        return self._left[node.column] + column.slot + column.join

    def _add_node(self, node: Node) -> None:
        left, x, y = self._left[node.column], self._body(node), self._y[node.lane]
        plant, column = self._scene.plant, self._scene.columns[node.column]
        if node.kind == "out":
            x = left + 10
        if node.kind in ("station", "in", "out"):
            self.nodes.append(Placed(node, x, y))
        if node.kind == "out" or (node.kind == "station" and not plant.is_source[node.station]):
            self.lines.append(Stroke(f"M{left} {y}H{x - 4}"))
            self.arrowheads.append(Stroke(paths.arrowhead((left, y), (x, y))))
        if node.kind == "inlet":
            joined = self._y[self._scene.layout.stations[node.station].lane]
            self.lines.append(
                Stroke(paths.bend((left, y), left + column.slot - 4, (x - 6, joined)))
            )
        buffer = self._scene.symbols.buffers.get((node.station, node.feeder))
        if buffer and node.kind in ("station", "inlet"):
            self.buffers.append((buffer, left + 20, y))

    def _add_steps(self, node: Node) -> None:
        column, y = self._scene.columns[node.column], self._y[node.lane]
        right = self._left[node.column] + column.width
        start = self._left[node.column] if node.kind == "waypoint" else self._body(node)
        for after, share in node.onward:
            next_y, turn = self._y[after.lane], right - column.gap + 10
            self.lines.append(Stroke(paths.bend((start, y), turn, (right, next_y))))
            if text := share_caption(self._scene.plant, node.station, share):
                x = right - column.gap / 2 + (2 if y == next_y else 6)
                self._add_caption(Text(text, x, y - 6 if y == next_y else 0.3 * y + 0.7 * next_y))

    def _add_caption(self, caption: Text) -> None:
        """Moved down until it covers no other in its gap."""
        while any(
            abs(each.x - caption.x) < 10 and abs(each.y - caption.y) < _CAPTION_SIZE
            for each in self.captions
        ):
            caption = caption._replace(y=caption.y + _CAPTION_SIZE / 2)
        self.captions.append(caption)

    def _approach(self, track: Track, arriving: bool) -> list[tuple[float, int | None]]:
        """From one end of a track to its node: each corner's x, and its y from the node's lane.

        The first corner lies on the track. Upright lines keep to the gaps between boxes.
        """
        node = track.target if arriving else track.source
        if node.column not in self.span:
            return [(0 if node.column < self.span[0] else self.width, None)]
        left, right = self._body(node), self._body(node) + BOX
        if track.carries and node.lane == track.lane:
            x = left + 9 if arriving else right - 9
            return [(x, None), (x, -_HALF_BOX)]
        if track.carries or not arriving:
            y = -16 if track.carries else 14
            return [(right + 12, None), (right + 12, y), (right, y)]
        if track.buffer:
            return [(left - 12, None), (left - 12, 20), (left, 20)]
        return [(self._left[node.column] - 4, None), (self._left[node.column] - 4, 1)]

    def _reach(self, track: Track) -> tuple[float, float]:
        """From left to right, with its caption."""
        left, right = sorted(self._approach(track, end)[0][0] for end in (False, True))
        caption = self._track_caption(track, 0)
        half = lettering.width(caption.text, _CAPTION_SIZE) / 2
        return min(left, caption.x - half) - 2, max(right, caption.x + half) + 2

    def _track_caption(self, track: Track, y: float) -> Text:
        text = lettering.shortened(track.caption_in(self.span), _CAPTION_SIZE, _LONGEST_CAPTION)
        half = lettering.width(text, _CAPTION_SIZE) / 2
        middle = sum(self._approach(track, end)[0][0] for end in (False, True)) / 2
        return Text(text, max(min(middle, self.width - half), half), y + 4, track.style)

    def _add_track(self, track: Track, y: float) -> None:
        leaving, arriving = (
            [
                (x, y if dy is None else self._y[node.lane] + dy)
                for x, dy in self._approach(track, end)
            ]
            for node, end in ((track.source, False), (track.target, True))
        )
        corners: list[Corner] = [*leaving[::-1], *arriving]
        self.lines.append(Stroke(paths.rounded(corners), track.style))
        self.arrowheads.append(Stroke(paths.arrowhead(*corners[-2:]), track.style))
        self.captions.append(self._track_caption(track, y))
        if track.buffer and track.target.column in self.span:
            self.buffers.append((track.buffer, arriving[0][0] + 36, y))
