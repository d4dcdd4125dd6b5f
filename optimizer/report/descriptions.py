"""The parts of a plant in a few words each."""

from collections.abc import Iterable

from evaluators.plant.definition import Plant
from evaluators.plant.stations import UNLIMITED, FailureClock, Routing, Station, Stop
from evaluators.plant.times import Distribution, Time
from optimizer.model import Model
from optimizer.model.decisions import Decision, Kind
from optimizer.report import formats

ROUTINGS = {
    Routing.LEAST_FULL: "to the least full",
    Routing.PRIORITY: "to the first with room",
    Routing.ROUND_ROBIN: "to each in turn",
    Routing.DISASSEMBLY: "takes apart",
}


def decision(model: Model, at: int) -> str:
    """What the decision at this position of a design is about."""
    each = model.decisions[at]
    if each.kind is Kind.BUFFER:
        return buffer(model.plant, at)
    return {
        Kind.POPULATION: "Pallets",
        Kind.CARRIERS: each.target,
        Kind.CREW: f"People in {each.target}",
        Kind.MACHINES: f"Machines at {each.target}",
        Kind.UPGRADE: f"{each.upgrade} at {each.target}",
    }[each.kind]


def buffer(plant: Plant, at: int) -> str:
    held = plant.buffers[at]
    what, station = "Conveyor" if held.conveyor else "Buffer", plant.stations[held.station].name
    if held.feeder is None:
        return f"{what} before {station}"
    return f"{what} from {plant.stations[held.feeder].name} to {station}"


def level(decided: Decision, value: int) -> str:
    if decided.kind is Kind.UPGRADE:
        return "yes" if value else "no"
    return "unlimited" if value >= UNLIMITED else f"{value:,}"


def listed_decisions(model: Model, unlimited: bool = False) -> list[int]:
    """The positions of those that a list of a design shows."""
    return [at for at, each in enumerate(model.decisions) if unlimited or not each.is_unlimited]


def cycle(station: Station, time_unit: str | None) -> str:
    """Such as "2 × 175 s", and a range where machines or products differ."""
    means = [time.mean for each in station.kinds_of_machine for time in each.cycle_times]
    time = f"{'≥ ' * bool(station.rate_table)}{formats.given_range(means, time_unit)}"
    if station.machines >= UNLIMITED:
        return f"∞ × {time}"
    return f"{station.machines:,} × {time}" if station.machines > 1 else time


def spread(station: Station) -> str:
    """Of its cycle times."""
    times = (time for each in station.kinds_of_machine for time in each.cycle_times)
    return _distinct(map(_law, times), "; ")


def stops(station: Station, time_unit: str | None) -> list[str]:
    """A line for each way to stop, and for a set-up. Unequal machines are numbered."""
    lines: dict[str, list[int]] = {}
    for number, machine in enumerate(station.kinds_of_machine, 1):
        texts = [_stop(stop, time_unit) for stop in machine.stops]
        if machine.setup_time:
            texts.append(f"Set-up: {formats.given(machine.setup_time.mean, time_unit)}")
        for text in texts:
            lines.setdefault(text, []).append(number)
    return [
        text
        if len(numbers) >= len(station.kinds_of_machine)
        else f"{text}, at machine {_distinct(map(str, numbers), ', ')}"
        for text, numbers in lines.items()
    ]


def routing(plant: Plant, station: Station) -> str:
    ways = [(plant.stations[route.station].name, route.share) for route in station.routes]
    if station.routing is Routing.DISASSEMBLY:
        return " and ".join(name if parts == 1 else f"{parts:g} × {name}" for name, parts in ways)
    if station.routing is not Routing.SHARES:
        return f"{' or '.join(name for name, _ in ways)}, {ROUTINGS[station.routing]}"
    ways += [("exit", station.exit_share), ("scrap", station.scrap_share)]
    return "; ".join(
        name if share == 1 else f"{name} {formats.share(share)}" for name, share in ways if share
    )


def _stop(stop: Stop, time_unit: str | None) -> str:
    every = formats.given(stop.uptime.mean, time_unit)
    if stop.clock is FailureClock.CYCLES:
        every = f"{stop.uptime.mean:,.0f} cycles"
    elif not stop.uptime.is_exponential:
        every += f" ({_law(stop.uptime)})"
    repair = formats.given(stop.repair.mean, time_unit)
    if not stop.repair.is_exponential:
        repair += f" ({_law(stop.repair)})"
    name = f"{stop.name}: " if stop.name else ""
    clock = " by the clock" if stop.clock is FailureClock.ELAPSED else ""
    observed = f", from {stop.observed:,} seen" if stop.observed else ""
    return f"{name}{repair} after every {every}{clock}{observed}"


def _law(time: Time) -> str:
    if time.distribution in (Distribution.CONSTANT, Distribution.EXPONENTIAL):
        return str(time.distribution)
    return f"{time.distribution}, cv {time.cv:.3g}"


def _distinct(texts: Iterable[str], separator: str) -> str:
    return separator.join(dict.fromkeys(texts))
