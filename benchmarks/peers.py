"""The same models in Ciw and SimPy, written as their own users would write them."""

import random


def ciw_parts(model, duration, seed):
    """The parts that leave an open network of exponential stations with arrivals."""
    import ciw

    stations = model.plant.stations
    plant = ciw.create_network(
        arrival_distributions=[
            ciw.dists.Exponential(each.arrival_rates[0]) if each.arrival_rates else None
            for each in stations
        ],
        service_distributions=[ciw.dists.Exponential(1 / each.cycle_time) for each in stations],
        routing=[
            [dict(each.routes).get(to, 0.0) for to in range(len(stations))] for each in stations
        ],
        number_of_servers=[each.machines for each in stations],
        queue_capacities=model.plant.station_places(model.today).tolist(),
    )
    ciw.seed(seed)
    simulation = ciw.Simulation(plant)
    simulation.simulate_until_max_time(duration)
    arrivals = simulation.nodes[0]
    lost = arrivals.number_of_individuals - arrivals.number_accepted_individuals
    return len(simulation.nodes[-1].all_individuals) - lost


def simpy_parts(model, duration, seed):
    """Likewise. A part keeps its machine until it has a place at the next station."""
    import simpy

    stations, rng, env = model.plant.stations, random.Random(seed), simpy.Environment()
    places = [simpy.Resource(env, size) for size in model.plant.capacities(model.today).tolist()]
    machines = [simpy.Resource(env, each.machines) for each in stations]
    finished = 0

    def part(at, place):
        nonlocal finished
        while at is not None:
            with machines[at].request() as machine:
                yield machine
                yield env.timeout(rng.expovariate(1 / stations[at].cycle_time))
                routes = {**dict(stations[at].routes), None: stations[at].exit_share}
                (after,) = rng.choices(list(routes), routes.values())
                held = place
                if after is not None:
                    place = places[after].request()
                    yield place
                places[at].release(held)
            at = after
        finished += 1

    def arrivals(at):
        while True:
            yield env.timeout(rng.expovariate(stations[at].arrival_rates[0]))
            if places[at].count < places[at].capacity:
                env.process(part(at, places[at].request()))

    for entry in model.plant.entries:
        env.process(arrivals(entry))
    env.run(until=duration)
    return finished
