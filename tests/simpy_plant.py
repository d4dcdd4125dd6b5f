"""A plant as plain SimPy processes, written from the manual's rules to check the other methods.

It shares no code with them, and is slow. It serves open plants with blocking after service, whose
parts never block each other in a cycle. Time shares and WIP are read off at random moments.
"""

import math
from collections import deque
from dataclasses import dataclass, field
from functools import cache
from itertools import count, cycle
from random import Random

import numpy as np
import simpy
from scipy.optimize import brentq

from evaluators.plant.stations import UNLIMITED

SHARES = ("busy", "down", "blocked", "starved")
_STAND_IN_FOR_UNLIMITED = 25
_BATCHES = 20


@cache
def _weibull_shape(cv):
    return brentq(lambda k: math.gamma(1 + 2 / k) / math.gamma(1 + 1 / k) ** 2 - 1 - cv**2, 0.1, 50)


def draw(rng, time):
    mean, cv = time.mean, time.cv
    match time.distribution:
        case "constant":
            return mean
        case "exponential" | "gamma":
            return rng.gammavariate(cv**-2, mean * cv**2)
        case "lognormal":
            variance = math.log(1 + cv**2)
            return rng.lognormvariate(math.log(mean) - variance / 2, math.sqrt(variance))
        case "weibull":
            shape = _weibull_shape(cv)
            return rng.weibullvariate(mean / math.gamma(1 + 1 / shape), shape)
    raise NotImplementedError(time.distribution)


@dataclass
class Part:
    product: int
    entered: float
    carriers: list = field(default_factory=list)


class Switch:
    """On while nothing holds it off."""

    def __init__(self, env):
        self.env, self.holds, self.flipped = env, 0, env.event()

    def hold(self, change):
        self.holds += change
        self.flipped, flipped = self.env.event(), self.flipped
        flipped.succeed()


def elapse(env, time, switches):
    """Let this much time pass with all the switches on."""
    while time > 1e-9:
        if off := [each for each in switches if each.holds]:
            yield off[0].flipped
            continue
        start = env.now
        yield env.any_of([env.timeout(time), *(each.flipped for each in switches)])
        time -= env.now - start


class Inlet:
    """A buffer, perhaps a conveyor."""

    def __init__(self, station, buffer, places):
        self.station, self.places, self.conveyor = station, places, buffer.conveyor
        self.kit = buffer.parts_per_kit * station.spec.batch
        self.waiting, self.moving, self.blocked = deque(), deque(), deque()

    def takers(self):
        free = (each for each in self.station.machines if each.state == "free")
        return [each for each in free if len(each.held[self]) < self.kit]

    def has_room(self):
        inside = len(self.waiting) + len(self.moving)
        return inside < self.places or (not self.conveyor and bool(self.takers()))

    def put(self, part):
        self.station.parts += 1
        if self.conveyor:
            self.moving.append(part)
            self.station.env.process(self.convey())
        else:
            self.waiting.append(part)
        self.station.load()

    def convey(self):
        yield from elapse(self.station.env, self.conveyor.transit(self.places), self.station.shift)
        self.waiting.append(self.moving.popleft())
        self.station.load()
        self.station.admit()


