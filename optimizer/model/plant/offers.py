"""Machines and upgrades that can be bought, and the plant that has them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any, NamedTuple

from evaluators.plant.definition import Plant
from evaluators.plant.stations import UNLIMITED, Station
from optimizer.model.decisions import Decision, Kind
from optimizer.model.faults import Faults, ModelError, Report, listed, shown
from optimizer.model.plant.choices import Choice
from optimizer.model.plant.overrides import overridden
from optimizer.model.plant.routing import Layout, routed
from optimizer.model.plant.stations import Shared, unrouted_station
from optimizer.model.schema import (
    CONVEYOR_KEYS,
    MACHINE_KEYS,
    Entries,
    Row,
    StationKeys,
    UpgradeKeys,
    keys_of,
    read_keys,
)
from optimizer.model.values import name_in

_UPGRADABLE = (
    *MACHINE_KEYS,
    *CONVEYOR_KEYS,
    *("batch", "machines", "shift", "next", "dispatch", "arrival_rate", "arrival_cv"),
)
_SAME_THING = {"rate": "cycle_time", "availability": "mtbf"}
# Plants are small, but each holds on to what the methods have derived from it.
_PLANTS_KEPT = 512


class Offer(NamedTuple):
    station: int
    changes: Entries | None
    """What an upgrade overrides. None: the offer is the number of machines."""


@dataclass
class Offers:
    """A model's `Equipment`."""

    plant: Plant
    entries: Sequence[Mapping[str, Any]]
    time_unit: str | None
    shared: Shared
    layout: Layout
    offers: list[Offer] = field(default_factory=list)
    """For each decision that follows those of the plant."""
    _stations: dict[tuple[tuple[int, int], ...], Station] = field(default_factory=dict)
    _plants: dict[tuple[int, ...], Plant] = field(default_factory=dict)

    def plant_with(self, levels: tuple[int, ...]) -> Plant:
        plant = self._plants.pop(levels, None) or self._build(levels)
        self._plants[levels] = plant
        if len(self._plants) > _PLANTS_KEPT:
            del self._plants[next(iter(self._plants))]
        return plant

    def entry_with(self, index: int, bought: Sequence[tuple[int, int]]) -> Entries:
        """A station's keys, after buying these (offer, level)."""
        entry = dict(self.entries[index])
        for at, level in bought:
            if (changes := self.offers[at].changes) is not None:
                entry = overridden(entry, changes, self.time_unit)
            elif isinstance(machines := entry.get("machines"), list):
                entry["machines"] = [*machines, *[{}] * level][:level]
            else:
                entry["machines"] = level
        return entry

    def row_with(self, bought: Sequence[tuple[int, int]], report: Report) -> Row:
        entry = self.entry_with(self.offers[bought[0][0]].station, bought)
        return read_keys(StationKeys, entry, self.time_unit, Faults(), report)

    def station_of(self, row: Row, index: int) -> Station | None:
        return routed(unrouted_station(row, self.shared), row, index, self.layout)

    def purchases(self, levels: Sequence[int]) -> dict[int, tuple[tuple[int, int], ...]]:
        """By station, the (offer, level) that differ from today."""
        bought: dict[int, tuple[tuple[int, int], ...]] = {}
        for at, (offer, level) in enumerate(zip(self.offers, levels, strict=True)):
            today = self.plant.stations[offer.station].machines if offer.changes is None else 0
            if level != today:
                bought[offer.station] = (*bought.get(offer.station, ()), (at, level))
        return bought

    def _build(self, levels: tuple[int, ...]) -> Plant:
        stations = list(self.plant.stations)
        purchases = self.purchases(levels)
        for index, bought in purchases.items():
            if bought not in self._stations:
                faults = Faults()
                row = self.row_with(bought, faults.at_station(index, stations[index].name))
                station = self.station_of(row, index)
                faults.raise_any()
                self._stations[bought] = station or stations[index]
            stations[index] = self._stations[bought]
        return replace(self.plant, stations=tuple(stations)) if purchases else self.plant


