"""The answer of `check`."""

from collections.abc import Iterator

from rich.console import Group

from evaluators.plant.definition import Buffer, Plant
from evaluators.plant.stations import UNLIMITED, Machine, Station
from optimizer import wording
from optimizer.checkup import Checkup, Join
from optimizer.cli.terminal import facts, heading, lines, table
from optimizer.model import Decision, Kind, Model
from optimizer.model.plant.shifts import shift_text
from optimizer.report import descriptions, formats

_HEADERS = ("Station", "Cycle time", "Machines", "Stops", "Buffer", "Load", "Next")


def show_checkup(found: Checkup) -> Group:
    model, plant, unit = found.model, found.model.plant, found.model.time_unit
    pallets = wording.plural(plant.population(model.today), "pallet")
    kind = f"closed, {pallets}" if plant.closed else "open"
    blocking = "before" if plant.before_service else "after"
    buffers: dict[int, list[str]] = {}
    for at, buffer in enumerate(plant.buffers):
        buffers.setdefault(buffer.station, []).append(_buffer(model, at, buffer))
    rows = (
        [
            station.name,
            "\n".join(_cycles(plant, station, unit)),
            "unlimited" if station.machines >= UNLIMITED else str(station.machines),
            "\n".join(descriptions.stops(station, unit)),
            "\n".join(buffers.get(index, ["source"])),
            f"{found.ceiling.loads[index]:.0%}",
            "\n".join([descriptions.routing(plant, station), *_arrivals(station, unit)]),
        ]
        for index, station in enumerate(plant.stations)
    )
    neck = "arrivals at " * found.ceiling.by_arrivals + plant.stations[found.ceiling.station].name
    low, high = (wording.rate(bound, unit) for bound in found.bounds)
    limit = "unlimited buffers" if found.ceiling.is_limit else "a bound for any buffers"
    fast, search, accurate = (found.picks[alias] for alias in ("fast", "search", "accurate"))
    fitting = ", ".join(name for name, why in found.objections.items() if not why)
    return lines(
        heading(model.name),
        f"{wording.plural(len(plant), 'station')}; {kind}; blocking {blocking} service; "
        f"{f'times in {unit}' if unit else 'no time unit'}",
        "",
        table(_HEADERS, rows, left=(0, 1, 3, 4, 6)),
        "",
        facts(
            *(("Join", _join(join)) for join in found.joins),
            *_shifts(plant),
            _products(plant),
            *_decisions(model),
            *(("Assumed", each) for each in model.assumptions),
            ("Bottleneck", neck),
            ("Throughput", f"from {low} (one part at a time) to {high} ({limit})"),
            _per_hour_worked(found),
            ("fast", f"{fast.method}, since {fast.reason}"),
            ("fast, in a search", f"{search.method}, since {search.reason}")
            if search.method != fast.method
            else None,
            ("accurate", f"{accurate.method}, since {accurate.reason}"),
            ("Methods that fit", fitting),
        ),
    )


def _per_hour_worked(found: Checkup) -> tuple[str, str] | None:
    """With shifts, a rate by the calendar is not the one that people know."""
    unit, shift = found.model.time_unit, found.model.plant.stations[found.ceiling.station].shift
    if unit is None or shift is None:
        return None
    per_day = found.bounds[1] * wording.converted(1, "d", unit)
    per_hour = wording.number(per_day / 24 / shift.share)
    return (
        "",
        f"by the calendar; at most {per_hour} an hour worked, or {wording.number(per_day)} a day",
    )


def _cycles(plant: Plant, station: Station, unit: str | None) -> Iterator[str]:
    def times(machine: Machine) -> str:
        means = [formats.given(time.mean, unit) for time in machine.cycle_times]
        named = (f"{each.name} {mean}" for each, mean in zip(plant.products, means, strict=False))
        return ", ".join(named) if len(means) > 1 else means[0]

    if station.rate_table:
        yield "exponential, state-dependent"
        return
    each = [times(machine) for machine in station.kinds_of_machine]
    batch = f", for a batch of {station.batch}" * (station.batch > 1)
    means = "; ".join(each) if len(set(each)) > 1 else each[0]
    yield f"{means} {descriptions.spread(station)}{batch}"


