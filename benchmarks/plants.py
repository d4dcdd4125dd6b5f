"""Seeded random plants as factories have them, as documents for `load_model`.

    document = random_plant("rework", np.random.default_rng(1), stations=20)

Every plant has a main line whose stations take 50 to 60 s a part, are available 90 to 99 % of the
time, need 2 to 15 minutes for a repair and have 1 to 15 places. In half of the plants the cycle
times vary too. Each kind of `KINDS` adds one thing to that line, and "mixture" two to four.
A `Trade` sets other ranges than these.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

Document = dict[str, Any]
Row = dict[str, Any]


class Trade(NamedTuple):
    """The ranges from which a plant's stations are drawn."""

    cycle_time: tuple[float, float] = (50, 60)
    mttr: tuple[float, float] = (120, 900)
    availability: tuple[float, float] = (0.9, 0.99)
    places: tuple[int, int] = (1, 15)
    reliable_share: float = 0.0
    parallel_share: float = 0.0
    filled: float | None = None
    """The share of a loop's room that its pallets take. By default about half."""
    kanban_loops: int = 0
    """Short loops beside that of the pallets."""
    largest_lot: int = 120


def random_trade(rng: np.random.Generator) -> Trade:
    """From balanced to a factor of two apart, from jams to stops of hours, from tight to roomy."""
    longest = 100 * 60 ** rng.random()
    return Trade(
        cycle_time=(rng.uniform(30, 58), 60),
        mttr=(longest / rng.uniform(1.5, 20), longest),
        availability=(rng.uniform(0.78, 0.97), 0.99),
        places=(int(rng.integers(0, 3)), round(3 * 15 ** rng.random())),
        reliable_share=rng.choice([0, 0.2, 0.6]),
        parallel_share=rng.choice([0, 0, 0.25]),
        filled=rng.uniform(0.12, 0.9),
        kanban_loops=int(rng.choice([0, 0, 2])),
        largest_lot=int(rng.choice([20, 120, 600])),
    )


@dataclass
class _Draft:
    """A plant under construction."""

    rng: np.random.Generator
    most_cv: float
    trade: Trade
    line: list[Row] = field(default_factory=list)
    beside: list[Row] = field(default_factory=list)
    """The stations that are not on the main line."""
    top_level: Document = field(default_factory=dict)
    taken: set[int] = field(default_factory=set)
    """Positions on the main line at which the layout has been changed already."""

    def station(self, name: str, slower: float = 1.0) -> Row:
        row = {
            "name": name,
            "cycle_time": round(self.rng.uniform(*self.trade.cycle_time) * slower, 1),
            "mttr": self.whole(*self.trade.mttr),
            "availability": round(self.rng.uniform(*self.trade.availability), 3),
            "buffer": self.whole(*self.trade.places),
        }
        if self.trade.reliable_share and self.rng.random() < self.trade.reliable_share:
            del row["mttr"], row["availability"]
        return row | ({"cv": round(self.rng.uniform(0, self.most_cv), 2)} if self.most_cv else {})

    def chain(self, prefix: str, length: int, to: str, slower: float = 1.0) -> list[Row]:
        """Add stations in series beside the main line."""
        rows = [self.station(f"{prefix}{number}", slower) for number in range(1, length + 1)]
        for row, after in zip(rows, [*(row["name"] for row in rows[1:]), to], strict=True):
            row["next"] = after
        self.beside += rows
        return rows

    def link(self) -> tuple[int, Row, Row]:
        """Take two neighbours on the main line: the first one's position, and both rows."""
        at = int(self.rng.choice([at for at in range(len(self.line) - 1) if at not in self.taken]))
        self.taken.add(at)
        return at, self.line[at], self.line[at + 1]

    def some(self, share: float) -> list[Row]:
        """At least one of the main line's stations after the first."""
        count = max(round(share * (len(self.line) - 1)), 1)
        return [self.line[1 + at] for at in self.rng.permutation(len(self.line) - 1)[:count]]

    def whole(self, low: float, high: float) -> int:
        return int(self.rng.integers(int(low), int(high) + 1))


