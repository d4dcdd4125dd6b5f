"""A plant and a design as the records that the event simulator starts from."""

from collections.abc import Iterable, Mapping, Set
from functools import lru_cache

import numpy as np

from evaluators.arrays import Ints, Records
from evaluators.plant.carriers import carried_routes
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import Feature, supports
from evaluators.plant.routes import inlet
from evaluators.plant.shifts import Shift
from evaluators.plant.start import spread_parts
from evaluators.plant.stations import UNLIMITED, FailureClock, Routing
from evaluators.plant.tables import tables_of
from evaluators.result import occupancy_offsets
from evaluators.simulation.events import memory
from evaluators.simulation.events import state as records
from evaluators.simulation.events.queues import NONE
from evaluators.simulation.events.state import CountingState, PlainState, State, blank
from evaluators.simulation.events.timers import timers_due_at
from evaluators.simulation.random_numbers import machine_rows, random_numbers

_PLAIN = {
    Feature.CLOSED,
    Feature.NETWORK,
    Feature.GENERAL_TIMES,
    Feature.OTHER_DISTRIBUTIONS,
    Feature.BREAKDOWNS,
    Feature.SEVERAL_STOPS,
    Feature.GENERAL_STOPS,
    Feature.TOOL_CHANGES,
    Feature.PARALLEL_MACHINES,
    Feature.UNEQUAL_MACHINES,
    Feature.UNLIMITED_MACHINES,
    Feature.ARRIVALS,
    Feature.SCRAP,
}
_COUNTING = _PLAIN | {
    Feature.BEFORE_SERVICE,
    Feature.STATE_DEPENDENT_RATES,
    Feature.ELAPSED_STOPS,
    Feature.CREWS,
}
SUPPORTS = frozenset(_COUNTING) | {
    Feature.ASSEMBLY,
    Feature.DISASSEMBLY,
    Feature.DISPATCH,
    Feature.GENERAL_ARRIVALS,
    Feature.BATCHES,
    Feature.CONVEYORS,
    Feature.CARRIERS,
    Feature.PRODUCTS,
    Feature.SETUPS,
    Feature.SHIFTS,
}


def leanest_kind(plant: Plant) -> type[State]:
    """Three kinds, not one for each set of features: each costs its user a compilation."""
    if supports(_PLAIN, plant):
        return PlainState
    return CountingState if supports(_COUNTING, plant) else State


def initial_state(plant: Plant, design: Design, seed: tuple[int, ...], kind: type[State]) -> State:
    """Before any machine has taken a part. All parts of a closed plant are in its buffers."""
    empty = _empty_state(plant)
    state = kind._make(each.copy() if isinstance(each, np.ndarray) else each for each in empty)
    stations, buffers = state.stations, state.buffers
    levels = occupancy_offsets(plant, design)
    stations["first_level"], stations["last_level"] = levels[:-1], levels[1:] - 1
    state.loops["free"], state.crews["free"] = (
        plant.carrier_counts(design),
        plant.crew_sizes(design),
    )
    for number, places, buffer in zip(
        buffer_numbers(plant), plant.places(design).tolist(), plant.buffers, strict=True
    ):
        if buffer.conveyor:
            buffers[number]["transit"] = buffer.conveyor.transit(places)
        elif stations[buffer.station]["is_unlimited"]:
            places = UNLIMITED
        buffers["room"][number] = places
    state = state._replace(
        numbers=random_numbers(plant, seed),
        timers=timers_due_at(np.full(len(state.machines) + len(state.other_timers), np.inf)),
        time_with_parts=np.zeros(levels[-1]),
    )
    if plant.closed:
        _put_in(state, spread_parts(plant, design))
    elif not kind.tracks_parts:
        stations["parts"] = plant.machines * plant.is_source
    if plant.closed and kind.tracks_parts:
        state = memory.with_pallets(state)
    return memory.with_spare_items(state) if kind.tracks_parts else state


def _put_in(state: State, parts: Ints) -> None:
    state.stations["parts"] = state.buffers["queued"] = parts
    state.buffers["room"] -= parts
    state.run["admitted"] = parts.sum()


@lru_cache(maxsize=16)
def buffer_numbers(plant: Plant) -> list[int]:
    """The record of each of the plant's buffers."""
    numbers, further = [], len(plant)
    for at, buffer in enumerate(plant.buffers):
        is_first = at == inlet(plant, None, buffer.station)
        numbers.append(buffer.station if is_first else further)
        further += not is_first
    return numbers


def on_cycles(edges: Mapping[int, Set[int]]) -> set[int]:
    """The nodes of a graph that lie on a cycle, or on a way from one cycle to another."""
    onward = {node: {to for to in ends if to in edges} for node, ends in edges.items()}
    back: dict[int, set[int]] = {node: set() for node in edges}
    for node, ends in onward.items():
        for to in ends:
            back[to].add(node)
    doubtful = list(edges)
    while doubtful:
        node = doubtful.pop()
        if node in onward and not (onward[node] and back[node]):
            for other in (before := back.pop(node)) - {node}:
                onward[other].discard(node)
            for other in (after := onward.pop(node)) - {node}:
                back[other].discard(node)
            doubtful += before | after
    return set(onward)


