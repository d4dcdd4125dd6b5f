"""The integer search on a cell system, in compiled code.

One adjoint solve ranks every move. Each point of the front then costs a few warm fixed points,
however many buffers there are.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluators.arrays import Floats, Ints
from evaluators.decomposition.solver.building_blocks import BlockSystem
from evaluators.decomposition.solver.fixed_point import gains_within, solve_within
from evaluators.decomposition.solver.workspace import Workspace
from evaluators.errors import NotConvergedError
from evaluators.jit.decorators import hot_subkernel, kernel
from evaluators.jit.references import by_reference
from optimizer.search.estimator import WarmEstimator
from optimizer.search.objective import NEGLIGIBLE
from optimizer.search.space import COST_SLACK
from optimizer.search.task import Task

_RESOLUTION = 0.02
_EXCHANGES, _EXCHANGE_EVERY = 3, 16
_SHORT_LINE, _DOUBT = 12, 1.6
_CELLS_PER_CALL = 1_000
_UP, _DOWN = 0, 1


class _Choices(NamedTuple):
    """By station. A pinned buffer has equal bounds."""

    low: Ints
    high: Ints
    step: Ints
    price: Floats
    ranking_price: Floats
    budget: float
    """What may be spent, and how many places added, above the lower bounds."""
    places: float


class _Scratch(NamedTuple):
    moves: Ints
    """_UP and _DOWN, by station."""
    gains: Floats
    worth: Floats
    trial: Ints
    saved_state: Floats
    mean_parts: Floats


class _Points(NamedTuple):
    exchanges: Ints
    """Given: how many to try at each point."""
    buffers: Ints
    throughput: Floats
    mean_parts: Floats


def climb_by_gradient(task: Task, point: Ints) -> Iterator[tuple[Ints, float]]:
    space, estimator = task.space, task.estimator
    assert isinstance(estimator, WarmEstimator)
    yield point, task.throughput(point)
    plant = estimator.plant
    stations = plant.buffer_stations[space.decisions]
    buffers, size = plant.station_places(space.design(point)), len(plant)

    def by_station(values: NDArray[Any], elsewhere: int) -> NDArray[Any]:
        spread = np.full(size, elsewhere, dtype=values.dtype)
        spread[stations] = values
        return spread

    choices = _Choices(
        plant.station_places(space.lowest),
        plant.station_places(space.design(space.high)),
        by_station(space.step, 1),
        by_station(space.price, 0),
        by_station(space.ranking_price, 1),
        float(task.objective.budget * COST_SLACK - space.lowest_cost),
        float(space.max_places - space.places(space.low)),
    )
    system, work = estimator.solver.system, estimator.solver.workspace
    scratch = _Scratch(
        np.zeros((2, size), dtype=np.int64),
        np.zeros((2, size)),
        np.zeros((2, size)),
        buffers.copy(),
        work.state.copy(),
        np.zeros(size),
    )
    count = min(max(_CELLS_PER_CALL // size, 1), 16)
    for first in itertools.count(1, count):
        # A long line mends its own mistakes as it grows, so it seldom needs places moved.
        exchanging = (np.arange(first, first + count) % _EXCHANGE_EVERY == 0) | (
            size <= _SHORT_LINE
        )
        found = _Points(
            _EXCHANGES * exchanging,
            np.zeros((count, size), dtype=np.int64),
            np.zeros(count),
            np.zeros((count, size)),
        )
        length = _climb(system, work, choices, scratch, buffers, found)
        for sizes, throughput, mean_parts in itertools.islice(zip(*found[1:], strict=True), length):
            if math.isnan(throughput):
                raise NotConvergedError(
                    f"method {estimator.method!r} did not converge on a design of the search. "
                    "Use --method simulation."
                )
            estimator.remember(sizes[plant.buffer_stations], throughput, mean_parts)
            yield sizes[stations], float(throughput)
        if length < count:
            return


@kernel
def _climb(
    system: BlockSystem,
    work: Workspace,
    choices: _Choices,
    scratch: _Scratch,
    buffers: Ints,
    found: _Points,
) -> int:
    """Fill `found` with the next points after `buffers`, and return how many there were."""
    system, work = by_reference(system), by_reference(work)
    choices, scratch = by_reference(choices), by_reference(scratch)
    throughput = _settle(system, work, choices, scratch, buffers)
    for point in range(len(found.throughput)):
        if not _add(choices, scratch, buffers):
            return point
        _copy(scratch.trial, buffers)
        throughput = _settle(system, work, choices, scratch, buffers)
        pairs = max(len(buffers) // 8, 1)
        for _ in range(found.exchanges[point]):
            made = _exchange(choices, scratch, buffers, pairs)
            if math.isnan(throughput) or made == 0:
                break
            _copy(work.state, scratch.saved_state)
            if solve_within(system, scratch.trial, work) > throughput * (1 + NEGLIGIBLE):
                _copy(scratch.trial, buffers)
                throughput = _settle(system, work, choices, scratch, buffers)
                continue
            _copy(scratch.saved_state, work.state)
            if made == 1:
                break
            pairs = max(made // 4, 1)
        _copy(buffers, found.buffers[point])
        _copy(scratch.mean_parts, found.mean_parts[point])
        found.throughput[point] = throughput
        if math.isnan(throughput):
            return point + 1
    return len(found.throughput)


@hot_subkernel
def _settle(
    system: BlockSystem, work: Workspace, choices: _Choices, scratch: _Scratch, buffers: Ints
) -> float:
    """Solve the current design, and find what its moves would gain."""
    throughput = solve_within(system, buffers, work)
    _copy(work.mean_parts, scratch.mean_parts)
    _set_moves(choices, buffers, scratch.moves)
    gains_within(system, buffers, work, scratch.moves, scratch.gains)
    return throughput


@hot_subkernel
def _copy(source: Floats | Ints, target: Floats | Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@hot_subkernel
def _room(choices: _Choices, buffers: Ints) -> tuple[float, float]:
    """The money and the places that are left."""
    money, places = choices.budget, choices.places
    for station in range(len(buffers)):
        money -= choices.price[station] * (buffers[station] - choices.low[station])
        places -= buffers[station] - choices.low[station]
    return money, places


@hot_subkernel
def _fitting(choices: _Choices, station: int, wanted: int, money: float, places: float) -> int:
    """As much of a move up as there is money and room for, in whole steps."""
    most = min(float(wanted), places)
    if choices.price[station] > 0:
        most = min(most, money / choices.price[station])
    return max(int(most) // int(choices.step[station]), 0) * int(choices.step[station])


@hot_subkernel
def _set_moves(choices: _Choices, buffers: Ints, moves: Ints) -> None:
    for station in range(len(buffers)):
        step = choices.step[station]
        stride = max(int(3 * _RESOLUTION * buffers[station] / step), 1) * step
        moves[_UP, station] = min(stride, choices.high[station] - buffers[station])
        moves[_DOWN, station] = -min(stride, buffers[station] - choices.low[station])


@hot_subkernel
def _rate_moves(choices: _Choices, scratch: _Scratch, buffers: Ints) -> None:
    """Set each move's gain for its cost, and begin a trial design."""
    _copy(buffers, scratch.trial)
    for kind in (_UP, _DOWN):
        for station in range(len(buffers)):
            cost = abs(scratch.moves[kind, station]) * choices.ranking_price[station]
            scratch.worth[kind, station] = (
                scratch.gains[kind, station] / cost if cost else -math.inf
            )


