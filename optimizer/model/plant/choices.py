"""Today's buffers and population, and what the search may choose instead."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED
from optimizer.model import limits
from optimizer.model.decisions import Decision, Kind
from optimizer.model.faults import listed
from optimizer.model.plant.stations import Inlet, inlets_of
from optimizer.model.schema import BUFFER_KEYS, POPULATION_KEYS, ModelKeys, Reading, Row

SOURCE_HAS_NO_BUFFER = (
    "nothing feeds this station, so it is a source: it is never short of parts and has no buffer. "
    "A buffer lies in front of its station; give one that comes after this station to the next."
)
CONVEYOR_NEEDS_A_PLACE = "a conveyor with no place carries nothing. Give 1 or more"
CONVEYOR_NEEDS_AN_END = "with 'transit_per_place', an unlimited buffer takes for ever to pass."


class Choice(NamedTuple):
    decision: Decision
    today: int


def buffer_choices(row: Row, is_source: bool) -> list[Choice]:
    inlets = inlets_of(row)
    if not is_source:
        station = row.keys.name or ""
        names = [f"{feeder}>{station}" for feeder in row.keys.assembles or ()] or [station]
        return [_buffer_choice(row, *each) for each in zip(names, inlets, strict=True)]
    _buffer_choice(row, "", inlets[0])
    for key in ("buffer", "min_buffer", "transit_time", "transit_per_place"):
        if getattr(inlets[0], key):
            row.report(
                key,
                f"{SOURCE_HAS_NO_BUFFER} If parts should queue here, route them here or add an "
                "'arrival_rate'.",
            )
            break
    return []


def _buffer_choice(row: Row, name: str, inlet: Inlet) -> Choice:
    low = int(bool(inlet.conveyor)) if inlet.min_buffer is None else inlet.min_buffer
    high = None if inlet.max_buffer == UNLIMITED else inlet.max_buffer
    empty = [key for key in BUFFER_KEYS[:3] if inlet.conveyor and getattr(inlet, key) == 0]
    if empty:
        row.report(empty[0], f"{CONVEYOR_NEEDS_A_PLACE}, or remove the transit time.")
    elif high is not None and high < low:
        row.report("max_buffer", f"{high} is less than 'min_buffer', which is {low}. Change one.")
    if inlet.buffer == UNLIMITED:
        if inlet.transit_per_place:
            row.report("buffer", f"{CONVEYOR_NEEDS_AN_END} Give a size, or only a 'transit_time'.")
        return Choice(Decision(Kind.BUFFER, name, UNLIMITED, UNLIMITED), UNLIMITED)
    decision = Decision(Kind.BUFFER, name, low, high, inlet.buffer_step, inlet.buffer_cost)
    return Choice(decision, low if inlet.buffer is None else inlet.buffer)


def counted_choice(
    reading: Reading[Any], key: str, priced: Decision, least: int = 1, most: int | None = None
) -> Choice:
    """Of a count under `key`, which `min_…` or `max_…` make a decision.

    `priced` has its kind, target and price. `least` and `most` stand for a bound that is not given.
    """
    today, low, high = (getattr(reading.keys, f"{bound}{key}") for bound in ("", "min_", "max_"))
    if low is None and high is None:
        low = high = today or least
    elif high is None and most is not None:
        high = max(most, low, today or 0)
    low = low or min(least, high)
    if high is not None and high < low:
        reading.report(
            f"max_{key}", f"{high} is less than 'min_{key}', which is {low}. Change one."
        )
    return Choice(Decision(priced.kind, priced.target, low, high, 1, priced.price), today or low)


def population_choice(top: Reading[ModelKeys], largest_batch: int) -> Choice | None:
    if top.given.isdisjoint(POPULATION_KEYS):
        if "pallet_cost" in top.given:
            top.report("pallet_cost", "there are no pallets. Add a 'population', or remove this.")
        return None
    check_enough(top, "population", largest_batch, "a batch")
    priced = Decision(Kind.POPULATION, "", price=top.keys.pallet_cost)
    return counted_choice(top, "population", priced, least=largest_batch)


def check_enough(reading: Reading[Any], key: str, least: int, needer: str) -> None:
    for bound in (key, f"min_{key}", f"max_{key}"):
        if (count := getattr(reading.keys, bound)) is not None and count < least:
            reading.report(
                bound,
                f"{needer} needs {least} at once, so with {count} it would never start. "
                f"Give at least {least}, or make the batch smaller.",
            )


def assumed_prices(rows: Sequence[Row], choices: Sequence[Sequence[Choice]]) -> list[str]:
    """Beside real prices, the default of 1 makes a buffer look almost free."""
    priced, unpriced = False, []
    for row, own in zip(rows, choices, strict=True):
        costs = row.keys.buffer_cost
        for feeder, (decision, _) in zip(row.keys.assembles or [""], own, strict=False):
            given = feeder in costs if isinstance(costs, dict) else "buffer_cost" in row.given
            if decision.low != decision.high:
                priced |= given
                unpriced += [] if given else [decision.target]
    if not (priced and unpriced):
        return []
    return [f"buffer_cost 1 is assumed at {listed(unpriced)}, although other buffers have prices."]


def unused_bounds(rows: Sequence[Row]) -> list[str]:
    names = [
        row.keys.name or ""
        for row in rows
        if row.keys.buffer == UNLIMITED and not row.given.isdisjoint(BUFFER_KEYS[1:])
    ]
    if not names:
        return []
    return [
        f"An unlimited buffer is never optimized: bounds and cost are unused at {listed(names)}."
    ]


def roomiest_design(plant: Plant, decisions: Sequence[Decision], today: Design) -> Design:
    """Of a closed plant: the largest buffers allowed, with the fewest pallets."""
    design = today.copy()
    for at, each in enumerate(decisions[: len(plant.buffers)]):
        high = each.high
        design[at] = limits.POPULATION if high is None else high - (high - each.low) % each.step
    design[len(plant.buffers)] = decisions[len(plant.buffers)].low
    return design
