"""What the search may choose. A point has one whole number for each free dimension: a decision,
or a group of decisions that move together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evaluators.arrays import Bools, Floats, Ints
from evaluators.errors import BufoptError
from evaluators.plant.definition import Design
from evaluators.plant.topology import deadlock_cycle, room_for_pallets
from optimizer.model import Decision, Kind, Model, limits

# Sums of prices are compared with this much slack, so that rounding never decides.
COST_SLACK = 1 + 1e-12


@dataclass(frozen=True, eq=False)
class Space:
    model: Model
    groups: tuple[tuple[int, ...], ...]
    """The decisions of each dimension."""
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
        return (
            bool(self.groups) and self.model.decisions[self.groups[-1][0]].kind is Kind.POPULATION
        )

    @property
    def has_open_queue(self) -> bool:
        return not self.model.plant.closed and self.model.plant.has_unlimited_buffer(self.lowest)

    @cached_property
    def decisions(self) -> Ints:
        return np.array([decision for group in self.groups for decision in group], dtype=np.int64)

    @cached_property
    def lowest_cost(self) -> float:
        return self.model.cost(self.lowest)

    @cached_property
    def ranking_price(self) -> Floats:
        """For gains per cost: free dimensions come first, but still in order of gain."""
        paid = self.price[self.price > 0]
        return np.maximum(self.price, 1e-6 * paid.min() if len(paid) else 1.0)

    def design(self, point: Ints) -> Design:
        design = self.lowest.copy()
        design[self.decisions] = np.repeat(point, np.maximum(self.width, 1))
        return design

    def point(self, design: Design) -> Ints:
        """The allowed point nearest to a design, rounding down."""
        return self.snap(design[[group[0] for group in self.groups]])

    def snap(self, points: Ints) -> Ints:
        above = np.clip(points, self.low, self.high) - self.low
        return np.asarray(self.low + above - above % self.step, dtype=np.int64)

    def cost(self, points: Ints) -> Floats:
        return np.asarray(self.lowest_cost + (points - self.low) @ self.price)

    def places(self, points: Ints) -> Ints:
        return np.asarray(self.model.places(self.lowest) + (points - self.low) @ self.width)

    def within(self, points: Ints, budget: float) -> Bools:
        """Whether points keep their bounds, the budget and the limit on places."""
        bounded = ((points >= self.low) & (points <= self.high)).all(axis=-1)
        affordable = self.cost(points) <= budget * COST_SLACK
        return np.asarray(bounded & affordable & (self.places(points) <= self.max_places))

    def is_candidate(self, point: Ints) -> bool:
        """False where the pallets do not fit, or could deadlock where that is forbidden."""
        plant = self.model.plant
        if not plant.closed:
            return True
        design = self.design(point)
        if plant.population(design) > room_for_pallets(plant, design):
            return False
        return not (self.forbids_deadlock and deadlock_cycle(plant, design))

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


def with_one_pallet(model: Model, design: Design) -> Design:
    """A design that cannot deadlock, by which to judge whether a method fits the plant."""
    fewest = design.copy()
    fewest[[at for at, _ in model.decided(Kind.POPULATION)]] = 1
    return fewest


def space_of(model: Model, max_places: int | None, tied: Sequence[tuple[int, ...]] = ()) -> Space:
    """`tied` are groups of stations whose buffers move together."""
    plant, decisions = model.plant, model.decisions
    pallets = [each.high or limits.POPULATION for _, each in model.decided(Kind.POPULATION)]
    groups = [tuple(np.flatnonzero(np.isin(plant.buffer_stations, each)).tolist()) for each in tied]
    in_group = {decision for group in groups for decision in group}
    groups += [(at,) for at in range(len(decisions)) if at not in in_group]

    dimensions: list[tuple[tuple[int, ...], Decision]] = []
    for group in sorted(groups):
        shared = _shared(model, group)
        high = limits.PLACES if shared.high is None else shared.high
        if pallets and shared.kind is Kind.BUFFER:
            # Places beyond the population stay empty, but may rule out deadlock.
            machines = plant.machines[plant.buffer_stations[group[0]]]
            high = min(high, int(pallets[0] + shared.step - machines))
        dimensions.append((group, replace(shared, high=high)))

    free = [(group, each) for group, each in dimensions if each.is_free]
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
        width=np.array(
            [len(group) * (each.kind is Kind.BUFFER) for group, each in free], dtype=np.int64
        ),
        lowest=np.array([each.low for each in decisions], dtype=np.int64),
        max_places=np.inf if max_places is None else max_places,
    )


def _shared(model: Model, group: tuple[int, ...]) -> Decision:
    members = [model.decisions[at] for at in group]
    if len({(each.low, each.high, each.step) for each in members}) > 1:
        names = ", ".join(each.target for each in members)
        raise BufoptError(
            f"this method moves the buffers of {names} together, so they need the same "
            "'min_buffer', 'max_buffer' and 'buffer_step'. Make them equal, or change --method."
        )
    return replace(members[0], price=sum(each.price for each in members))
