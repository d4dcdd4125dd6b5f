"""The drawing from left to right: how wide each column is, and where the rows break.

A column has a slot for buffers, room for an assembly's feeders to join, its boxes, and a gap in
which lines change lanes. All measures are pixels, and drawing.html draws within them.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from evaluators.plant.definition import Plant
from optimizer.report.drawing.layout import Layout, Node
from optimizer.report.drawing.symbols import share_caption

SLOT, BOX = 48, 94
MARGIN = 30
"""At each end of a row, for the connectors."""
_JOIN, _END = 34, 54
_STRAIGHT_GAP, _TRACK_GAP, _CAPTION_GAP, _BEND_GAP = 3, 18, 38, 52
# Seven plain stations: at the report's width, and on A4, their names can still be read.
_ROW = 1030
# A plant this little longer is shrunk to one row.
_ONLY_ROW = 1180
# A further line that a row's end cuts is as bad as this share of a further row.
_CUT_LINE = 0.3


class Column(NamedTuple):
    slot: int
    join: int
    body: int
    gap: int

    @property
    def width(self) -> int:
        return sum(self)


def measure(plant: Plant, layout: Layout) -> list[Column]:
    beside_tracks = {layout.stations[link.source].column for link in layout.returns}
    beside_tracks |= {layout.stations[link.target].column - 1 for link in layout.returns}
    for loop in plant.carrier_loops:
        ends = layout.stations[loop.first], layout.stations[loop.last]
        if ends[0].lane != ends[1].lane:
            beside_tracks.add(max(ends, key=lambda node: node.lane).column)
    return [_column(plant, nodes, at in beside_tracks) for at, nodes in enumerate(layout.columns)]


def _column(plant: Plant, nodes: Sequence[Node], beside_track: bool) -> Column:
    kinds = {node.kind for node in nodes}
    fed = any(node.kind == "station" and not plant.is_source[node.station] for node in nodes)
    gaps = [_TRACK_GAP if beside_track else _STRAIGHT_GAP]
    for node in nodes:
        for step in node.onward:
            if step.node.lane != node.lane:
                gaps.append(_BEND_GAP)
            elif share_caption(plant, node.station, step.share):
                gaps.append(_CAPTION_GAP)
    return Column(
        SLOT * fed, _JOIN * ("inlet" in kinds), BOX if "station" in kinds else _END, max(gaps)
    )


def cut_lines(layout: Layout, column: int) -> list[Node]:
    """The nodes of this column to which lines come from the one before, from the top."""
    reached = {step.node for node in layout.columns[column - 1] for step in node.onward}
    return sorted(reached, key=lambda node: node.lane) if column else []


def row_breaks(layout: Layout, columns: Sequence[Column]) -> list[range]:
    """The columns of each row, broken as type is: few and even rows, and few cut lines."""
    if sum(column.width for column in columns) <= _ONLY_ROW:
        return [range(len(columns))]
    cut_returns = Counter(
        column
        for source, target, _ in layout.returns
        for column in range(layout.stations[target].column + 1, layout.stations[source].column + 1)
    )
    best: list[tuple[float, int]] = [(0.0, 0)]
    for end in range(1, len(columns) + 1):
        options, width = [], 0
        for start in range(end - 1, -1, -1):
            width += columns[start].width
            if width > _ROW:
                break
            unevenness = (1 - width / _ROW) ** 2
            cuts = _CUT_LINE * (len(cut_lines(layout, start)) + cut_returns[start])
            options.append((best[start][0] + 1 + unevenness + cuts, start))
        best.append(min(options, key=lambda option: round(option[0], 9)))
    rows, end = [], len(columns)
    while end:
        rows.append(range(best[end][1], end))
        end = best[end][1]
    return rows[::-1]