def _rework(draft: _Draft, stations: int) -> None:
    """Repair bays that send parts on, with some scrap."""
    for _ in range(stations):
        at, test, after = draft.link()
        share = round(draft.rng.uniform(0.03, 0.15), 2)
        (bay,) = draft.chain(f"Fix{at}_", 1, after["name"], draft.rng.uniform(0.5, 0.8) / share)
        test["next"] = {after["name"]: round(0.98 - share, 2), bay["name"]: share, "scrap": 0.02}


def _rework_loop(draft: _Draft, stations: int) -> None:
    """Repair bays that send parts back by up to three stations."""
    for _ in range(stations):
        at, test, after = draft.link()
        back = max(at - draft.whole(0, 3), 1)
        while back < at and draft.taken & set(range(back - 1, at)):
            back += 1
        if at == 0 or back - 1 in draft.taken:
            back = at + 1
        draft.taken |= set(range(back - 1, at))
        share = round(draft.rng.uniform(0.03, 0.12), 2)
        slower = draft.rng.uniform(0.4, 0.7) / share
        (bay,) = draft.chain(f"Fix{at}_", 1, draft.line[back]["name"], slower)
        test["next"] = {after["name"]: round(1 - share, 2), bay["name"]: share}


def _ways(draft: _Draft, stations: int, equal: bool = False) -> tuple[Row, dict[str, float]]:
    """Two or three branches between neighbours: the station before them, and their shares."""
    at, before, after = draft.link()
    ways = 3 if stations >= 6 and draft.rng.random() < 0.3 else 2
    weights = np.ones(ways) if equal or draft.rng.random() < 0.5 else draft.rng.uniform(1, 2, ways)
    shares = (weights / weights.sum()).round(3).tolist()
    shares[-1] = round(1 - sum(shares[:-1]), 3)
    length = max(stations // ways, 1)
    heads = [
        draft.chain(f"{side}{at}_", length, after["name"], 1 / share)[0]["name"]
        for side, share in zip("LRM", shares, strict=False)
    ]
    return before, dict(zip(heads, shares, strict=True))


def _branches(draft: _Draft, stations: int) -> None:
    before, shares = _ways(draft, stations)
    before["next"] = shares


def _dispatch(draft: _Draft, stations: int) -> None:
    rule = str(draft.rng.choice(["least-full", "least-full", "priority", "round-robin"]))
    before, shares = _ways(draft, stations, equal=rule == "round-robin")
    before |= {"next": list(shares), "dispatch": rule}


def _merge(draft: _Draft, stations: int) -> None:
    """A second line with its own source takes over part of the work of the first stations."""
    at, share = min(stations, len(draft.line) - 1), draft.rng.uniform(0.3, 0.5)
    draft.taken |= set(range(at))
    del draft.chain("Second", stations, draft.line[at]["name"], 1 / share)[0]["buffer"]
    for row in draft.line[:at]:
        row["cycle_time"] = round(row["cycle_time"] / (1 - share), 1)


def _assembly(draft: _Draft, stations: int) -> None:
    """Feeder lines, of which some give several parts to a kit."""
    feeders = 1 + (stations >= 4) + (stations >= 12)
    for _ in range(feeders):
        at, before, joining = draft.link()
        count = int(draft.rng.choice([1, 1, 2, 4]))
        rows = draft.chain(f"A{at}_", max(stations // feeders, 1), joining["name"], 1 / count)
        del rows[0]["buffer"]
        last = rows[-1]["name"]
        joining["assembles"] = {before["name"]: 1, last: count}
        joining["buffer"] = {before["name"]: joining["buffer"], last: count * draft.whole(1, 15)}


def _disassembly(draft: _Draft, stations: int) -> None:
    """A part is taken apart. Its pieces leave on their own, or are put together again."""
    at, before, after = draft.link()
    del before["next"]
    if draft.rng.random() < 0.5:
        count = int(draft.rng.choice([1, 2, 3]))
        head = draft.chain(f"D{at}_", stations, "exit", 1 / count)[0]
        head["buffer"] *= count
        before["disassembles"] = {after["name"]: 1, head["name"]: count}
        return
    ways = [draft.chain(f"{side}{at}_", max(stations // 2, 1), after["name"]) for side in "DE"]
    before["disassembles"] = [way[0]["name"] for way in ways]
    after["assembles"] = [way[-1]["name"] for way in ways]
    after["buffer"] = {name: draft.whole(1, 15) for name in after["assembles"]}


def _room(rows: Sequence[Row]) -> int:
    places = (row.get("buffer", 0) for row in rows)
    return sum(1 + (next(iter(each.values())) if type(each) is dict else each) for each in places)


def _carriers(draft: _Draft, _: int) -> None:
    """Pallets over at least half of the line, for 30 to 80 % of its room."""
    quarter = len(draft.line) // 4
    first, last = draft.whole(0, quarter), len(draft.line) - 1 - draft.whole(0, quarter)
    loops = [_loop(draft, "Pallets", first, last, draft.whole(0, 400))]
    for number in range(draft.trade.kanban_loops):
        first = draft.whole(0, len(draft.line) - 3)
        last = min(first + draft.whole(2, 4), len(draft.line) - 1)
        loops.append(_loop(draft, f"Cards{number}", first, last, 0))
    draft.top_level["carriers"] = loops


def _loop(draft: _Draft, name: str, first: int, last: int, return_time: int) -> Row:
    room = 1 + _room(draft.line[first + 1 : last + 1])
    count = round((draft.trade.filled or draft.rng.uniform(0.3, 0.8)) * room + return_time / 60)
    ends = {"from": draft.line[first]["name"], "to": draft.line[last]["name"]}
    return {"name": name, **ends, "count": max(count, 2), "return_time": return_time}


def _closed(draft: _Draft, _: int) -> None:
    """A ring with pallets for 25 to 75 % of its room."""
    draft.line[0]["buffer"] = draft.whole(1, 15)
    draft.line[-1]["next"] = draft.line[0]["name"]
    filled = draft.trade.filled or draft.rng.uniform(0.25, 0.75)
    draft.top_level["population"] = round(filled * _room(draft.line))


def _stops(draft: _Draft, _: int) -> None:
    """Repairs of any spread, short stops, tool changes, and failures by the clock."""
    for row in draft.line:
        if "mttr" not in row:
            continue
        row |= {"mttr_cv": round(draft.rng.uniform(0.5, 2), 1), "mttr_distribution": "lognormal"}
        row["stops"] = [{"mtbf": draft.whole(900, 3000), "mttr": draft.whole(30, 60)}]
        if draft.rng.random() < 0.6:
            change = {"every_parts": draft.whole(100, 400), "mttr": draft.whole(300, 600)}
            row["stops"].append(change | {"mttr_cv": 0})
        if draft.rng.random() < 0.3:
            row["failure_clock"] = "elapsed"


def _conveyors(draft: _Draft, _: int) -> None:
    for row in draft.some(0.8):
        row |= {"transit_time": draft.whole(20, 90), "transit_per_place": draft.whole(2, 15)}
        row["buffer"] = row["buffer"] or 1


def _batches(draft: _Draft, _: int) -> None:
    """Ovens, with room for anything from half a batch to several."""
    for row in draft.some(0.12):
        if "assembles" not in row and "disassembles" not in row and "machines" not in row:
            batch = draft.whole(2, 10)
            row |= {"batch": batch, "cycle_time": round(row["cycle_time"] * batch, 1)}
            row["buffer"] = draft.whole(batch / 2, 5 * batch)


def _unequal(draft: _Draft, _: int) -> None:
    """Stations of two to four machines, of which one is old and slow."""
    for row in draft.some(0.35):
        if "batch" not in row:
            new, slower = draft.whole(1, 3), draft.rng.uniform(1.2, 2.5)
            row["cycle_time"] = round(row["cycle_time"] * (new + 1 / slower), 1)
            old = {"cycle_time": round(row["cycle_time"] * slower, 1), "availability": 0.85}
            old["mttr"] = row.get("mttr", draft.trade.mttr[1])
            row["machines"] = [*({} for _ in range(new)), old]


def _products(draft: _Draft, _: int) -> None:
    """Two or three products, in lots with long set-ups or mixed with short ones."""
    names, in_lots = ["Left", "Right", "Long"][: draft.whole(2, 3)], draft.rng.random() < 0.75
    largest = draft.trade.largest_lot
    draft.top_level["products"] = {name: draft.whole(largest / 6, largest) for name in names}
    if not in_lots:
        draft.top_level["sequence"] = "random"
    for row in draft.line:
        row["setup_time"] = draft.whole(0, 400 if in_lots else 15)
        if "machines" not in row:
            time = row["cycle_time"]
            row["cycle_time"] = {
                name: round(time * draft.rng.uniform(0.88, 1.12), 1) for name in names
            }


def _parallel(draft: _Draft) -> None:
    for row in draft.some(draft.trade.parallel_share):
        if "machines" not in row and type(row["cycle_time"]) is not dict:
            row["machines"] = draft.whole(2, 4)
            row["cycle_time"] = round(row["cycle_time"] * row["machines"], 1)


def _shift(draft: _Draft, _: int) -> None:
    draft.top_level["shift"] = "Mon-Fri 06:00-14:00, 14:30-22:00"


# How each kind is added, and what share of the stations it puts beside the main line.
KINDS: dict[str, tuple[Callable[[_Draft, int], None], float]] = {
    "merge": (_merge, 0.3),
    "rework loop": (_rework_loop, 0.06),
    "rework": (_rework, 0.08),
    "branches": (_branches, 0.5),
    "dispatch": (_dispatch, 0.5),
    "assembly": (_assembly, 0.5),
    "disassembly": (_disassembly, 0.5),
    "unequal": (_unequal, 0),
    "batches": (_batches, 0),
    "conveyors": (_conveyors, 0),
    "stops": (_stops, 0),
    "products": (_products, 0),
    "carriers": (_carriers, 0),
    "closed": (_closed, 0),
    "shift": (_shift, 0),
}
# A closed plant has no sources, and its parts are neither joined nor taken apart nor scrapped.
_OPEN_ONLY = {"merge", "rework", "assembly", "disassembly", "carriers"}


def random_plant(
    kind: str, rng: np.random.Generator, stations: int | None = None, trade: Trade | None = None
) -> Document:
    """A plant of about that many stations, or of 8 to 50.

    `kind` is one of `KINDS`, several of them joined by "+", "serial" or "mixture".
    """
    stations = stations or round(8 * (50 / 8) ** rng.random())
    chosen = _mixture(rng) if kind == "mixture" else set(kind.split("+")) - {"serial"}
    if unknown := chosen - set(KINDS):
        raise ValueError(f"no such kind of plant: {', '.join(sorted(unknown))}")
    kinds = [name for name in KINDS if name in chosen]
    shares = {name: KINDS[name][1] for name in kinds if KINDS[name][1]}
    beside = {name: max(round(share * stations / len(shares)), 1) for name, share in shares.items()}

    draft = _Draft(rng, rng.uniform(0.2, 1) if rng.random() < 0.5 else 0.0, trade or Trade())
    length = max(stations - sum(beside.values()), 2 + 2 * len(shares))
    draft.line += [draft.station(f"S{number}") for number in range(1, length + 1)]
    for row, after in pairwise([*draft.line, {"name": "exit"}]):
        row["next"] = after["name"]
    del draft.line[0]["buffer"]
    for name in kinds:
        KINDS[name][0](draft, beside.get(name, 0))
    if draft.trade.parallel_share:
        _parallel(draft)
    rows = draft.line + draft.beside
    name = f"{'+'.join(kinds) or 'serial'}-{len(rows)}"
    return {"name": name, "time_unit": "s", "stations": rows, **draft.top_level}


def _mixture(rng: np.random.Generator) -> set[str]:
    chosen = set(rng.choice(list(KINDS), int(rng.integers(2, 5)), replace=False).tolist())
    if "closed" in chosen and chosen & _OPEN_ONLY:
        chosen = chosen - {"closed"} | {"carriers"}
    # Parts from a second source would enter a loop without a carrier.
    return chosen - {"merge"} | {"rework"} if {"merge", "carriers"} <= chosen else chosen
