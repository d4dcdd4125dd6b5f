"""What a column's header means, and which line of a sheet holds the headers."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from optimizer.model.faults import nearest
from optimizer.model.quantities import PARTS, PER_HOUR, TIME_UNITS
from optimizer.model.schema import BUFFER_KEYS
from optimizer.model.tables.sheets import Line, label

LINES_SEARCHED = 100
TIME_KEYS = ("cycle_time", "mtbf", "mttr", "deviation")
RATE_KEYS = ("rate", "arrival_rate", "holding_cost")
SHARE_KEYS = ("availability", "scrap", "yield", "cv")
CURRENCY = r"(?:[$€£¥₹]|\b(?:usd|eur|gbp|chf|sek|jpy|cny|inr|kr)\b)"

# Of two columns that could hold the names, the one whose spelling comes first here is used.
_SPELLINGS = {
    "name": "name, station name, machine name, workstation name, operation name, process name, "
    "station, workstation, machine, operation, process, process step, work center, work centre, "
    "equipment, resource, stage, step, station id, machine id, station no, station number, "
    "machine no, machine number, op, id",
    "cycle_time": "cycle time, cycle, ct, time per part, time per piece, time per unit, "
    "processing time, process time, service time, operation time, machine cycle time, "
    "station cycle time, cycle time per part, machining time, time",
    "rate": "rate, service rate, processing rate, production rate",
    "cv": "cv, coefficient of variation, cycle time cv, cv cycle time, coeff of variation",
    "deviation": "std dev, std, sd, stdev, standard deviation, std deviation, sigma, σ, "
    "cycle time std dev, cycle time sd, cycle time std, cycle time stdev, std dev cycle time",
    "distribution": "distribution, dist, cycle time distribution",
    "machines": "machines, number of machines, no of machines, no machines, num machines, "
    "n machines, machine count, parallel machines, machines in parallel, parallel, servers, "
    "number of servers",
    "mtbf": "mtbf, mttf, time between failures, time between failure, time to failure",
    "mttr": "mttr, time to repair, repair time",
    "availability": "availability, avail, technical availability, machine availability, uptime",
    "buffer": "buffer, buffers, buffer size, buffer capacity, buffer places, buffer slots, "
    "current buffer, waiting places, queue size",
    "min_buffer": "min buffer, minimum buffer, buffer min, min buffer size, minimum buffer size",
    "max_buffer": "max buffer, maximum buffer, buffer max, max buffer size, maximum buffer size",
    "buffer_step": "buffer step, buffer increment",
    "buffer_cost": "buffer cost, cost per place, cost per slot, cost per buffer place, "
    "buffer cost per place, place cost",
    "holding_cost": "holding cost, holding cost per part, inventory cost",
    "next": "next, next station, next stations, next machine, routing, route, routes, successor, "
    "successors, goes to, destination",
    "arrival_rate": "arrival rate, arrivals",
    "scrap": "scrap, scrap rate, scrap share, scrap ratio, reject rate, rejects, defect rate",
    "yield": "yield",
    "capacity": "capacity, station capacity",
}
_SIDES = {
    "before": r"\b(?:before|in front(?: of)?|upstream|input)\b(?: station| machine)?|^in\b|\bin$",
    "after": r"\b(?:after|behind|downstream|output|out)\b(?: station| machine)?",
}
_KEYS = {
    spelling.replace(" ", ""): key
    for key, spellings in _SPELLINGS.items()
    for spelling in spellings.split(", ")
}
_RANKS = {spelling: rank for rank, spelling in enumerate(_KEYS)}
_CLOCKS = {"mm ss": "mm:ss", "m ss": "mm:ss", "min sec": "mm:ss", "hh mm": "h:mm", "h mm": "h:mm"}


class Meaning(NamedTuple):
    key: str
    unit: str | None = ""
    """Such as "min", "/h", "%" or "mm:ss". None if the header has one that is not understood."""
    side: str = ""
    """Of a buffer: "before" or "after" its station, if the header says."""
    rank: int = 0


@lru_cache(maxsize=1024)
def meaning(header: str) -> Meaning | None:
    if len(header) > 100:
        return None
    header = unicodedata.normalize("NFKC", header)
    # Splitting at capitals finds the unit in "CycleTimeSec", but garbles "mTtR (mIn)".
    return _meaning(header.lower()) or _meaning(re.sub("(?<=[a-z])(?=[A-Z])", " ", header).lower())


def _meaning(header: str) -> Meaning | None:
    bracketed = re.fullmatch(r"([^(\[]+)[(\[](.*)[)\]]\W*", header)
    # "Buffer (min)" could be minutes, so it must not pass as "Buffer min".
    if not (bracketed and bracketed[2].strip() in TIME_UNITS):
        words = _words(header)
        for end in range(len(words), 0, -1):
            found = _named(words[:end])
            if found and (unit := read_unit(found.key, " ".join(words[end:]))) is not None:
                return found._replace(unit=unit)
        if re.fullmatch(f"{PARTS} per .+|{PER_HOUR}", " ".join(words)):
            return Meaning("rate", unit) if (unit := read_unit("rate", header)) else None
    if bracketed and (found := _meaning(bracketed[1])):
        remark = meaning(bracketed[2])
        if found.key in ("name", "next", "distribution") or (remark and remark.key == found.key):
            return found._replace(unit=found.unit or (remark.unit if remark else ""))
        return found._replace(unit=read_unit(found.key, bracketed[2]))
    return None


def _words(text: str) -> list[str]:
    text = re.sub(CURRENCY, " ", text.replace("c/t", "ct").replace("_", " ")).replace("/", " per ")
    return re.findall(r"[^\W_]+|%", text)


def _named(words: list[str]) -> Meaning | None:
    words = [word for word in words if word not in ("avg", "average", "mean")]
    if (spelling := "".join(words)) in _KEYS:
        return Meaning(_KEYS[spelling], rank=_RANKS[spelling])
    for side, pattern in _SIDES.items() if "buffer" in spelling else ():
        spelling = re.sub(pattern, "", " ".join(words)).replace(" ", "")
        if _KEYS.get(spelling) in BUFFER_KEYS:
            return Meaning(_KEYS[spelling], side=side, rank=_RANKS[spelling])
    return None


def read_unit(key: str, text: str) -> str | None:
    """The unit that this text gives a column: "" for none, and None if it makes no sense."""
    text = " ".join(_words(text.lower())).removeprefix("in ")
    if key in TIME_KEYS:
        # "Time/s" is the scientist's way to write "Time (s)".
        text = re.sub(f" ?per (?:{PARTS}|cycle)$", "", text).removeprefix("per ")
        if text in ("", "h mm ss", "hh mm ss"):
            return ""
        return text if text in TIME_UNITS else _CLOCKS.get(text)
    if key in RATE_KEYS and text:
        text = re.sub(PER_HOUR, "per h", text)
        period = re.fullmatch(rf"(?:1 |(?:per )?{PARTS} )?per (\w+)", text)
        return f"/{period[1]}" if period and period[1] in TIME_UNITS else None
    if key in SHARE_KEYS and text in ("%", "pct", "percent", "percentage"):
        return "%"
    if key in SHARE_KEYS and text in ("fraction", "share", "ratio", "0 1"):
        return ""
    counted = f"(?:per )?(?:{PARTS}|places?|slots?|pallets?|count|qty|number|no|n|today|current)"
    is_count = key in (*BUFFER_KEYS, "machines") and re.fullmatch(counted, text)
    return "" if is_count or not text else None


def similar_header(header: str) -> str | None:
    spellings = [spelling for text in _SPELLINGS.values() for spelling in text.split(", ")]
    return nearest(" ".join(_words(re.split(r"[(\[]", header.lower())[0])), spellings, cutoff=0.72)


class Header(NamedTuple):
    line: Line
    keys: frozenset[str]

    @property
    def is_complete(self) -> bool:
        return "name" in self.keys and not self.keys.isdisjoint({"cycle_time", "rate"})

    @property
    def score(self) -> tuple[bool, int]:
        return self.is_complete, len(self.keys)


def find_header(lines: Iterable[Line]) -> Header | None:
    """The first line that heads a whole table, or else the one that comes nearest."""
    best = None
    for line in islice(lines, LINES_SEARCHED):
        meanings = (meaning(label(cell)) for cell in islice(line.cells.values(), 200))
        header = Header(line, frozenset(found.key for found in meanings if found))
        if header.is_complete:
            return header
        if header.keys and (best is None or header.score > best.score):
            best = header
    return best
