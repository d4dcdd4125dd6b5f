"""A model's document as a form: a field for each value, to be changed as one would in its file."""

import json
from itertools import chain
from typing import Any, NamedTuple
from urllib.parse import quote

from evaluators.errors import BufoptError
from optimizer.model import Model
from optimizer.model.plain import Unquoted, plain_document
from optimizer.ui.places import (
    Document,
    Place,
    aligned,
    is_quantity,
    leaves,
    split,
    value_at,
    with_value,
)

_TITLES = {
    "cv": "cv (spread over mean)",
    "mtbf": "MTBF",
    "mttr": "MTTR",
    "mtbf_cv": "MTBF cv",
    "mttr_cv": "MTTR cv",
    "mtbf_distribution": "MTBF distribution",
    "mttr_distribution": "MTTR distribution",
    "buffer_cost": "Price of a place",
    "min_buffer": "Fewest places",
    "max_buffer": "Most places",
    "machine_cost": "Price of a machine",
    "min_machines": "Fewest machines",
    "max_machines": "Most machines",
    "setup_time": "Set-up time",
    "next": "Share to",
}
_TIMES = {
    "cycle_time",
    "mtbf",
    "mttr",
    "setup_time",
    "transit_time",
    "transit_per_place",
    "return_time",
}
_COUNTS = {"buffer", "machines", "population", "count", "size", "batch"}
_WORDS = ("distribution", "shift", "dispatch", "failure_clock", "blocking", "sequence", "currency")
_PRICES = ["buffer_cost", "min_buffer", "max_buffer", "machine_cost", "max_machines"]
_DEFAULTS = {"machines": "1", "buffer_cost": "1", "min_buffer": "0", "batch": "1"}
# More rows than this would slow every keystroke.
_ROWS_ON_A_PAGE = 50


class Field(NamedTuple):
    place: Place
    label: str
    text: str
    unit: str
    """In which a bare number is taken."""
    default: str
    style: str
    """"whole", "words" or "number"."""
    was: str | None
    """What the file has, if that is something else."""

    @property
    def whole_text(self) -> str:
        return self.text and f"{self.text} {self.unit}".strip()

    @property
    def arguments(self) -> str:
        return json.dumps({"place": self.place})

    @property
    def id(self) -> str:
        return f"field-{'.'.join(quote(str(step), safe='') for step in self.place)}"


