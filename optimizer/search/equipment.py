"""Which machines, upgrades and crews to buy. The sizes are found again for each choice, since a new
machine moves the bottleneck.

Few choices are all sized. Of many, a greedy path by gain over price first spans the front. A
best-first search then adds, drops and swaps offers around the choices that serve the goal best.
Sizing is dear, so a neighbour is first screened by one evaluation at its parent's sizes.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.plant.bounds import ceiling
from evaluators.plant.capacity import top_rates
from evaluators.plant.definition import Design, Plant
from optimizer.model import Kind
from optimizer.search import exhaustive
from optimizer.search.objective import SATURATED
from optimizer.search.sizing import Merit, Sizing, knee_cost, merit_of
from optimizer.search.space import Space
from optimizer.search.task import Task

# With no goal, an offer that gains less than this share does not lengthen the front.
_LEAST_GAIN = 1e-3
# Stations with this share of the highest load are bottlenecks together: one alone gains little.
_RIVAL_LOAD = 0.97
# From each parent, this many combinations of offers are screened, and this many then sized.
_SCREENED, _SIZED = 12, 3
# Combinations are formed of up to three among this many single changes: some thousands.
_COMBINED, _MOST_AT_ONCE = 24, 3
# The search ends when this many of the best choices have all had their neighbours tried.
_LEADERS = 3
# Combinations of one station's offers whose ceilings take under a second.
_MOST_AT_A_STATION = 300

Size = Callable[[Task], Sizing | None]
"""Sizes a task whose equipment is settled. None if no sizes make it run within the budget."""


def search_equipment(task: Task, size: Size, most_sized: int) -> list[Sizing]:
    """All choices that were sized. `most_sized` is about how many the task's work pays for."""
    search = _Search(task, size)
    offers, budget = search.offers, task.objective.budget
    if exhaustive.log_count(offers, budget) <= math.log10(most_sized):
        for done, choice in enumerate(every := exhaustive.all_points(offers, budget), 1):
            if not (search.found and task.clock.expired()):
                search.size(choice)
                task.clock.report(done / len(every))
    else:
        search.size(offers.low)
        search.size(offers.point(task.space.model.today))
        search.follow_greedy_path(task.allowed(task.work_left / 2))
        search.search_best_first()
    return search.found


def best_equipped(space: Space) -> Plant | None:
    """The plant with the highest ceiling that any money buys. None if that is too hard to tell."""
    offers = space.only(space.of_kind(Kind.MACHINES, Kind.UPGRADE), space.low)
    targets, choice = np.array([each.target for each in offers.decisions]), offers.low

    def capacity(design: Design) -> tuple[float, float]:
        plant = space.model.plant_for(design)
        return ceiling(plant).throughput, float(np.log(top_rates(plant)).sum())

    # An upgrade may change the flow, and so what is best at a station already passed.
    for station in [*dict.fromkeys(targets)] * 2:
        own = offers.only(targets == station, choice)
        if exhaustive.log_count(own, math.inf) > math.log10(_MOST_AT_A_STATION):
            return None
        designs = map(own.design, exhaustive.all_points(own, math.inf))
        choice = offers.point(max(designs, key=capacity))
    return space.model.plant_for(offers.design(choice))


