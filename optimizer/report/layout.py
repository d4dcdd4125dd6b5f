"""The order of a network's drawing: stations in columns from left to right, main flow on top.

This is Sugiyama's layering in its simplest form. Routes that close a loop are set aside, and a
route that skips columns gets a waypoint in each.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from evaluators.plant.definition import Plant

# A longer route is written out at both ends, since nobody could follow its line.
_LONGEST_ROUTE = 8
_ROUTES_IN_A_DENSE_NETWORK = 2


@dataclass(eq=False)
class Node:
    kind: Literal["station", "in", "out", "waypoint"]
    station: int
    """For the other kinds, the station that it belongs to."""
    column: int
    onward: list[tuple["Node", float | None]] = field(default_factory=list)
    """Nodes of the next column, with the share where a flow divides."""
    undrawn: list["Link"] = field(default_factory=list)
    """The routes from and to this station that get no line."""


class Link(NamedTuple):
    source: int
    target: int
    share: float


class Layout(NamedTuple):
    columns: list[list[Node]]
    stations: list[Node]
    loops: list[Link]
    """The drawn routes that lead back to an earlier column."""


def lay_out(plant: Plant) -> Layout:
    links = [
        sorted((Link(at, *route) for route in each.routes), key=lambda link: -link.share)
        for at, each in enumerate(plant.stations)
    ]
    depths = _depths(plant, links)
    nodes = [Node("station", at, depth) for at, depth in enumerate(depths)]
    everything, loops = list(nodes), []
    dense = sum(map(len, links)) > 2 * len(plant) + 4

    def add(kind: Literal["in", "out", "waypoint"], station: int, column: int) -> Node:
        everything.append(Node(kind, station, column))
        return everything[-1]

    for node, station, routes in zip(nodes, plant.stations, links, strict=True):
        if station.arrival_rates:
            add("in", node.station, node.column - 1).onward.append((node, None))
        if station.exit_share >= max((link.share for link in routes), default=1e-12):
            node.onward.append((add("out", node.station, node.column + 1), station.exit_share))
        for rank, link in enumerate(routes):
            target = nodes[link.target]
            span = target.column - node.column
            if target is node:
                node.undrawn.append(link)
            elif abs(span) > _LONGEST_ROUTE or (dense and rank >= _ROUTES_IN_A_DENSE_NETWORK):
                node.undrawn.append(link)
                target.undrawn.append(link)
            elif span < 0:
                loops.append(link)
            else:
                ahead = range(node.column + 1, target.column)
                path = [node, *(add("waypoint", node.station, each) for each in ahead), target]
                for step, before in enumerate(path[:-1]):
                    before.onward.append((path[step + 1], None if step else link.share))

    first, last = min(each.column for each in everything), max(each.column for each in everything)
    columns: list[list[Node]] = [[] for _ in range(first, last + 1)]
    for node in everything:
        node.column -= first
        columns[node.column].append(node)
    return Layout(columns, nodes, loops)


def _depths(plant: Plant, links: Sequence[Sequence[Link]]) -> list[int]:
    """Each station's column: after all that feed it, and right before the first that it feeds."""
    order = _flow_order(plant, links)
    rank = {station: at for at, station in enumerate(order)}
    forward = [
        [link.target for link in each if rank[link.target] > rank[link.source]] for each in links
    ]
    depths = [0] * len(plant)
    for station in order:
        for target in forward[station]:
            depths[target] = max(depths[target], depths[station] + 1)
    for station in reversed(order):
        if forward[station]:
            depths[station] = min(depths[target] for target in forward[station]) - 1
    return depths


def _flow_order(plant: Plant, links: Sequence[Sequence[Link]]) -> list[int]:
    """Reverse postorder of a walk along the largest shares: only a loop's last route runs back."""
    seen, finished = set(), []
    for start in (*plant.entries, *range(len(plant))):
        if start in seen:
            continue
        seen.add(start)
        stack = [(start, iter(links[start]))]
        while stack:
            link = next((each for each in stack[-1][1] if each.target not in seen), None)
            if link is None:
                finished.append(stack.pop()[0])
            else:
                seen.add(link.target)
                stack.append((link.target, iter(links[link.target])))
    return finished[::-1]