def _arrivals(station: Station, unit: str | None) -> Iterator[str]:
    if station.arrival_rates:
        rates = ", ".join(wording.rate(rate, unit) for rate in station.arrival_rates)
        spread = "Poisson" if station.arrival_cv == 1 else f"cv {station.arrival_cv:g}"
        yield f"(arrivals here at {rates}, {spread})"


def _buffer(model: Model, at: int, buffer: Buffer) -> str:
    decision, size, unit = model.decisions[at], int(model.today[at]), model.time_unit
    notes = []
    if not decision.is_unlimited:
        notes += [_range(decision)] if (decision.low, decision.high) != (0, None) else []
        notes += [f"by {decision.step}"] if decision.step != 1 else []
        notes += [f"at {_money(model, decision)}"] if decision.price != 1 else []
    if buffer.conveyor:
        notes.append(f"transit {formats.given(buffer.conveyor.transit(size), unit)}")
    feeder = "" if buffer.feeder is None else f"{model.plant.stations[buffer.feeder].name}: "
    places = "unlimited" if decision.is_unlimited else size
    return f"{feeder}{places}" + f" ({', '.join(notes)})" * bool(notes)


def _join(join: Join) -> str:
    if join.kind == "merges":
        return (
            f"{join.station} merges {wording.some_of(list(join.feeders), 12)}: it works on each "
            "part alone. If it needs one from each, use 'assembles'"
        )
    kit = [f"{parts} from {name}" for name, parts in join.feeders.items()]
    return f"{join.station} assembles {wording.some_of(kit, 12)} into one"


def _shifts(plant: Plant) -> Iterator[tuple[str, str]]:
    plans: dict[str, list[str]] = {}
    for station in plant.stations:
        plans.setdefault(shift_text(station.shift) if station.shift else "", []).append(
            station.name
        )
    for text, names in plans.items() if any(plans) else ():
        where = "everywhere" if len(plans) == 1 else f"at {wording.some_of(names, 8)}"
        yield "Shift", f"{text or 'around the clock'} {where}"


def _products(plant: Plant) -> tuple[str, str] | None:
    lots = ", ".join(f"{product.name} {product.lot:g}" for product in plant.products)
    how = "drawn at random by these weights" if plant.random_sequence else "in lots, in this order"
    return ("Products", f"{lots}; {how}") if lots else None


def _decisions(model: Model) -> Iterator[tuple[str, str]]:
    plant, unit = model.plant, model.time_unit
    names = [station.name for station in plant.stations]

    def count(at: int, decision: Decision) -> str:
        notes = [_range(decision)] if decision.is_free else []
        notes += [f"at {_money(model, decision)} each"] if decision.price else []
        return f"{model.today[at]}" + f" ({', '.join(notes)})" * bool(notes)

    for at, decision in model.decided(Kind.POPULATION):
        if decision.is_free or decision.price:
            yield "Population", count(at, decision)
    for loop, each in zip(plant.carrier_loops, model.decided(Kind.CARRIERS), strict=True):
        back = f", back in {formats.given(loop.return_time, unit)}" * bool(loop.return_time)
        way = f"from {names[loop.first]} to {names[loop.last]}{back}"
        yield "Carriers", f"{loop.name}: {count(*each)}, {way}"
    for crew, each in zip(plant.crews, model.decided(Kind.CREW), strict=True):
        served = wording.some_of([names[index] for index in crew.stations], 12)
        yield "Crew", f"{crew.name}: {count(*each)}, for {served}"
    for at, decision in model.decided(Kind.MACHINES):
        yield "On offer", f"machines at {decision.target}: {count(at, decision)}"
    for _, decision in model.decided(Kind.UPGRADE):
        rivals = [model.decisions[at].upgrade for at in decision.excludes]
        unless = f"; not with {wording.some_of(rivals)}" * bool(rivals)
        price = _money(model, decision)
        yield "On offer", f"{decision.upgrade} at {decision.target}, for {price}{unless}"


def _range(decision: Decision) -> str:
    return f"{decision.low} {'or more' if decision.high is None else f'to {decision.high}'}"


def _money(model: Model, decision: Decision) -> str:
    return wording.money(decision.price, model.currency)
