"""Where parts go: routing cells, assemblies, scrap, and rows that are no machines."""

import math
import re
from collections import Counter
from typing import Any

from optimizer.model.faults import ModelError, shown
from optimizer.model.plant.routing import SHARE_ROUNDING, following_row
from optimizer.model.schema import ALREADY_REPORTED
from optimizer.model.tables.layout.vocabulary import says
from optimizer.model.tables.plant.losses import exact_share
from optimizer.model.tables.sheets import is_empty, label
from optimizer.model.tables.table import Row, Table
from optimizer.model.tables.values.compound import read_bracketed, read_counts, split_names
from optimizer.model.values import EXIT, SCRAP

_SHARE = r"-?(?:[0-9]++(?:[.,/][0-9]++)?|\.[0-9]++) ?%?"
_END = r" *+(?:[;,|\n]\s*+|\Z)"
_ROUTE_FORMS = [
    re.compile(rf"(?P<name>.{{1,200}}?) ?[:=] *+(?P<share>{_SHARE}){_END}"),
    re.compile(rf"(?P<name>[^;\n]{{1,200}}?) \(?(?P<share>{_SHARE})(?<=%)\)?{_END}"),
    re.compile(rf"(?P<share>{_SHARE})(?<=%) (?:to )?(?P<name>[^;,\n]{{1,200}}){_END}"),
]


class Names:
    """Station names, found in any letter case or by another column, if that leaves no doubt."""

    def __init__(self, table: Table, rows: list[Row]) -> None:
        self.exact = {*(row.name for row in rows), EXIT, SCRAP}
        others = {
            (label(row.line.cells.get(column.position)), row.name)
            for row in rows
            for column in table.names
        }
        self.folded: dict[str, str] = {}
        for pairs in others, {(name, name) for name in self.exact}:
            counts = Counter(text.casefold() for text, _ in pairs)
            self.folded |= {t.casefold(): name for t, name in pairs if counts[t.casefold()] == 1}

    def find(self, text: str) -> str | None:
        if text in self.exact:
            return text
        ends = (end for end in (EXIT, SCRAP) if says(text, end))
        return self.folded.get(text.casefold()) or next(ends, None)

    def __contains__(self, text: object) -> bool:
        return bool(self.find(str(text)))

    def spelled(self, value: Any) -> Any:
        """A name, a list of names or values by name, with the names as the stations have them."""
        if isinstance(value, dict):
            return {self.spelled(name): each for name, each in value.items()}
        if isinstance(value, list):
            return [self.spelled(name) for name in value]
        return value if value is ALREADY_REPORTED else self.find(str(value)) or str(value)


class Flow:
    """The rows of a table, among which may be buffers, a source and an exit."""

    def __init__(self, table: Table, rows: list[Row], closed: bool) -> None:
        self.table, self.rows, self.closed = table, rows, closed
        self.names = Names(table, rows)
        self.stores = [table.stores.get(row.line.number) for row in rows]
        self.stations = [row for row, store in zip(rows, self.stores, strict=True) if not store]
        # A buffer is often named after its station.
        self.index = {row.name: index for index, row in enumerate(rows)} | {
            row.name: index for index, row in enumerate(rows) if not self.stores[index]
        }
        self._assembler: dict[str, str] = {}
        self._written: list[Any] = []
        """Where each row sends its parts as the table has it, which may be to a buffer's row."""

    def route(self) -> None:
        """Set each station's `next`, from the columns for routing, scrap and yield."""
        for row in self.rows:
            for key in row.values.keys() & {"next", "assembles", "disassembles"}:
                self._read(row, key)
        for row in self.stations:
            if isinstance(feeders := row.values.get("assembles"), list | dict):
                self._assembler |= dict.fromkeys(feeders, row.name)
        self._written = [self._target(index) for index in range(len(self.rows))]
        for position, row in enumerate(self.stations):
            onward = self.onward(self.index[row.name])
            following = following_row(position, len(self.stations), self.closed)
            default = EXIT if following is None else self.stations[following].name
            default = self._assembler.get(row.name, default)
            if "disassembles" in row.values and "next" not in row.values:
                row.values["disassembles"] = onward
            elif "next" in row.values or onward != default:
                row.values["next"] = onward
            key = "scrap" if "scrap" in row.values else "yield"
            try:
                _add_scrap(row, onward)
            except ModelError as error:
                row.values["next"] = self.table.refuse(row.line, key, str(error))

    def _read(self, row: Row, key: str) -> None:
        text = row.values[key]
        try:
            if text is ALREADY_REPORTED:
                return
            if text not in self.names and is_empty(text):
                del row.values[key]
            else:
                value = (
                    _read_routes(text, self.names)
                    if key == "next"
                    else read_names(text, key, self.names)
                )
                row.values[key] = self.names.spelled(value)
        except ModelError as error:
            row.values[key] = self.table.refuse(row.line, key, str(error))

    def _target(self, index: int) -> Any:
        """Names as in the cell, or else the index of the following row."""
        values = self.rows[index].values
        if "next" in values or "disassembles" in values:
            return values.get("next", values.get("disassembles"))
        following = following_row(index, len(self.rows), self.closed)
        if following is None or self.stores[following] != "buffer":
            above = index
            while above and self.stores[above]:
                above -= 1
            return self._assembler.get(
                self.rows[above].name, EXIT if following is None else following
            )
        return following

    def steps(self, index: int) -> list[int]:
        """The rows that a row sends parts to."""
        written = self._written[index]
        if isinstance(written, int) or written is ALREADY_REPORTED:
            return [written] if isinstance(written, int) else []
        names = [written] if isinstance(written, str) else written
        return [self.index[name] for name in names if name in self.index]

    def onward(self, index: int) -> Any:
        """Where a row sends its parts, with every buffer replaced by the station that it feeds."""
        written = self._written[index]
        if isinstance(written, dict):
            by_station = {self._station(name): share for name, share in written.items()}
            return by_station if len(by_station) == len(written) else written
        if isinstance(written, list):
            return [self._station(name) for name in written]
        return self._station(written)

    def _station(self, target: Any) -> Any:
        for _ in self.rows:
            index = target if isinstance(target, int) else self.index.get(target)
            if index is None or not self.stores[index]:
                return target if index is None else self.rows[index].name
            if self.stores[index] == "exit":
                return EXIT
            target = self._written[index]
            if isinstance(target, list | dict):
                break
        message = "a buffer feeds one station, and this one does not. Name that under 'Next'."
        self.table.findings.report(self.table.sheet.place(self.rows[index or 0].line), message)
        return ALREADY_REPORTED