@lru_cache(maxsize=16)
def _empty_state(plant: Plant) -> State:
    """All that no design and no seed changes."""
    stations, buffers, loops = _stations(plant), _buffers(plant), _loops(plant)
    machines, numbers = _machines(plant, stations), random_numbers(plant, (0,))
    for number, loop in reversed(list(enumerate(plant.carrier_loops))):
        loops["sibling"][number] = stations["first_loop"][loop.first]
        stations["first_loop"][loop.first], stations["ends_loop"][loop.last] = number, True

    stops = blank(records.STOP_STATE, len(numbers.stops))
    for number in np.flatnonzero(stations["is_interrupted"][machines["station"]]).tolist():
        row = numbers.rows[machines["row"][number]]
        stops["machine"][row["first_stop"] : row["end_stop"]] = number
    belts = [
        at for at, each in zip(buffer_numbers(plant), plant.buffers, strict=True) if each.conveyor
    ]
    arrivals = [index for index in plant.entries if not plant.is_source[index]]
    other_timers: list[tuple[int, int]] = []
    for kind, field, owners in (
        (records.ARRIVAL, stations["arrival_timer"], arrivals),
        (records.STOP, stops["timer"], np.flatnonzero(stops["machine"] != NONE).tolist()),
        (records.CONVEYOR, buffers["timer"], belts),
        (records.CARRIER, loops["timer"], list(range(len(loops)))),
    ):
        field[owners] = len(other_timers) + np.arange(len(owners))
        other_timers += [(kind, owner) for owner in owners]

    fanning = [each for each in plant.stations if each.routing is not Routing.SHARES]
    claim_width = max((len(each.routes) + 2 for each in fanning), default=1)  # Exit and scrap too.
    lots = np.array([product.lot for product in plant.products] or [1.0], dtype=float)
    shifts, periods = _shift_plans(plant)
    return State(
        tables=tables_of(plant),
        numbers=numbers,
        timers=timers_due_at(np.zeros(0)),
        other_timers=np.array(other_timers, records.OTHER_TIMER),
        run=blank(records.RUN, 1),
        stations=stations,
        buffers=buffers,
        routes=_routes(plant),
        machines=machines,
        claims=memory.claims_of(range(len(machines)), claim_width),
        claim_links=np.zeros(len(machines) * claim_width, np.int64),
        machine_links=np.zeros(len(machines), np.int64),
        draws=np.zeros(len(numbers.rows), np.int64),
        time_in_mode=np.zeros(len(plant) * len(records.MODES)),
        time_with_parts=np.zeros(0),
        exit_times=np.zeros(0),
        search=np.full((2, len(plant) + 1), NONE, np.int64),
        items=blank(records.ITEM, 0),
        item_links=np.zeros(0, np.int64),
        lacking=np.zeros((len(machines), buffers["position"].max() + 1), np.int64),
        lots=lots / lots.sum() if plant.random_sequence else lots,
        output_by_product=np.zeros(len(lots), np.int64),
        loops=loops,
        heirs=_heirs(plant),
        stops=stops,
        stop_links=np.zeros(len(stops), np.int64),
        crews=blank(records.CREW, len(plant.crews)),
        shifts=shifts,
        periods=periods,
        steps=blank(records.STEP, 0),
        claim_width=claim_width,
        spare_items=0,
        spare_steps=0,
        closed=plant.closed,
        random_sequence=plant.random_sequence,
    )


def _stations(plant: Plant) -> Records:
    stations, tables = blank(records.STATION, len(plant)), tables_of(plant)
    stations["machines"], stations["is_source"] = plant.machines, plant.is_source
    stations["is_unlimited"], stations["batch"] = plant.machines >= UNLIMITED, plant.column("batch")
    stations["first_route"], stations["end_route"] = tables.first_route[:-1], tables.first_route[1:]
    stations["has_table"] = tables.rate_columns > 0
    stations["routing"] = [list(Routing).index(each.routing) for each in plant.stations]
    stations["is_side_line"][list(_side_lines(plant))] = True
    if not plant.before_service:
        stations["in_loop"][list(on_cycles(dict(enumerate(map(set, plant.successors)))))] = True
    for number, crew in enumerate(plant.crews):
        stations["crew"][list(crew.stations)] = number
    plans = _distinct_shifts(plant)
    for index, (station, rows) in enumerate(zip(plant.stations, machine_rows(plant), strict=True)):
        record, kinds = stations[index], station.kinds_of_machine
        clocks = {stop.clock for machine in kinds for stop in machine.stops}
        waits = bool(clocks) and record["crew"] != NONE
        if station.rate_table or waits or FailureClock.ELAPSED in clocks:
            record["is_interrupted"] = True
        if len(rows) == 1 and not kinds[0].setup_time:
            record["any_order"] = True
        if station.shift:
            record["shift"] = plans.index(station.shift)
        if plant.before_service and plant.successors[index]:
            (to,) = plant.successors[index]
            each = dict(station.routes)[to] if station.routing is Routing.DISASSEMBLY else 1
            record["reserves"] = buffer_numbers(plant)[inlet(plant, index, to)]
            record["places_to_reserve"] = station.batch * each
    return stations