@hot_subkernel
def _take_best(worth: Floats) -> int:
    """The station with the best move not yet taken, or −1."""
    best, best_worth = -1, -math.inf
    for station in range(len(worth)):
        if worth[station] > best_worth:
            best, best_worth = station, worth[station]
    if best >= 0:
        worth[best] = -math.inf
    return best


@hot_subkernel
def _add(choices: _Choices, scratch: _Scratch, buffers: Ints) -> bool:
    """Make the trial design larger by the best moves. False if none can be made, or pays."""
    _rate_moves(choices, scratch, buffers)
    money, places = _room(choices, buffers)
    wanted = 0.0
    for station in range(len(buffers)):
        wanted += _RESOLUTION * (
            1 + (buffers[station] - choices.low[station]) / choices.step[station]
        )
    steps = 0
    while steps == 0 or steps + 1 <= wanted:
        station = _take_best(scratch.worth[_UP])
        if station < 0 or not scratch.gains[_UP, station] > 0:
            break
        move = _fitting(choices, station, scratch.moves[_UP, station], money, places)
        scratch.trial[station] += move
        money, places = money - move * choices.price[station], places - move
        steps += move // choices.step[station]
    return steps > 0


@hot_subkernel
def _exchange(choices: _Choices, scratch: _Scratch, buffers: Ints, most_pairs: int) -> int:
    """Move places from where they are least missed to where they gain most, at no more cost.
    Returns the number of such pairs in the trial design."""
    _rate_moves(choices, scratch, buffers)
    _, places = _room(choices, buffers)
    money, pairs = 0.0, 0
    while pairs < most_pairs:
        taker = _take_best(scratch.worth[_UP])
        if taker < 0:
            break
        scratch.worth[_DOWN, taker] = -math.inf
        giver = _take_best(scratch.worth[_DOWN])
        if giver < 0:
            break
        scratch.worth[_UP, giver] = -math.inf
        most_in, most_out = scratch.moves[_UP, taker], -scratch.moves[_DOWN, giver]
        freed = money + most_out * choices.price[giver] * COST_SLACK
        move_in = _fitting(choices, taker, most_in, freed, places + most_out)
        spare = freed - move_in * choices.price[taker]
        move_out = most_out - _fitting(choices, giver, most_out, spare, places + most_out - move_in)
        gain = scratch.gains[_UP, taker] * move_in / most_in
        loss = -scratch.gains[_DOWN, giver] * move_out / most_out
        # Gains are only first-order. On a short line a solve is cheap, so near misses get one too.
        benefit_of_doubt = _DOUBT if len(buffers) <= _SHORT_LINE and most_in <= 2 else 1.0
        if move_in == 0 or not gain * benefit_of_doubt > loss:
            break
        scratch.trial[taker] += move_in
        scratch.trial[giver] -= move_out
        money += move_out * choices.price[giver] - move_in * choices.price[taker]
        places += move_out - move_in
        pairs += 1
    return pairs
