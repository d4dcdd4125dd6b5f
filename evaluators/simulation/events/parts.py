"""Parts as individuals: their products, entry times and carriers."""

from evaluators.jit.decorators import hot_subkernel
from evaluators.simulation.events.clocks import after
from evaluators.simulation.events.critical_path import WAITED, add_step
from evaluators.simulation.events.queues import NONE, append, first, following, remove
from evaluators.simulation.events.state import State
from evaluators.simulation.events.timers import set_timer
from evaluators.simulation.events.work import begin_cycle
from evaluators.simulation.random_numbers import PRODUCTS, next_uniform


@hot_subkernel
def new_item(state: State, product: int, entered: float) -> int:
    run = state.run[0]
    number, run.free_item = run.free_item, state.item_links[run.free_item]
    run.free_items -= 1
    run.needs_memory |= run.free_items < state.spare_items
    item = state.items[number]
    item.product, item.entered, item.carriers = product, entered, NONE
    return int(number)


@hot_subkernel
def discard(state: State, item: int) -> None:
    run = state.run[0]
    state.item_links[item], run.free_item = run.free_item, item
    run.free_items += 1


@hot_subkernel
def next_product(state: State, index: int) -> int:
    station, lots, product = state.stations[index], state.lots, 0
    if len(lots) < 2:
        return 0
    if state.random_sequence:
        chance = next_uniform(state.numbers, index, PRODUCTS)
        while product < len(lots) - 1 and chance >= lots[product]:
            chance -= lots[product]
            product += 1
        return product
    while station.left_in_lot <= 0:
        station.product = (station.product + 1) % len(lots)
        station.left_in_lot = int(lots[station.product])
    station.left_in_lot -= 1
    return int(station.product)


@hot_subkernel
def use_up(state: State, part: int, number: int) -> None:
    """A part ends on a machine. Its carriers stay there until the machine is free."""
    machine, links, carriers = state.machines[number], state.item_links, state.items[part].carriers
    while carriers != NONE:
        carrier = first(links, carriers)
        carriers = remove(links, carriers, carrier)
        machine.spent_carriers = append(links, machine.spent_carriers, carrier)
    discard(state, part)


@hot_subkernel
def hand_down(state: State, whole: int, part: int, station: int, route: int) -> None:
    """Give a part those carriers of the disassembled whole that go its way."""
    links, items = state.item_links, state.items
    carrier = first(links, items[whole].carriers)
    while carrier != NONE:
        ahead, carrier = carrier, following(links, items[whole].carriers, carrier)
        if state.heirs[station, items[ahead].loop] == route:
            items[whole].carriers = remove(links, items[whole].carriers, ahead)
            items[part].carriers = append(links, items[part].carriers, ahead)


@hot_subkernel
def free_carriers(state: State, carriers: int, station: int, now: float) -> int:
    """Send back those of a queue whose loops end at `station`, or all for NONE. Gives the rest."""
    links, carrier = state.item_links, first(state.item_links, carriers)
    while carrier != NONE:
        freed, carrier = carrier, following(links, carriers, carrier)
        item = state.items[freed]
        loop = state.loops[item.loop]
        if (station == NONE) | (station == loop.last):
            carriers = remove(links, carriers, freed)
            item.due, item.cause = (
                after(state, loop.first, now, loop.return_time),
                state.run[0].cause,
            )
            if loop.returning == NONE:
                set_timer(state.timers, len(state.machines) + loop.timer, item.due)
            loop.returning = append(links, loop.returning, freed)
    return carriers


@hot_subkernel
def carrier_returns(state: State, index: int, now: float) -> None:
    loop, links = state.loops[index], state.item_links
    carrier = first(links, loop.returning)
    loop.returning = remove(links, loop.returning, carrier)
    if loop.returning != NONE:
        due = state.items[first(links, loop.returning)].due
        set_timer(state.timers, len(state.machines) + loop.timer, due)
    loop.free += 1
    discard(state, carrier)
    if state.stations[loop.first].without_carrier != NONE:
        state.run[0].cause = state.items[carrier].cause
        add_step(state, WAITED, loop.decision, loop.first, now)
        give_carriers(state, loop.first, now)


@hot_subkernel
def give_carriers(state: State, index: int, now: float) -> None:
    """Start the machines that wait for carriers, in their order, passing over any that are down."""
    station, links = state.stations[index], state.machine_links
    waiting = first(links, station.without_carrier)
    while waiting != NONE:
        number, waiting = waiting, following(links, station.without_carrier, waiting)
        if not state.machines[number].stops_down and _load(state, number, False):
            _load(state, number, True)
            station.without_carrier = remove(links, station.without_carrier, number)
            begin_cycle(state, number, now)


@hot_subkernel
def _load(state: State, number: int, for_real: bool) -> bool:
    """Whether each part on a machine can have a carrier of every loop that begins there."""
    machine, links, items = state.machines[number], state.item_links, state.items
    loop = state.stations[machine.station].first_loop
    while loop != NONE:
        free, part = state.loops[loop].free, first(links, machine.parts)
        while part != NONE:
            carrier = first(links, items[part].carriers)
            while carrier != NONE and items[carrier].loop != loop:
                carrier = following(links, items[part].carriers, carrier)
            if carrier == NONE and free == 0:
                return False
            free -= carrier == NONE
            if carrier == NONE and for_real:
                carrier = new_item(state, NONE, 0.0)
                items[carrier].loop, state.loops[loop].free = loop, free
                items[part].carriers = append(links, items[part].carriers, carrier)
            part = following(links, machine.parts, part)
        loop = state.loops[loop].sibling
    return True