class Station:
    def __init__(self, shop, index, spec):
        self.shop, self.env, self.index, self.spec = shop, shop.env, index, spec
        self.parts, self.turns, self.inlets, self.crew = 0, count(), {}, None
        self.shift = [Switch(self.env)] if spec.shift else []
        lots = [[number] * int(each.lot) for number, each in enumerate(shop.plant.products)]
        self.sequence = cycle([product for lot in lots for product in lot] or [0])
        machines = _STAND_IN_FOR_UNLIMITED if spec.machines >= UNLIMITED else spec.machines
        kinds = spec.unequal_machines or [spec.machine] * machines
        self.machines = [Machine(self, kind) for kind in kinds]
        if spec.shift:
            self.env.process(self.keep_shift())
        if spec.arrival_rates:
            self.env.process(self.arrive())

    def keep_shift(self):
        self.shift[0].hold(1)
        for week in count():
            for period in self.spec.shift.periods:
                for moment, change in zip(period, (-1, 1), strict=True):
                    yield self.env.timeout(
                        max(week * self.spec.shift.week + moment - self.env.now, 0)
                    )
                    self.shift[0].hold(change)

    def arrive(self):
        spread, (rate,) = self.spec.arrival_cv**2, self.spec.arrival_rates
        while True:
            gap = self.shop.rng.gammavariate(1 / spread, spread / rate)
            yield from elapse(self.env, gap, self.shift)
            if self.inlets[None].has_room():
                self.inlets[None].put(self.new_part())

    def new_part(self):
        plant = self.shop.plant
        if plant.random_sequence:
            weights = [each.lot for each in plant.products]
            return Part(self.shop.rng.choices(range(len(weights)), weights)[0], self.env.now)
        return Part(next(self.sequence), self.env.now)

    def load(self):
        for inlet in self.inlets.values():
            while inlet.waiting and (takers := inlet.takers()):
                machine = max(takers, key=lambda each: sum(map(len, each.held.values())))
                machine.held[inlet].append(inlet.waiting.popleft())
                if all(len(parts) == each.kit for each, parts in machine.held.items()):
                    machine.state = "starved"
                    machine.has_kit.succeed()

    def admit(self):
        for inlet in self.inlets.values():
            while inlet.blocked and inlet.has_room():
                sender, part, gone = inlet.blocked.popleft()
                if not gone.triggered:
                    gone.succeed()
                    sender.leave(part, inlet)

    def inlet_of(self, to):
        inlets = self.shop.stations[to].inlets
        return inlets.get(self.index) or inlets[None]

    def send(self, part, ways):
        """Into the first of these inlets that has room, or that gets some."""
        for inlet in ways:
            if inlet is None or inlet.has_room():
                self.leave(part, inlet)
                return
        gone = self.env.event()
        for inlet in ways:
            inlet.blocked.append((self, part, gone))
        yield gone

    def leave(self, part, inlet):
        self.parts -= 1
        for loop in list(part.carriers):
            if inlet is None or loop.last == self.index:
                part.carriers.remove(loop)
                self.shop.give_back(loop)
        if inlet:
            inlet.put(part)

    def ways_for(self, part):
        spec, ways = self.spec, [self.inlet_of(to) for to, _ in self.spec.routes]
        if spec.routing == "round-robin":
            return [ways[next(self.turns) % len(ways)]]
        if spec.routing == "least-full":
            return sorted(ways, key=lambda way: way.station.parts / way.station.spec.machines)
        if spec.routing == "priority":
            return ways
        shares = [*(share for _, share in spec.routes), spec.exit_share, spec.scrap_share]
        (way,) = self.shop.rng.choices([*ways, "exit", "scrap"], shares)
        if way in ("exit", "scrap"):
            self.shop.note_leaving(self.index, part, way == "exit")
            return [None]
        return [way]