class _Search:
    def __init__(self, task: Task, size: Size) -> None:
        self._task, self._size = task, size
        self.offers: Space = task.space.only(task.space.is_equipment, task.space.low)
        self._sized: dict[bytes, Sizing | None] = {}

    @property
    def found(self) -> list[Sizing]:
        return [each for each in self._sized.values() if each]

    def size(self, choice: Ints) -> Sizing | None:
        if choice.tobytes() not in self._sized:
            allowed = self.offers.within(choice, self._task.objective.budget)
            settled = self._task.with_equipment(self.offers.design(choice))
            self._sized[choice.tobytes()] = self._size(settled) if allowed else None
        return self._sized[choice.tobytes()]

    def follow_greedy_path(self, task: Task) -> None:
        offers, goal = self.offers, task.objective.goal
        choice, parent = offers.low, self.size(offers.low)
        while task.can_afford(0):
            larger = [*(choice + np.diag(offers.step)), self._relieving_all(choice)]
            larger = [each for each in larger if self._is_new(each)]
            if not larger:
                return
            if parent is None:  # Nothing runs yet, so relieve the bottlenecks until it does.
                choice, parent = larger[-1], self.size(larger[-1])
                continue
            gains = self._ratios(parent, parent.knee, larger) - 1
            prices = offers.cost(np.array(larger)) - offers.cost(choice)
            paying = gains > (SATURATED if not task.objective.is_open else _LEAST_GAIN)
            if goal.part_value is not None:
                paying &= 2 * gains * parent.throughputs[-1] * goal.part_value > prices
            reached = goal.target is not None and parent.task.throughput(parent.knee) >= goal.target
            if reached or not paying.any():
                return
            worth = np.where(paying, gains / np.maximum(prices, 1e-9), -np.inf)
            choice = larger[int(worth.argmax())]
            parent = self.size(choice) or parent

    def search_best_first(self) -> None:
        if not self.found:
            return
        objective, expanded = self._task.objective, set[bytes]()
        if objective.is_open:
            objective = objective.within(knee_cost(self.found))
        while self._task.can_afford(0):
            leaders = sorted(self.found, key=lambda each: each.merit(objective))[:_LEADERS]
            waiting = [each for each in leaders if self._choice(each).tobytes() not in expanded]
            if not waiting:
                return
            parent = waiting[0]
            expanded.add(self._choice(parent).tobytes())

            def predicted(choice: Ints, ratio: float, parent: Sizing = parent) -> Merit:
                """The parent's front, moved by the price and scaled by the gain."""
                price = self.offers.cost(choice) - self.offers.cost(self._choice(parent))
                return merit_of(objective, parent.costs + price, parent.throughputs * ratio)

            screened = self._screen(parent, predicted)
            for choice in sorted(screened, key=lambda each: predicted(*each))[:_SIZED]:
                if self._task.can_afford(0):
                    self.size(choice[0])

    def _screen(
        self, parent: Sizing, predicted: Callable[[Ints, float], Merit]
    ) -> list[tuple[Ints, float]]:
        """New neighbours, each with its throughput over the parent's at the same sizes."""
        offers, choice, sizes = self.offers, self._choice(parent), parent.choice
        changes = np.vstack([np.diag(offers.step), -np.diag(offers.step)])
        changes = changes[
            ((choice + changes >= offers.low) & (choice + changes <= offers.high)).all(1)
        ]
        # An upgrade that excludes a bought one can only come in its place.
        singles = [self._without_rivals(choice + change, change) for change in changes]
        ratios = self._ratios(parent, sizes, singles)
        telling = np.argsort(-np.abs(np.log(np.maximum(ratios, 1e-9))), kind="stable")[:_COMBINED]
        combined = {
            (choice + sum(singles[at] - choice for at in some)).tobytes(): ratios[list(some)].prod()
            for count in range(2, _MOST_AT_ONCE + 1)
            for some in itertools.combinations(telling, count)
        }
        guesses = [(np.frombuffer(key, np.int64), ratio) for key, ratio in combined.items()]
        guesses = sorted(
            (each for each in guesses if self._is_new(each[0])), key=lambda each: predicted(*each)
        )
        several = [each for each, _ in guesses[:_SCREENED]] + [self._relieving_all(choice)]
        screened = zip(
            [*singles, *several], [*ratios, *self._ratios(parent, sizes, several)], strict=True
        )
        return [(each, ratio) for each, ratio in screened if self._is_new(each)]

    def _ratios(self, parent: Sizing, sizes: Ints, choices: list[Ints]) -> Floats:
        space = self._task.space
        points = np.tile(space.point(parent.task.space.design(sizes)), (len(choices) + 1, 1))
        points[1:, space.is_equipment] = choices
        throughputs = np.nan_to_num(self._task.measure(points).throughput.mean(axis=1))
        return np.asarray(throughputs[1:] / max(throughputs[0], 1e-300))

    def _choice(self, sizing: Sizing) -> Ints:
        return self.offers.point(sizing.task.space.lowest)

    def _is_new(self, choice: Ints) -> bool:
        allowed = self.offers.within(choice, self._task.objective.budget)
        return bool(allowed) and choice.tobytes() not in self._sized

    def _without_rivals(self, choice: Ints, change: Ints) -> Ints:
        design = self.offers.design(choice)
        if change.max() > 0:
            design[list(self.offers.decisions[int(change.argmax())].excludes)] = 0
        return self.offers.point(design)

    def _relieving_all(self, choice: Ints) -> Ints:
        """With the cheapest offer that lowers its load at each of the bottlenecks."""
        offers, model = self.offers, self.offers.model
        plant = model.plant_for(offers.design(choice))
        loads, relieved = ceiling(plant).loads, choice.copy()
        rivals = {
            plant.stations[at].name for at in np.flatnonzero(loads >= _RIVAL_LOAD * loads.max())
        }
        for at in np.argsort(offers.price, kind="stable"):
            larger = relieved + offers.step * (np.arange(len(offers)) == at)
            if offers.decisions[at].target in rivals and offers.within(larger, math.inf):
                rivals.remove(offers.decisions[at].target)
                relieved = larger
        return relieved
