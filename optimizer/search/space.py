"""What the search may choose. A point has one whole number for each free dimension: a buffer, a
group of buffers that move together, or the population."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evaluators.arrays import Bools, Floats, Ints
from evaluators.errors import BufoptError
from evaluators.network import UNLIMITED, Design
from evaluators.topology import jamming_cycle, room_for_pallets
from optimizer.model import Choice, Model, limits

# Sums of prices are compared with this much slack, so that rounding never decides.
COST_SLACK = 1 + 1e-12


@dataclass(frozen=True, eq=False)
class Space:
    model: Model
    groups: tuple[tuple[int, ...], ...]
    """The stations of each dimension; none for the population, which comes last."""
    low: Ints
    high: Ints
    step: Ints
    price: Floats
    width: Ints
    """The places that one unit of each dimension stands for."""
    lowest: Design
    max_places: float
    forbids_deadlock: bool = False

    def __len__(self) -> int:
        return len(self.groups)

    @property
    def has_population(self) -> bool:
        return bool(self.groups) and not self.groups[-1]

    @property
    def has_open_queue(self) -> bool:
        return not self.model.network.closed and bool(self.lowest.buffers.max() >= UNLIMITED)

    @cached_property
    def stations(self) -> Ints:
        return np.array([station for group in self.groups for station in group], dtype=np.int64)

    @cached_property
    def lowest_cost(self) -> float:
        return cost_of(self.model, self.lowest)

    @cached_property
    def ranking_price(self) -> Floats:
        """For gains per cost: free dimensions come first, but still in order of gain."""
        paid = self.price[self.price > 0]
        return np.maximum(self.price, 1e-6 * paid.min() if len(paid) else 1.0)

    def design(self, point: Ints) -> Design:
        buffers = self.lowest.buffers.copy()
        buffers[self.stations] = np.repeat(point, self.width)
        return Design(buffers, int(point[-1]) if self.has_population else self.lowest.population)

    def point(self, design: Design) -> Ints:
        """The allowed point nearest to a design, rounding down."""
        sizes = [design.buffers[group[0]] if group else design.population for group in self.groups]
        return self.snap(np.array(sizes, dtype=np.int64))

    def snap(self, points: Ints) -> Ints:
        above = np.clip(points, self.low, self.high) - self.low
        return np.asarray(self.low + above - above % self.step, dtype=np.int64)

    def cost(self, points: Ints) -> Floats:
        return np.asarray(self.lowest_cost + (points - self.low) @ self.price)

    def places(self, points: Ints) -> Ints:
        return np.asarray(places_of(self.lowest) + (points - self.low) @ self.width)

    def within(self, points: Ints, budget: float) -> Bools:
        """Whether points keep their bounds, the budget and the limit on places."""
        bounded = ((points >= self.low) & (points <= self.high)).all(axis=-1)
        affordable = self.cost(points) <= budget * COST_SLACK
        return np.asarray(bounded & affordable & (self.places(points) <= self.max_places))

    def is_candidate(self, point: Ints) -> bool:
        """False where the pallets do not fit, or could deadlock where that is forbidden."""
        network = self.model.network
        if not network.closed:
            return True
        design = self.design(point)
        if design.population > room_for_pallets(network, design):
            return False
        return not (self.forbids_deadlock and jamming_cycle(network, design))

    def strides(self, point: Ints, coarseness: float) -> Ints:
        """A move in each dimension of about this share of its size, and at least one step."""
        return np.maximum((coarseness * point / self.step).astype(np.int64), 1) * self.step

    def with_free_priced(self, point: Ints) -> "Space":
        """Only the free dimensions, each unit at a price of 1; the others stay as in `point`.
        Among designs of equal cost, that finds the one with nothing to spare."""
        paid = self.price > 0
        low, high = np.where(paid, point, self.low), np.where(paid, point, self.high)
        price = np.where(paid, 0.0, np.maximum(self.width, 1))
        return replace(self, low=low, high=high, price=price, lowest=self.design(low))

    def without_deadlock(self) -> "Space":
        return replace(self, forbids_deadlock=True)


def places_of(design: Design) -> int:
    return int(design.buffers[design.buffers < UNLIMITED].sum())


def cost_of(model: Model, design: Design) -> float:
    finite = np.where(design.buffers < UNLIMITED, design.buffers, 0)
    pallets = model.population_choice.price * design.population if model.population_choice else 0
    prices = [choice.price if choice else 0.0 for choice in model.buffer_choices]
    return float(finite @ np.array(prices) + pallets)


def space_of(model: Model, max_places: int | None, tied: Sequence[tuple[int, ...]] = ()) -> Space:
    pallets = model.population_choice
    most_pallets = (pallets.high or limits.POPULATION) if pallets else None
    lowest = model.today.buffers.copy()
    in_group = {station for group in tied for station in group}
    singles = [(index,) for index in range(len(model.network)) if index not in in_group]

    dimensions: list[tuple[tuple[int, ...], Choice]] = []
    for group in sorted([*tied, *singles]):
        if choice := _shared_choice(model, group):
            lowest[list(group)] = choice.low
            high = limits.PLACES if choice.high is None else choice.high
            if most_pallets:  # Places beyond the population stay empty, but may rule out deadlock.
                useful = most_pallets + choice.step - model.network.machines[group[0]]
                high = min(high, int(useful))
            dimensions.append((group, replace(choice, high=high)))
    if pallets:
        dimensions.append(((), replace(pallets, high=most_pallets)))

    free = [(group, each) for group, each in dimensions if (each.high or 0) >= each.low + each.step]
    lows, highs, steps = (
        np.array([getattr(each, key) for _, each in free], dtype=np.int64)
        for key in ("low", "high", "step")
    )
    return Space(
        model=model,
        groups=tuple(group for group, _ in free),
        low=lows,
        high=highs - (highs - lows) % steps,
        step=steps,
        price=np.array([each.price for _, each in free], dtype=float),
        width=np.array([len(group) for group, _ in free], dtype=np.int64),
        lowest=Design(lowest, pallets.low if pallets else 0),
        max_places=np.inf if max_places is None else max_places,
    )


def _shared_choice(model: Model, group: tuple[int, ...]) -> Choice | None:
    choices = [choice for index in group if (choice := model.buffer_choices[index])]
    if not choices:
        return None
    if len({replace(choice, price=0) for choice in choices}) > 1:
        names = ", ".join(model.network.stations[index].name for index in group)
        raise BufoptError(
            f"this method moves the buffers of {names} together, so they need the same "
            "'min_buffer', 'max_buffer' and 'buffer_step'. Make them equal, or change --method."
        )
    return replace(choices[0], price=sum(choice.price for choice in choices))
