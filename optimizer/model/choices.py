"""Today's buffers and population, and what the search may choose instead."""

from collections.abc import Sequence

from evaluators.plant.definition import Design, Plant
from evaluators.plant.stations import UNLIMITED
from optimizer.model.decisions import Decision, Kind
from optimizer.model.faults import listed
from optimizer.model.schema import POPULATION_KEYS, ModelKeys, Reading, Row

SOURCE_HAS_NO_BUFFER = (
    "nothing feeds this station, so it is a source: it is never short of parts and has no buffer. "
    "A buffer lies in front of its station; give one that comes after this station to the next."
)


def todays_buffer(row: Row) -> int:
    return row.keys.min_buffer if row.keys.buffer is None else row.keys.buffer


def buffer_decision(row: Row, is_source: bool) -> Decision | None:
    keys = row.keys
    high = None if keys.max_buffer == UNLIMITED else keys.max_buffer
    if high is not None and high < keys.min_buffer:
        row.report(
            "max_buffer",
            f"{high} is less than 'min_buffer', which is {keys.min_buffer}. Change one.",
        )
    if is_source and (keys.buffer or keys.min_buffer):
        row.report(
            "buffer" if keys.buffer else "min_buffer",
            f"{SOURCE_HAS_NO_BUFFER} If parts should queue here, route them here or add an "
            "'arrival_rate'.",
        )
    name = keys.name or ""
    if is_source:
        return None
    if keys.buffer == UNLIMITED:
        return Decision(Kind.BUFFER, name, UNLIMITED, UNLIMITED)
    return Decision(Kind.BUFFER, name, keys.min_buffer, high, keys.buffer_step, keys.buffer_cost)


def assumed_prices(rows: Sequence[Row], decisions: Sequence[Decision | None]) -> list[str]:
    """Beside real prices, the default of 1 makes a buffer look almost free."""
    free = [
        row for row, each in zip(rows, decisions, strict=True) if each and each.low != each.high
    ]
    unpriced = [row.keys.name or "" for row in free if "buffer_cost" not in row.given]
    if not unpriced or len(unpriced) == len(free):
        return []
    return [f"buffer_cost 1 is assumed at {listed(unpriced)}, although other buffers have prices."]


def population_decision(top: Reading[ModelKeys]) -> Decision | None:
    keys = top.keys
    if top.given.isdisjoint(POPULATION_KEYS):
        if "pallet_cost" in top.given:
            top.report("pallet_cost", "there are no pallets. Add a 'population', or remove this.")
        return None
    if keys.min_population is None and keys.max_population is None:
        return Decision(
            Kind.POPULATION, "", keys.population or 1, keys.population or 1, 1, keys.pallet_cost
        )
    low, high = keys.min_population or 1, keys.max_population
    if high is not None and high < low:
        top.report(
            "max_population",
            f"{high} is less than 'min_population', which is {low}. Change one.",
        )
    return Decision(Kind.POPULATION, "", low, high, 1, keys.pallet_cost)


def roomiest_design(plant: Plant, decisions: Sequence[Decision]) -> Design:
    """Of a closed plant: the largest buffers allowed, with the fewest pallets."""
    *buffers, population = decisions
    largest = (
        UNLIMITED if each.high is None else each.high - (each.high - each.low) % each.step
        for each in buffers
    )
    return plant.design(largest, population.low)
