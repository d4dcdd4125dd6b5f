"""The answer of `check`."""

from rich.console import Group

from evaluators.plant.definition import Plant
from evaluators.plant.stations import Station
from optimizer import wording
from optimizer.checkup import Checkup
from optimizer.cli.terminal import facts, heading, lines, table
from optimizer.model import Decision, Model


def show_checkup(found: Checkup) -> Group:
    model, plant, unit = found.model, found.model.plant, found.model.time_unit
    kind = (
        f"closed, {wording.plural(model.plant.population(model.today), 'pallet')}"
        if plant.closed
        else "open"
    )
    blocking = "before" if plant.before_service else "after"
    rows = (
        [
            station.name,
            _cycle(station),
            str(station.machines),
            f"{station.mtbf:.5g} / {station.mttr:.4g} ({station.availability:.1%})"
            if station.fails
            else "",
            _buffer(model, index),
            f"{found.ceiling.loads[index]:.0%}",
            _routing(plant, station),
        ]
        for index, station in enumerate(plant.stations)
    )
    neck = "arrivals at " * found.ceiling.by_arrivals + plant.stations[found.ceiling.station].name
    low, high = (wording.rate(bound, unit) for bound in found.bounds)
    fast, search, accurate = (found.picks[alias] for alias in ("fast", "search", "accurate"))
    return lines(
        heading(model.name),
        f"{wording.plural(len(plant), 'station')}; {kind}; blocking {blocking} service; "
        f"{f'times in {unit}' if unit else 'no time unit'}",
        "",
        table(
            ("Station", "Cycle time", "Machines", "MTBF / MTTR", "Buffer", "Load", "Next"),
            rows,
            left=(0, 1, 3, 4, 6),
        ),
        "",
        facts(
            *(("Assumed", each) for each in model.assumptions),
            ("Bottleneck", neck),
            ("Throughput", f"from {low} (one part at a time) to {high} (unlimited buffers)"),
            ("fast", f"{fast.method}, since {fast.reason}"),
            ("fast, in a search", f"{search.method}, since {search.reason}")
            if search.method != fast.method
            else None,
            ("accurate", f"{accurate.method}, since {accurate.reason}"),
            (
                "Methods that fit",
                ", ".join(name for name, why in found.objections.items() if not why),
            ),
        ),
    )


def _cycle(station: Station) -> str:
    if station.rate_table:
        return "exponential, state-dependent"
    spread = (
        f", cv {station.cv:.3g}" if station.distribution not in ("constant", "exponential") else ""
    )
    return f"{station.cycle_time:.5g} {station.distribution}{spread}"


def _buffer(model: Model, index: int) -> str:
    if model.plant.is_source[index]:
        return "source"
    at = model.plant.buffer_stations.tolist().index(index)
    size, choice = int(model.today[at]), model.decisions[at]
    if choice.is_unlimited:
        return "unlimited"
    notes = []
    if (choice.low, choice.high) != (Decision.low, Decision.high):
        notes.append(
            f"{choice.low} or more" if choice.high is None else f"{choice.low} to {choice.high}"
        )
    if choice.step != Decision.step:
        notes.append(f"by {choice.step}")
    if choice.price != Decision.price:
        notes.append(f"at {wording.money(choice.price)}")
    return f"{size} ({', '.join(notes)})" if notes else str(size)


def _routing(plant: Plant, station: Station) -> str:
    shares = [(plant.stations[to].name, share) for to, share in station.routes]
    shares += [("exit", station.exit_share), ("scrap", station.scrap_share)]
    onward = "; ".join(
        name if share == 1 else f"{name} {100 * share:.4g}%" for name, share in shares if share
    )
    rates = ", ".join(f"{rate:.4g}" for rate in station.arrival_rates)
    return f"{onward} (arrivals here at rate {rates})" if rates else onward