def _side_lines(plant: Plant) -> set[int]:
    def upstream(ends: Iterable[int], by_first_feeders: bool) -> set[int]:
        reached = list(ends)
        seen = set(reached)
        for index in reached:
            kit = plant.stations[index].assembles
            feeders = {kit[0].feeder} if kit and by_first_feeders else set(plant.feeders[index])
            reached += feeders - seen
            seen |= feeders
        return seen

    exits = (index for index, station in enumerate(plant.stations) if station.exit_share)
    others = (each.feeder for station in plant.stations for each in station.assembles[1:])
    return upstream(others, False) - upstream(exits, True)


def _buffers(plant: Plant) -> Records:
    numbers, tables = buffer_numbers(plant), tables_of(plant)
    buffers = blank(records.BUFFER, max([len(plant) - 1, *numbers]) + 1)
    buffers["station"][: len(plant)], buffers["parts_per_kit"] = range(len(plant)), 1
    buffers["queued"][: len(plant)] = UNLIMITED * plant.is_source
    buffers["station"][numbers], buffers["decision"][numbers] = (
        plant.buffer_stations,
        range(len(numbers)),
    )
    buffers["parts_per_kit"][numbers] = [each.parts_per_kit for each in plant.buffers]
    for at, number in enumerate(numbers):
        if number >= len(plant):
            buffers["sibling"][numbers[at - 1]] = number
            buffers["position"][number] = buffers["position"][numbers[at - 1]] + 1
    has_arrivals = np.diff(tables.first_arrival_rate) > 0
    buffers["is_watched"][: len(plant)] = has_arrivals | (tables.rate_columns > 0)
    buffers["is_watched"][tables.next_station[tables.rate_columns > 1]] = True
    return buffers


def _routes(plant: Plant) -> Records:
    tables, numbers = tables_of(plant), buffer_numbers(plant)
    routes = blank(records.ROUTE, len(tables.route_to))
    origins = np.repeat(range(len(plant)), np.diff(tables.first_route)).tolist()
    routes["share"] = tables.route_share
    routes["buffer"] = [
        to if to < 0 or to == origin else numbers[inlet(plant, origin, to)]
        for origin, to in zip(origins, tables.route_to.tolist(), strict=True)
    ]
    return routes


def _machines(plant: Plant, stations: Records) -> Records:
    """A station with unlimited machines begins with one, and gets more as it needs them."""
    counts = np.where(stations["is_unlimited"], 1, plant.machines)
    stations["first_machine"] = np.cumsum(counts) - counts
    machines = blank(records.MACHINE, counts.sum())
    machines["station"] = np.repeat(range(len(plant)), counts)
    machines["row"] = [
        rows[number % len(rows)]
        for rows, count in zip(machine_rows(plant), counts, strict=True)
        for number in range(count)
    ]
    return machines


def _loops(plant: Plant) -> Records:
    loops = blank(records.LOOP, len(plant.carrier_loops))
    for field in ("first", "last", "return_time"):
        loops[field] = [getattr(loop, field) for loop in plant.carrier_loops]
    loops["decision"] = len(plant.buffers) + plant.closed + np.arange(len(loops))
    return loops


def _heirs(plant: Plant) -> Ints:
    heirs = np.full((len(plant), len(plant.carrier_loops)), NONE, np.int64)
    for index, station in enumerate(plant.stations):
        ways = [route.station for route in station.routes]
        for number, loop in enumerate(plant.carrier_loops):
            if station.routing is Routing.DISASSEMBLY:
                for way, _ in carried_routes(plant, loop, index):
                    heirs[index, number] = ways.index(way)
    return heirs


def _distinct_shifts(plant: Plant) -> list[Shift]:
    return list(dict.fromkeys(station.shift for station in plant.stations if station.shift))


def _shift_plans(plant: Plant) -> tuple[Records, Records]:
    shifts: list[tuple[float, ...]] = []
    periods: list[tuple[float, ...]] = []
    for shift in _distinct_shifts(plant):
        first, starts = len(periods), [start for start, _ in shift.periods]
        shifts.append((first, starts[0], 0.0, shift.week, shift.share * shift.week))
        for at, (start, end) in enumerate(shift.periods, 1):
            stride = [*starts, starts[0] + shift.week][at] - start
            periods.append((first + at % len(starts), end - start, stride))
    return np.array(shifts, records.SHIFT), np.array(periods, records.PERIOD)