class Machine:
    def __init__(self, station, spec):
        self.station, self.spec, self.env, self.rng = station, spec, station.env, station.shop.rng
        self.state, self.held, self.has_kit, self.product = "free", {}, None, None
        self.in_repair, self.up = 0, []
        self.uptimes = {}
        for number, stop in enumerate(spec.stops):
            if stop.clock == "elapsed":
                self.up.append(Switch(self.env))
                self.env.process(self.fail_by_the_clock(stop, self.up[-1]))
            else:
                self.uptimes[number] = draw(self.rng, stop.uptime)
        self.env.process(self.run())

    def share(self):
        return "down" if self.in_repair else self.state.replace("free", "starved")

    def repair(self, stop):
        self.in_repair += 1
        if crew := self.station.crew:
            yield (member := crew.request())
        yield from elapse(self.env, draw(self.rng, stop.repair), self.station.shift)
        if crew:
            crew.release(member)
        self.in_repair -= 1

    def fail_by_the_clock(self, stop, switch):
        while True:
            yield from elapse(self.env, draw(self.rng, stop.uptime), self.station.shift)
            switch.hold(1)
            yield from self.repair(stop)
            switch.hold(-1)

    def stop_where_due(self, clock):
        for number, left in self.uptimes.items():
            stop = self.spec.stops[number]
            if stop.clock == clock and left <= 1e-9:
                yield from self.repair(stop)
                self.uptimes[number] = draw(self.rng, stop.uptime)

    def wear(self, clock, amount):
        for number in self.uptimes:
            self.uptimes[number] -= amount * (self.spec.stops[number].clock == clock)

    def work(self, time):
        running = [number for number in self.uptimes if self.spec.stops[number].clock == "working"]
        while time > 1e-9:
            stretch = min([time, *(self.uptimes[number] for number in running)])
            yield from elapse(self.env, stretch, self.station.shift + self.up)
            time -= stretch
            self.wear("working", stretch)
            yield from self.stop_where_due("working")

    def collect(self):
        """The parts that go on, and those that are used up."""
        station, batch = self.station, self.station.spec.batch
        if not station.inlets:
            station.parts += batch
            self.state = "starved"
            return [station.new_part() for _ in range(batch)], []
        self.state, self.has_kit = "free", self.env.event()
        self.held = {inlet: [] for inlet in station.inlets.values()}
        station.load()
        station.admit()
        yield self.has_kit
        first = next(iter(self.held.values()))
        leading = first[:: len(first) // batch]
        kit = (part for parts in self.held.values() for part in parts)
        return leading, [part for part in kit if not any(part is each for each in leading)]

    def take_carriers(self, parts):
        shop, switches = self.station.shop, self.station.shift + self.up
        loops = [loop for loop in shop.free if loop.first == self.station.index]
        needs = {loop: [part for part in parts if loop not in part.carriers] for loop in loops}
        while any(needs.values()) and (
            any(each.holds for each in switches)
            or any(shop.free[loop] < len(needy) for loop, needy in needs.items())
        ):
            yield self.env.any_of([each.flipped for each in (shop.returns, *switches)])
        for loop, needy in needs.items():
            shop.free[loop] -= len(needy)
            for part in needy:
                part.carriers.append(loop)

    def run(self):
        station, spec = self.station, self.spec
        while True:
            parts, used_up = yield from self.collect()
            yield from self.take_carriers(parts)
            self.state = "busy"
            yield from self.stop_where_due("cycles")
            product = parts[0].product
            if spec.setup_time and self.product not in (None, product):
                yield from self.work(draw(self.rng, spec.setup_time))
            self.product = product
            yield from self.work(draw(self.rng, spec.cycle_times[product % len(spec.cycle_times)]))
            self.wear("cycles", 1)
            station.parts -= len(used_up)
            self.state = "blocked"
            spent = [loop for part in used_up for loop in part.carriers]
            if station.spec.routing == "disassembly":
                spent += yield from self.take_apart(parts)
            else:
                for part in parts:
                    yield from station.send(part, station.ways_for(part))
            for loop in spent:
                station.shop.give_back(loop)

    def take_apart(self, parts):
        """Carriers go on with the first piece, unless their loop ends here."""
        station = self.station
        pieces = {
            to: [[Part(part.product, part.entered) for _ in range(int(each))] for part in parts]
            for to, each in station.spec.routes
        }
        ending = []
        for position, part in enumerate(parts):
            for loop in part.carriers:
                ways = sorted(pieces, key=lambda to: not station.shop.reaches(to, loop.last))
                keeper = pieces[ways[0]][position][0].carriers
                (ending if loop.last == station.index else keeper).append(loop)
        station.parts += sum(len(some) for each in pieces.values() for some in each) - len(parts)

        def send_all(to):
            for some in pieces[to]:
                for piece in some:
                    yield from station.send(piece, [station.inlet_of(to)])

        yield self.env.all_of([self.env.process(send_all(to)) for to in pieces])
        return ending


class Shop:
    def __init__(self, plant, design, seed):
        self.plant, self.env, self.rng = plant, simpy.Environment(), Random(seed)
        self.free = dict(zip(plant.carrier_loops, plant.carrier_counts(design), strict=True))
        self.returns, self.good, self.lead_times = Switch(self.env), 0, []
        self.stations = [Station(self, index, spec) for index, spec in enumerate(plant.stations)]
        for buffer, places in zip(plant.buffers, plant.places(design).tolist(), strict=True):
            station = self.stations[buffer.station]
            station.inlets[buffer.feeder] = Inlet(station, buffer, places)
        for crew, size in zip(plant.crews, plant.crew_sizes(design), strict=True):
            members = simpy.Resource(self.env, size)
            for index in crew.stations:
                self.stations[index].crew = members

    def reaches(self, index, goal):
        return index == goal or any(self.reaches(to, goal) for to in self.plant.successors[index])

    def is_product(self, index):
        """Whether a part that leaves here could have left as good output, and not in a kit."""
        kits = {to: self.plant.stations[to].assembles for to in self.plant.successors[index]}
        onward = [to for to, kit in kits.items() if not kit or kit[0].feeder == index]
        return self.plant.stations[index].exit_share > 0 or any(map(self.is_product, onward))

    def note_leaving(self, index, part, is_good):
        self.good += is_good
        if is_good or self.is_product(index):
            self.lead_times.append(self.env.now - part.entered)

    def give_back(self, loop):
        def trip():
            yield from elapse(self.env, loop.return_time, self.stations[loop.first].shift)
            self.free[loop] += 1
            self.returns.hold(0)

        self.env.process(trip())

    def measure(self, duration, looks):
        """Run on, and return the measures of this stretch by name."""
        start, self.good, self.lead_times = self.env.now, 0, []
        parts, seen = [], np.zeros((len(self.stations), len(SHARES)))
        for moment in sorted(self.rng.uniform(start, start + duration) for _ in range(looks)):
            self.env.run(moment)
            parts.append([station.parts for station in self.stations])
            for station in self.stations:
                for machine in station.machines * all(not each.holds for each in station.shift):
                    seen[station.index, SHARES.index(machine.share())] += 1
        self.env.run(start + duration)
        found = {"throughput": self.good / duration, "wip": np.sum(parts) / looks}
        found["lead_time"] = np.mean(self.lead_times or [math.nan])
        for station, held, counts in zip(self.stations, np.mean(parts, axis=0), seen, strict=True):
            found[station.spec.name, "mean_parts"] = held
            if station.spec.machines < UNLIMITED:
                shares = zip(SHARES, counts / counts.sum(), strict=True)
                found |= {(station.spec.name, name): share for name, share in shares}
        return found


def simulate(plant, design, stretch, seed=1):
    """The mean and standard error of each measure, over 20 stretches after one of warm-up. With
    shifts, a stretch should be a whole number of their periods."""
    shop = Shop(plant, design, seed)
    batches = [shop.measure(stretch, max(int(stretch) // 3, 50)) for _ in range(_BATCHES + 1)][1:]
    columns = {name: np.array([batch[name] for batch in batches]) for name in batches[0]}
    return {name: (each.mean(), each.std(ddof=1) / _BATCHES**0.5) for name, each in columns.items()}


def measures_of(result):
    """An evaluation's measures, under the names that `simulate` gives them."""
    found = {name: getattr(result, name) for name in ("throughput", "wip", "lead_time")}
    for station in result.stations:
        found |= {(station.name, name): getattr(station, name) for name in ("mean_parts", *SHARES)}
    return found
