"""What the search may choose. A point has one whole number for each free dimension: a decision,
or a group of decisions that move together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evaluators.arrays import Bools, Floats, Ints
from evaluators.errors import BufoptError
from evaluators.plant.definition import Design, Plant
from evaluators.plant.topology import deadlock_cycle, room_for_pallets
from optimizer.model import Decision, Goal, Kind, Model, limits

# Sums of prices are compared with this much slack, so that rounding never decides.
COST_SLACK = 1 + 1e-12
EQUIPMENT = (Kind.CREW, Kind.MACHINES, Kind.UPGRADE)


@dataclass(frozen=True, eq=False)
class Space:
    """Arrays are by dimension."""

    model: Model
    groups: tuple[tuple[int, ...], ...]
    """The decisions of each dimension."""
    low: Ints
    high: Ints
    step: Ints
    price: Floats
    lowest: Design
    """The design at `low`, which also holds every decision that is no dimension."""
    max_places: float
    forbids_deadlock: bool = False

    def __len__(self) -> int:
        return len(self.groups)

    @cached_property
    def decisions(self) -> list[Decision]:
        """The first of each dimension."""
        return [self.model.decisions[group[0]] for group in self.groups]

    def of_kind(self, *kinds: Kind) -> Bools:
        return np.array([each.kind in kinds for each in self.decisions], dtype=bool)

    @cached_property
    def width(self) -> Ints:
        """The places that one unit of each dimension stands for."""
        return self._members * self.of_kind(Kind.BUFFER)

    @cached_property
    def is_equipment(self) -> Bools:
        return self.of_kind(*EQUIPMENT)

    @cached_property
    def carrying(self) -> Bools:
        """Pallets and carriers, which need places to stand on, as places need them to be filled."""
        return self.of_kind(Kind.POPULATION, Kind.CARRIERS)

    @property
    def plant(self) -> Plant:
        """With the lowest equipment: the only one, once `with_equipment` has settled it."""
        return self.model.plant_for(self.lowest)

    @property
    def has_open_queue(self) -> bool:
        return not self.plant.closed and self.plant.has_unlimited_buffer(self.lowest)

    @cached_property
    def lowest_cost(self) -> float:
        return self.model.cost(self.lowest)

    @cached_property
    def ranking_price(self) -> Floats:
        """For gains per cost: free dimensions come first, but still in order of gain."""
        paid = self.price[self.price > 0]
        return np.maximum(self.price, 1e-6 * paid.min() if len(paid) else 1.0)

    @cached_property
    def paid_from(self) -> Ints:
        """The level above which each unit costs its price."""
        return np.maximum(self.low, np.array([each.owned for each in self.decisions], np.int64))

    @cached_property
    def _members(self) -> Ints:
        return np.array([len(group) for group in self.groups], dtype=np.int64)

    @cached_property
    def _positions(self) -> Ints:
        return np.array([decision for group in self.groups for decision in group], dtype=np.int64)

    @cached_property
    def _firsts(self) -> Ints:
        return np.cumsum(self._members) - self._members

    @cached_property
    def _lowest_places(self) -> int:
        return self.model.places(self.lowest)

    @cached_property
    def _exclusions(self) -> Ints:
        """Pairs of dimensions of which one must be 0."""
        dimension = {group[0]: at for at, group in enumerate(self.groups)}
        pairs = [
            (at, dimension[other])
            for at, each in enumerate(self.decisions)
            for other in each.excludes
            if other in dimension
        ]
        return np.array(pairs, dtype=np.int64).reshape(-1, 2)

    def design(self, point: Ints) -> Design:
        design = self.lowest.copy()
        design[self._positions] = np.repeat(point, self._members)
        return design

    def point(self, design: Design) -> Ints:
        """The allowed point nearest to a design, rounding down."""
        return self.snap(design[self._positions[self._firsts]])

    def by_dimension(self, by_decision: Floats) -> Floats:
        """Sums over each dimension's decisions, along the last axis."""
        return np.add.reduceat(by_decision[..., self._positions], self._firsts, axis=-1)

    def snap(self, points: Ints) -> Ints:
        above = np.clip(points, self.low, self.high) - self.low
        return np.asarray(self.low + above - above % self.step, dtype=np.int64)

    def cost(self, points: Ints) -> Floats:
        return np.asarray(self.lowest_cost + np.maximum(points - self.paid_from, 0) @ self.price)

    def places(self, points: Ints) -> Ints:
        return np.asarray(self._lowest_places + (points - self.low) @ self.width)

    def within(self, points: Ints, budget: float) -> Bools:
        """Whether points keep their bounds and exclusions, the budget and the limit on places."""
        allowed = ((points >= self.low) & (points <= self.high)).all(axis=-1)
        if len(self._exclusions):
            allowed &= ~points[..., self._exclusions].all(axis=-1).any(axis=-1)
        affordable = self.cost(points) <= budget * COST_SLACK
        return np.asarray(allowed & affordable & (self.places(points) <= self.max_places))

    def is_candidate(self, point: Ints) -> bool:
        """False where upgrades exclude each other, the pallets do not fit, or they could deadlock
        where that is forbidden."""
        if len(self._exclusions) and point[self._exclusions].all(axis=-1).any():
            return False
        if not self.model.plant.closed:
            return True
        design = self.design(point)
        plant = self.model.plant_for(design)
        if plant.population(design) > room_for_pallets(plant, design):
            return False
        return not (self.forbids_deadlock and deadlock_cycle(plant, design))

    def strides(self, point: Ints, coarseness: float) -> Ints:
        """A move in each dimension of about this share of its size, and at least one step."""
        return np.maximum((coarseness * point / self.step).astype(np.int64), 1) * self.step

    def only(self, kept: Bools, point: Ints) -> "Space":
        """Some of the dimensions; the others stay as in `point`."""
        return replace(
            self,
            groups=tuple(group for group, keep in zip(self.groups, kept, strict=True) if keep),
            low=self.low[kept],
            high=self.high[kept],
            step=self.step[kept],
            price=self.price[kept],
            lowest=self.design(np.where(kept, self.low, point)),
        )

    def with_equipment(self, design: Design) -> "Space":
        """The sizes alone, for the equipment of one design."""
        return self.only(~self.is_equipment, self.point(design))

    def with_free_priced(self, point: Ints) -> "Space":
        """Only the free dimensions, each unit at a price of 1; the others stay as in `point`.
        Among designs of equal cost, that finds the one with nothing to spare."""
        free = self.only(self.price == 0, point)
        return replace(free, price=np.maximum(free.width, 1.0))

    def with_any_places(self) -> "Space":
        return replace(self, max_places=np.inf)

    def without_deadlock(self) -> "Space":
        return replace(self, forbids_deadlock=True)