class Form:
    def __init__(self, model: Model, opened: Document, document: Document) -> None:
        """`model` is that of the `opened` document, since the other may have faults."""
        self._model, self._opened, self._document = model, aligned(opened, document), document
        given = {key for row in opened["stations"] for key in row}
        speeds = [key for key in ("cycle_time", "rate") if key in given]
        failures = [key for key in ("mtbf", "availability") if key in given] or ["mtbf"]
        self.columns = ["buffer", "machines", *speeds, *failures, "mttr"]
        self.titles = ["Buffer before", *map(_title, self.columns[1:])]

    def rows_around(self, station: int) -> range:
        first = station - station % _ROWS_ON_A_PAGE
        return range(first, min(first + _ROWS_ON_A_PAGE, len(self._model.plant)))

    def cells(self, station: int) -> list[list[Field]]:
        """By column: no field where it does not apply, and several by feeder or product."""
        return [list(map(self.field, self._cell(station, key))) for key in self.columns]

    def details(self, station: int) -> list[Field]:
        """The station's other values."""
        base = ("stations", station)
        taken = {place for key in self.columns for place in self._cell(station, key)}
        taken |= {field.place for field in self.prices(station)}
        places = dict.fromkeys([(*base, "cv"), *self._places_under(base)])
        return [self.field(place) for place in places if place not in taken]

    def prices(self, station: int) -> list[Field]:
        is_source = self._model.plant.is_source[station]
        keys = (key for key in _PRICES if not (is_source and "buffer" in key))
        bases = (("stations", station, key) for key in keys)
        return [self.field(place) for base in bases for place in self._places_under(base) or [base]]

    def plant_wide(self) -> list[Field]:
        return list(map(self.field, self._places_under(())))

    def changes(self) -> list[Field]:
        rows = range(len(self._opened["stations"]))
        differing = (at for at in rows if self._row(at) != self._document["stations"][at])
        places = [place for at in differing for place in self._places_under(("stations", at))]
        fields = [*self.plant_wide(), *map(self.field, places)]
        return [field for field in fields if field.was is not None]

    def with_text(self, place: Place, text: str) -> dict[str, Any]:
        """The document with one value changed. A bare number keeps the unit that the file has
        there, and an empty text removes the value."""
        if place not in [field.place for field in self._fields_near(place)]:
            raise BufoptError("the model has no such value.")
        text, before = text.strip(), value_at(self._opened, place)
        if is_quantity(text) and not split(text)[1]:
            text += self._own_unit(place)
        value = plain_document({"value": Unquoted(text)})["value"]
        if text == "".join(split(before)):
            value = before  # Which may have more digits than its field shows.
        return with_value(self._document, place, value if text else None)

    def field(self, place: Place) -> Field:
        value, before = value_at(self._document, place), value_at(self._opened, place)
        steps = place[2:] if place[0] == "stations" else place
        # A value by feeder or by product is of the kind of the key above it.
        key = str(steps[-2] if steps[1:] and steps[-2] in _TIMES | _COUNTS else steps[-1])
        (number, unit), own_unit = split(value), self._own_unit(place)
        shown_unit = own_unit.strip() or self._bare_unit(key)
        if value is not None and (unit != own_unit or not is_quantity(number)):
            number, shown_unit = number + unit, ""
        is_text = key.endswith(_WORDS) or not is_quantity(split(before or 0)[0])
        style = "whole" if key in _COUNTS else "words" if is_text else "number"
        was = None if value == before else "".join(split(before)) or "empty"
        return Field(
            place, self._label(place), number, shown_unit, self._default(place), style, was
        )

    def _fields_near(self, place: Place) -> list[Field]:
        at = place[1] if place[:1] == ("stations",) and place[1:] else None
        if not isinstance(at, int) or at not in range(len(self._model.plant)):
            return self.plant_wide()
        return [*chain(*self.cells(at)), *self.details(at), *self.prices(at)]

    def _row(self, station: int) -> Document:
        row: Document = self._opened["stations"][station]
        return row

    def _cell(self, station: int, key: str) -> list[Place]:
        plant, row, base = self._model.plant, self._row(station), ("stations", station, key)
        if key == "buffer" and plant.stations[station].assembles:
            return [(*base, plant.stations[f].name) for f, _ in plant.stations[station].assembles]
        instead = {"cycle_time": "rate", "rate": "cycle_time", "mtbf": "availability"}
        if isinstance(row.get(key), list) or (key == "buffer" and plant.is_source[station]):
            return []
        if key not in row and (
            instead.get(key) in row or (key == "availability" and "mtbf" in row)
        ):
            return []
        return self._places_under(base) or [base]

    def _places_under(self, base: Place) -> list[Place]:
        """Those of the file too, so that a field stays when it is emptied."""
        places = [
            place
            for place in leaves(value_at(self._opened, base), base)
            if isinstance(value_at(self._document, place[:-1]), dict | list)
            and not isinstance(value_at(self._document, place), dict | list)
        ]
        return list(dict.fromkeys([*places, *leaves(value_at(self._document, base), base)]))

    def _own_unit(self, place: Place) -> str:
        before = value_at(self._opened, place)
        return "%" if before is None and place[-1] == "availability" else split(before)[1]

    def _bare_unit(self, key: str) -> str:
        unit = self._model.time_unit or ""
        return unit if key in _TIMES else f"/{unit}" if unit and key.endswith("rate") else ""

    def _default(self, place: Place) -> str:
        if place[0] != "stations" or value_at(self._document, place) is not None:
            return ""
        plant, station = self._model.plant, int(place[1])
        if place[2] == "cv":
            return f"{plant.stations[station].machine.cycle_times[0].cv:.3g}"
        if place[2] == "buffer" and value_at(self._opened, place) is None:
            feeder = place[3] if place[3:] else None
            for at, buffer in enumerate(plant.buffers):
                name = None if buffer.feeder is None else plant.stations[buffer.feeder].name
                if (buffer.station, name) == (station, feeder):
                    return str(self._model.today[at])
        return _DEFAULTS.get(str(place[2]), "")

    def _label(self, place: Place) -> str:
        """Such as "Jam: MTTR". An entry of a list goes by its name, or else by its number."""
        words = []
        for depth in range(2 if place[0] == "stations" else 0, len(place)):
            step, entry = place[depth], value_at(self._opened, place[: depth + 1])
            if isinstance(step, str):
                words.append(_title(step) if step.islower() else step)
            elif isinstance(entry, dict) and "name" in entry:
                words[-1] = str(entry["name"])
            else:
                words[-1] += f" {step + 1}"
        return ": ".join(words)


def _title(key: str) -> str:
    return _TITLES.get(key) or key.replace("_", " ").capitalize()