def read_offers(
    offers: Offers, rows: Sequence[Row], check: Callable[[Plant, int, Row], None]
) -> list[Choice]:
    """Fill `offers`. `check` gets the plant with each alone, and the station that it changes."""
    found = [each for index, row in enumerate(rows) for each in _machines(row, index, offers.plant)]
    found += [each for index, row in enumerate(rows) for each in _upgrades(row, index)]
    offers.offers = [offer for offer, _, _ in found]
    for at, (offer, (decision, today), report) in enumerate(found):
        for level in {decision.low, decision.high or 0} - {today}:
            row = offers.row_with([(at, level)], report)
            if station := offers.station_of(row, offer.station):
                stations = list(offers.plant.stations)
                stations[offer.station] = station
                check(replace(offers.plant, stations=tuple(stations)), offer.station, row)
    excluded: dict[int, list[int]] = {}
    for index in {offer.station for offer in offers.offers}:
        own = [at for at, offer in enumerate(offers.offers) if offer.station == index]
        for one, other in combinations([at for at in own if offers.offers[at].changes], 2):
            if _exclude_each_other(offers, one, other):
                excluded.setdefault(one, []).append(other + offers.plant.decision_count)
                excluded.setdefault(other, []).append(one + offers.plant.decision_count)
    return [
        Choice(replace(decision, excludes=tuple(excluded.get(at, ()))), today)
        for at, (_, (decision, today), _) in enumerate(found)
    ]


def doubtful_offers(rows: Sequence[Row]) -> list[str]:
    """Offers that probably do not do what was meant."""
    notes = []
    fixed = [row for row in rows if row.given.isdisjoint({"min_machines", "max_machines"})]
    if names := [row.keys.name or "" for row in fixed if row.keys.machine_cost]:
        notes.append(f"machine_cost is unused at {listed(names)}: give a max_machines too.")
    for row in rows:
        for upgrade in row.keys.upgrades:
            keeps_availability = not {"mtbf", "availability"} & upgrade.keys()
            if "mttr" in upgrade and keeps_availability and row.keys.mtbf is None:
                notes.append(
                    f"The upgrade {shown(name_in(upgrade))} changes the mttr of {row.keys.name!r}, "
                    "whose availability stays as given, so its stops only become more frequent or "
                    "rarer. If they should come as often as before, give the station's mtbf."
                )
    return notes


def _machines(row: Row, index: int, plant: Plant) -> Iterator[tuple[Offer, Choice, Report]]:
    keys, today = row.keys, plant.stations[index].machines
    if keys.min_machines is None and keys.max_machines is None:
        return
    key = "max_machines" if keys.max_machines else "min_machines"
    low = keys.min_machines or today
    high = keys.max_machines or max(today, low)
    if today >= UNLIMITED:
        row.report(key, "the machines are unlimited. Give their number, or remove this.")
    elif high < low:
        least = "'min_machines'" if keys.min_machines else "'machines'"
        cure = "Change one" if keys.min_machines else "To allow fewer, give 'min_machines'"
        row.report(key, f"{high} is less than {least}, which is {low}. {cure}.")
    else:
        name = keys.name or ""
        decision = Decision(Kind.MACHINES, name, low, high, price=keys.machine_cost, owned=today)

        def report(_: str | None, message: str) -> None:
            row.report(key, f"with another number of machines: {message}")

        yield Offer(index, None), Choice(decision, today), report


def _upgrades(row: Row, index: int) -> Iterator[tuple[Offer, Choice, Report]]:
    own_keys = keys_of(UpgradeKeys)
    heads = [{key: entry.get(key) for key in own_keys} for entry in row.keys.upgrades]
    readings = row.another({"upgrades": heads}, row.report).entries(
        "upgrades", UpgradeKeys, "upgrade"
    )
    counts_machines = not row.given.isdisjoint({"min_machines", "max_machines"})
    for entry, head in zip(row.keys.upgrades, readings, strict=True):
        changes = {
            key: value for key, value in entry.items() if key not in own_keys and value is not None
        }
        fixed = [key for key in changes if key in keys_of(StationKeys) and key not in _UPGRADABLE]
        if "name" not in head.given:
            head.report("name", "missing. Give every upgrade a name.")
        if not changes:
            head.report(None, "it changes nothing. Give the station's keys that it overrides.")
        elif fixed:
            head.report(fixed[0], "an upgrade cannot change this. Compare two models in a study.")
        elif "machines" in changes and counts_machines:
            head.report("machines", "their number is a decision already. Keep one of the two.")
        else:
            station, name = row.keys.name or "", head.keys.name or ""
            decision = Decision(Kind.UPGRADE, station, 0, 1, price=head.keys.cost, upgrade=name)
            yield Offer(index, changes), Choice(decision, 0), head.report


def _exclude_each_other(offers: Offers, one: int, other: int) -> bool:
    """If they set the same thing, or make no sense together."""
    first, second = (
        {_SAME_THING.get(key, key) for key in offers.offers[at].changes or ()}
        for at in (one, other)
    )
    if first & second:
        return True
    faults = Faults()
    try:
        row = offers.row_with([(one, 1), (other, 1)], faults.add)
        offers.station_of(row, offers.offers[one].station)
        faults.raise_any()
    except ModelError:
        return True
    return False