def with_one_pallet(model: Model, design: Design) -> Design:
    """A design that cannot deadlock, by which to judge whether a method fits the plant."""
    fewest = design.copy()
    fewest[[at for at, _ in model.decided(Kind.POPULATION)]] = 1
    return fewest


def space_of(model: Model, goal: Goal | None = None, tied: Sequence[tuple[int, ...]] = ()) -> Space:
    """`tied` are groups of stations whose buffers move together."""
    decisions = [_bounded(model, at, goal or Goal()) for at in range(len(model.decisions))]
    stations = model.plant.buffer_stations
    groups = [tuple(np.flatnonzero(np.isin(stations, each)).tolist()) for each in tied]
    in_group = {decision for group in groups for decision in group}
    groups += [(at,) for at in range(len(decisions)) if at not in in_group]
    shared = ((group, _shared([decisions[at] for at in group])) for group in sorted(groups))
    free = {group: each for group, each in shared if each.is_free}
    lows, highs, steps = (
        np.array([getattr(each, key) for each in free.values()], dtype=np.int64)
        for key in ("low", "high", "step")
    )
    return Space(
        model=model,
        groups=tuple(free),
        low=lows,
        high=highs - (highs - lows) % steps,
        step=steps,
        price=np.array([each.price for each in free.values()], dtype=float),
        lowest=np.array([each.low for each in decisions], dtype=np.int64),
        max_places=np.inf if goal is None or goal.max_places is None else goal.max_places,
    )


def _bounded(model: Model, at: int, goal: Goal) -> Decision:
    """With an upper bound; and for new money, with today's value as the lower one."""
    decision, plant = model.decisions[at], model.plant
    high = limits.PLACES if decision.high is None else decision.high
    if plant.closed and decision.kind is Kind.BUFFER:
        # Places beyond the population stay empty, but may rule out deadlock.
        pallets = model.decisions[len(plant.buffers)].high or limits.POPULATION
        high = min(high, pallets + decision.step - 1)
    low = decision.low if goal.spend is None else max(decision.low, int(model.today[at]))
    return replace(decision, low=low, high=high)


def _shared(members: list[Decision]) -> Decision:
    if len({(each.low, each.high, each.step) for each in members}) > 1:
        names = ", ".join(each.target for each in members)
        raise BufoptError(
            f"this method moves the buffers of {names} together, so they need the same "
            "'min_buffer', 'max_buffer' and 'buffer_step'. Make them equal, or change --method."
        )
    return replace(members[0], price=sum(each.price for each in members))
