"""A network in cimba: a store for each buffer, and a process for each station.

It has a module of its own because cimba compiles classes, which need it imported.
"""

import cimba as cb


class Station(cb.Model):
    buffer: cb.Store[int]
    after: cb.Ref[cb.Store[int]]
    cycle_time: float
    exit_share: float
    started: int = 0
    exits: int = 0
    finished: cb.Output[float]

    @cb.process
    def machine(self):
        while True:
            part = self.buffer.get()
            self.started += 1
            cb.hold(cb.random.exponential(self.cycle_time))
            share = self.exit_share
            if share == 1 or (share > 0 and cb.random.uniform(0.0, 1.0) < share):
                self.exits += 1
            else:
                self.after.put(part)

    @cb.on_end
    def count(self):
        self.finished = self.exits


class Network(cb.Model):
    stations: list[Station]
    entry: cb.Ref[Station]
    entry_places: int
    mean_gap: float

    @cb.process
    def arrivals(self):
        admitted = 0
        while True:
            cb.hold(cb.random.exponential(self.mean_gap))
            if admitted - self.entry.started < self.entry_places:
                admitted += 1
                self.entry.buffer.put(admitted)


def cimba_parts(model, duration, seed):
    """The parts that leave a network of single exponential machines, with arrivals at the first.
    Each station sends its parts to one other at most, or out."""
    plant = model.plant
    places = plant.station_places(model.today).tolist()
    network = Network()
    network.stations = stations = [Station() for _ in plant.stations]
    for station, ours, size in zip(stations, plant.stations, places, strict=True):
        station.buffer = cb.Store(capacity=size)
        station.cycle_time, station.exit_share = ours.cycle_time, ours.exit_share
    for station, ours in zip(stations, plant.stations, strict=True):
        station.after = stations[ours.routes[0].station if ours.routes else 0].buffer
    network.entry, network.entry_places = stations[0], places[0]
    network.mean_gap = 1 / plant.stations[0].arrival_rates[0]
    experiment = cb.Experiment(network, window=cb.Window(duration=duration), seed=seed)
    results = experiment.run(workers=1)
    return sum(results[station].finished.values.item() for station in stations)