def read_names(text: str, key: str, names: Names) -> Any:
    """Stations, perhaps with a count for each."""
    if text not in names and text.startswith(("[", "{")):
        return read_bracketed(text, key)
    return read_counts(text, names)


def _read_routes(cell: str, names: Names) -> Any:
    if label(cell) in names:
        return label(cell)
    if cell.startswith("["):
        return read_bracketed(cell, "next")
    text = re.sub(r"^\{(.*)\}$", r"\1", cell).strip()
    for form in _ROUTE_FORMS:
        routes, start = [], 0
        while route := form.match(text, start):
            routes.append(route)
            start = route.end()
        if routes and start == len(text):
            return _shares(routes, names)
    if re.search("[:%]", text):
        raise ModelError(
            f"cannot read {shown(text)}. Write a station's name, several to choose from as in "
            "'A; B', or shares such as 'Fix: 5%; scrap: 2%; exit: 93%'."
        )
    choices = split_names(text, names)
    return choices if len(choices) > 1 else label(cell)


def _shares(routes: list[re.Match[str]], names: Names) -> dict[str, str]:
    shares = {}
    for route in routes:
        typed = route["name"].strip()
        name = names.find(typed) or names.find(typed.strip("\"'")) or typed
        if name in shares:
            raise ModelError(f"{shown(name)} is given twice. Keep one.")
        shares[name] = route["share"].replace(",", ".").replace(" ", "")
    return shares


def _add_scrap(row: Row, onward: Any) -> None:
    lost, good = row.values.pop("scrap", None), row.values.pop("yield", None)
    if ALREADY_REPORTED in (lost, good, onward) or (lost is None and good is None):
        return
    row.places.setdefault("next", row.places["yield" if lost is None else "scrap"])
    scrap = 1 - exact_share(good) if lost is None else exact_share(lost)
    if good is not None and abs(1 - exact_share(good) - scrap) > SHARE_ROUNDING:
        raise ModelError("scrap and yield do not sum to 100%. Keep one of the two columns.")
    if not scrap:
        return
    if isinstance(onward, list) or "disassembles" in row.values:
        raise ModelError(
            "a station that chooses among several, or takes parts apart, cannot scrap too. "
            "Give the scrap at the station before or after it."
        )
    given = {onward: "1"} if isinstance(onward, str) else onward
    shares = {name: exact_share(share) for name, share in given.items()}
    if SCRAP in shares:
        if shares[SCRAP] != scrap:
            raise ModelError("the routing gives another share of scrap. Keep one of the two.")
        return
    # Shares that already leave room for the scrap are taken as they are.
    total = float(sum(shares.values()))
    rest = 1 - scrap if math.isclose(total, 1, abs_tol=SHARE_ROUNDING) else 1
    row.values["next"] = {name: float(share * rest) for name, share in shares.items()}
    row.values["next"][SCRAP] = float(scrap)
