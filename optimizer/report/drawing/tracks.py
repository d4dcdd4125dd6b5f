"""The ways back: routes to an earlier station run below their lane, and carriers above theirs."""

from collections.abc import Sequence
from typing import NamedTuple

from evaluators.plant.definition import Plant
from optimizer.report.drawing.layout import Layout, Node
from optimizer.report.drawing.symbols import BufferSymbol, Symbols, share_caption


class Track(NamedTuple):
    carries: bool
    """Empty carriers, and not parts."""
    source: Node
    target: Node
    caption: str
    names: tuple[str, str] = ("", "")
    """Of its source and target, for the rows in which one is not seen."""
    buffer: BufferSymbol | None = None
    """Where the target is an assembly."""

    @property
    def lane(self) -> int:
        """The one beside which it runs, clear of both its ends."""
        return (min if self.carries else max)(self.source.lane, self.target.lane)

    @property
    def columns(self) -> range:
        first, last = sorted((self.source.column, self.target.column))
        return range(first, last + 1)

    @property
    def style(self) -> str:
        return "carrier" if self.carries else "back"

    def caption_in(self, columns: range) -> str:
        if self.carries or (self.source.column in columns and self.target.column in columns):
            return self.caption
        source, target = self.names
        way = f"from {source}" if self.target.column in columns else f"back to {target}"
        return f"{self.caption} {way}".strip()

    def passes(self, columns: range) -> bool:
        return self.columns[0] <= columns[-1] and columns[0] <= self.columns[-1]


def tracks_of(plant: Plant, layout: Layout, symbols: Symbols) -> list[Track]:
    """The shortest first."""
    nodes, tracks = layout.stations, []
    for source, target, share in layout.returns:
        caption = share_caption(plant, source, share)
        names = plant.stations[source].name, plant.stations[target].name
        buffer = symbols.buffers.get((target, source))
        tracks.append(Track(False, nodes[source], nodes[target], caption, names, buffer))
    for loop, caption in zip(plant.carrier_loops, symbols.loops, strict=True):
        tracks.append(Track(True, nodes[loop.last], nodes[loop.first], caption))
    return sorted(tracks, key=lambda track: len(track.columns))


def levels(spans: Sequence[tuple[float, float]]) -> list[int]:
    """For each span in turn, the first level beyond all earlier ones that it overlaps."""
    found: list[int] = []
    for left, right in spans:
        overlapped = (
            level
            for level, (start, end) in zip(found, spans, strict=False)
            if start < right and left < end
        )
        found.append(max(overlapped, default=-1) + 1)
    return found
