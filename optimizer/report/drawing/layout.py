"""Where each station stands in the drawing: a column by its place in the flow, and a lane.

Columns are Sugiyama's layers in their simplest form: routes that close a loop are set aside, and a
route that skips columns gets a waypoint in each. The main flow keeps the top lane, and each feeder
line or branch runs straight in a lane below the line that it joins.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from evaluators.plant.definition import Plant

# A minor route over more columns is written out at both ends: its line would span several rows.
_LONGEST_MINOR_ROUTE = 8
# With more than about two routes a station, lines for all of them hide the main ones.
_MOST_ROUTES_IN_A_DENSE_NETWORK = 2

NodeKind = Literal["station", "in", "out", "waypoint", "inlet"]


class Link(NamedTuple):
    source: int
    target: int
    share: float


class Step(NamedTuple):
    node: "Node"
    """In the next column."""
    share: float | None = None
    """On the first step of a route."""


@dataclass(eq=False)
class Node:
    kind: NodeKind
    """An inlet is a further buffer of an assembly, in the assembly's column."""
    station: int
    """For the other kinds, the station that it belongs to."""
    column: int
    lane: int = 0
    feeder: int | None = None
    """At an assembly or its inlet: the station whose parts come in on this lane."""
    onward: list[Step] = field(default_factory=list)
    """The main route first."""
    undrawn: list[Link] = field(default_factory=list)
    """The routes from and to this station that get no line."""


class Layout(NamedTuple):
    columns: list[list[Node]]
    stations: list[Node]
    returns: list[Link]
    """The drawn routes that lead back to an earlier column."""


def lay_out(plant: Plant) -> Layout:
    links = [
        sorted((Link(at, *route) for route in each.routes), key=lambda link: -link.share)
        for at, each in enumerate(plant.stations)
    ]
    stations = [Node("station", at, column) for at, column in enumerate(_columns(plant, links))]
    others, returns = _connect(plant, stations, links)
    nodes = stations + others
    first, last = min(each.column for each in nodes), max(each.column for each in nodes)
    columns: list[list[Node]] = [[] for _ in range(first, last + 1)]
    for node in nodes:
        node.column -= first
        columns[node.column].append(node)
    _assign_lanes(columns, stations)
    return Layout(columns, stations, returns)


def _connect(
    plant: Plant, stations: Sequence[Node], links: Sequence[Sequence[Link]]
) -> tuple[list[Node], list[Link]]:
    """Gives the stations their steps. Returns the nodes that this takes, and the routes back."""
    added: list[Node] = []
    returns = []
    dense = sum(map(len, links)) > _MOST_ROUTES_IN_A_DENSE_NETWORK * (len(plant) + 2)

    def add(kind: NodeKind, station: int, column: int, feeder: int | None = None) -> Node:
        added.append(Node(kind, station, column, feeder=feeder))
        return added[-1]

    for node, station in zip(stations, plant.stations, strict=True):
        ahead = (each for each, _ in station.assembles if stations[each].column < node.column)
        node.feeder = next(ahead, None)
    for node, station, routes in zip(stations, plant.stations, links, strict=True):
        if station.arrival_rates:
            add("in", node.station, node.column - 1).onward.append(Step(node))
        if station.exit_share and all(station.exit_share >= link.share for link in routes):
            node.onward.append(Step(add("out", node.station, node.column + 1), station.exit_share))
        for rank, link in enumerate(routes):
            target = stations[link.target]
            span, assembled = target.column - node.column, plant.stations[link.target].assembles
            far = abs(span) > _LONGEST_MINOR_ROUTE and (rank or node.onward)
            crowded = dense and rank >= _MOST_ROUTES_IN_A_DENSE_NETWORK
            if target is node:
                node.undrawn.append(link)
            elif (far or crowded) and not assembled:
                node.undrawn.append(link)
                target.undrawn.append(link)
            elif span < 0:
                returns.append(link)
            else:
                between = range(node.column + 1, target.column)
                if assembled and target.feeder != node.station:
                    target = add("inlet", link.target, target.column, node.station)
                path = [node, *(add("waypoint", node.station, each) for each in between), target]
                for at, before in enumerate(path[:-1]):
                    before.onward.append(Step(path[at + 1], None if at else link.share))
    return added, returns


def _columns(plant: Plant, links: Sequence[Sequence[Link]]) -> list[int]:
    """Each station's column: after all that feed it, and right before the first that it feeds."""
    order = _flow_order(plant, links)
    rank = {station: at for at, station in enumerate(order)}
    forward = [
        [link.target for link in each if rank[link.target] > rank[link.source]] for each in links
    ]
    columns = [0] * len(plant)
    for station in order:
        for target in forward[station]:
            columns[target] = max(columns[target], columns[station] + 1)
    for station in reversed(order):
        if forward[station]:
            columns[station] = min(columns[target] for target in forward[station]) - 1
    return columns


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


def _straight_runs(columns: Sequence[Sequence[Node]]) -> list[list[Node]]:
    """Every node in one run. A run follows the main routes until it meets an earlier run."""
    runs, taken = [], set()
    for start in (node for column in columns for node in column):
        run, node = [], start
        while node not in taken:
            taken.add(node)
            run.append(node)
            node = node.onward[0].node if node.onward else node
        if run:
            runs.append(run)
    return runs


def _assign_lanes(columns: Sequence[Sequence[Node]], stations: Sequence[Node]) -> None:
    """Depth first from the main run. Of the runs beside one, that which ends first lies nearest,
    so that the feeder lines of a tree never cross."""
    runs = _straight_runs(columns)
    run_of = {node: at for at, run in enumerate(runs) for node in run}
    touching: list[set[int]] = [set() for _ in runs]
    for node, at in run_of.items():
        joined = [stations[node.station]] if node.kind == "inlet" else []
        for other in (*joined, *(step.node for step in node.onward)):
            touching[at].add(run_of[other])
            touching[run_of[other]].add(at)

    def importance(at: int) -> tuple[bool, int, int]:
        return runs[at][-1].kind == "out", len(runs[at]), -at

    def nearness(at: int) -> tuple[int, int, int]:
        return runs[at][-1].column, len(runs[at]), at

    free_lane, placed = [0] * len(columns), set()
    stack = [(at, 0) for at in sorted(range(len(runs)), key=importance)]
    while stack:
        at, highest = stack.pop()
        if at in placed:
            continue
        placed.add(at)
        lane = max(highest, *(free_lane[node.column] for node in runs[at]))
        for node in runs[at]:
            node.lane, free_lane[node.column] = lane, lane + 1
        stack += [(each, lane + 1) for each in sorted(touching[at], key=nearness, reverse=True)]
