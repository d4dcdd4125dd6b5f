"""What a table says in its own ways about the flow: routing cells, scrap, and buffers after."""

import math
import re
from collections import Counter
from decimal import Decimal
from typing import Any

from optimizer.model.faults import ModelError, listed, shown
from optimizer.model.quantities import parse_share
from optimizer.model.routing import SHARE_ROUNDING, following_row
from optimizer.model.schema import ALREADY_REPORTED, BUFFER_KEYS
from optimizer.model.tables.columns import Table
from optimizer.model.tables.sheets import Cell, Unreadable, is_empty, label
from optimizer.model.values import EXIT, SCRAP

Entries = dict[str, Any]

_SHARE = r"-?(?:[0-9]++(?:[.,/][0-9]++)?|\.[0-9]++) ?%?"
_END = r" *+(?:[;,|\n]\s*+|\Z)"
_ROUTE_FORMS = [
    re.compile(rf"(?P<name>.{{1,200}}?) ?[:=] *+(?P<share>{_SHARE}){_END}"),
    re.compile(rf"(?P<name>[^;\n]{{1,200}}?) \(?(?P<share>{_SHARE})(?<=%)\)?{_END}"),
    re.compile(rf"(?P<share>{_SHARE})(?<=%) (?:to )?(?P<name>[^;,\n]{{1,200}}){_END}"),
]


class _Names:
    """Station names, found in any letter case as long as that leaves no doubt."""

    def __init__(self, names: list[str]) -> None:
        self.exact = {*names, EXIT, SCRAP}
        counts = Counter(name.casefold() for name in self.exact)
        self.folded = {name.casefold(): name for name in self.exact if counts[name.casefold()] == 1}

    def find(self, text: str) -> str | None:
        return text if text in self.exact else self.folded.get(text.casefold())


def add_routes(table: Table, rows: list[Entries], closed: bool) -> None:
    """Set each row's `next`, from the columns for routing, scrap and yield."""
    names = [table.name(line) for line in table.lines]
    known = _Names(names)
    for index, (line, row) in enumerate(zip(table.lines, rows, strict=True)):
        key = "next"
        try:
            if "next" in table.columns:
                row["next"] = _read_routes(line.cells.get(table.columns[key].position, ""), known)
            key = "scrap" if row.get("scrap") is not None else "yield"
            following = following_row(index, len(rows), closed)
            _add_scrap(row, EXIT if following is None else names[following])
        except ModelError as error:
            row["next"] = table.refuse(line, key, str(error))
        row.pop("scrap", None)
        row.pop("yield", None)


def _read_routes(cell: Cell, names: _Names) -> str | dict[str, str] | None:
    if isinstance(cell, Unreadable):
        raise ModelError(cell.cause)
    if name := names.find(label(cell)):
        return name
    if is_empty(cell):
        return None
    text = re.sub(r"^\{(.*)\}$", r"\1", cell).strip() if isinstance(cell, str) else label(cell)
    for form in _ROUTE_FORMS:
        routes, start = [], 0
        while route := form.match(text, start):
            routes.append(route)
            start = route.end()
        if start == len(text):
            return _shares(routes, names)
    if re.search("[:;%]", text):
        raise ModelError(
            f"cannot read {shown(text)}. Write a station's name, or shares such as "
            "'Fix: 5%; scrap: 2%; exit: 93%'."
        )
    return label(cell)


def _shares(routes: list[re.Match[str]], names: _Names) -> dict[str, str]:
    shares = {}
    for route in routes:
        typed = route["name"].strip()
        name = names.find(typed) or names.find(typed.strip("\"'")) or typed
        if name in shares:
            raise ModelError(f"{shown(name)} is given twice. Keep one.")
        shares[name] = route["share"].replace(",", ".").replace(" ", "")
    return shares


def _add_scrap(row: Entries, following: str) -> None:
    lost, good, onward = row.get("scrap"), row.get("yield"), row.get("next") or following
    if ALREADY_REPORTED in (lost, good, onward) or (lost is None and good is None):
        return
    scrap = 1 - _exact(good) if lost is None else _exact(lost)
    if good is not None and abs(1 - _exact(good) - scrap) > SHARE_ROUNDING:
        raise ModelError("scrap and yield do not sum to 100%. Keep one of the two columns.")
    if not scrap:
        return
    given = {onward: "1"} if isinstance(onward, str) else onward
    shares = {name: _exact(share) for name, share in given.items()}
    if SCRAP in shares:
        if shares[SCRAP] != scrap:
            raise ModelError("the routing gives another share of scrap. Keep one of the two.")
        return
    # Shares that already leave room for the scrap are taken as they are.
    total = float(sum(shares.values()))
    rest = 1 - scrap if math.isclose(total, 1, abs_tol=SHARE_ROUNDING) else 1
    row["next"] = {name: float(share * rest) for name, share in shares.items()}
    row["next"][SCRAP] = float(scrap)


def _exact(share: object) -> Decimal:
    return Decimal(repr(parse_share(share)))


def place_buffers(
    table: Table, rows: list[Entries], cells: list[dict[str | None, str]], closed: bool
) -> None:
    """Move what is said about a buffer after a station to the station that the buffer feeds."""
    sides = {key: table.columns[key].side for key in BUFFER_KEYS if key in table.columns}
    # Bounds and prices describe the same buffer as the column that names a side.
    usual = sides.get("buffer") or next(filter(None, sides.values()), "")
    if not usual:
        _check_side_is_plain(table, rows)
    keys = [key for key, side in sides.items() if (side or usual) == "after"]
    after = [{key: row.pop(key) for key in keys if row.get(key) is not None} for row in rows]
    positions = {table.name(line): index for index, line in enumerate(table.lines)}
    givers: dict[int, int] = {}
    for index, (line, values) in enumerate(zip(table.lines, after, strict=True)):
        fed = _fed_rows(rows, index, positions, closed) if values else None
        if fed is None:
            continue
        key = next(iter(values))
        if not fed:
            if values.get("buffer"):
                table.warn(f"{table.place(line, 'buffer')} is not used: no station follows it.")
        elif len(fed) > 1 or fed[0] in givers:
            others = fed if len(fed) > 1 else [givers[fed[0]]]
            names = listed([table.name(table.lines[other]) for other in others])
            cause = (
                f"parts go on to {names}"
                if len(fed) > 1
                else f"{names} also has a buffer after it that feeds the same station"
            )
            table.refuse(
                line,
                key,
                f"{cause}, but a buffer belongs to the one station that it feeds. "
                "Give each station's buffer in a column 'Buffer before'.",
            )
        else:
            givers[fed[0]] = index
            rows[fed[0]].update(values)
            cells[fed[0]].update({key: table.place(line, key) for key in values})


def _fed_rows(
    rows: list[Entries], index: int, positions: dict[str, int], closed: bool
) -> list[int] | None:
    onward = rows[index].get("next")
    if onward is ALREADY_REPORTED:
        return None
    if onward is None:
        following = following_row(index, len(rows), closed)
        return [] if following is None else [following]
    names = [onward] if isinstance(onward, str) else onward
    return [positions[name] for name in names if positions.get(name, index) != index]


def _check_side_is_plain(table: Table, rows: list[Entries]) -> None:
    first, last = rows[0].get("buffer"), rows[-1].get("buffer")
    if first is not None and last is None:
        rows[0]["buffer"] = table.refuse(
            table.lines[0],
            "buffer",
            "the column is filled in the first row and empty in the last, as if each buffer came "
            "after its station. Head it 'Buffer after' if so, and otherwise 'Buffer before'.",
        )
