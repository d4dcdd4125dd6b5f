"""Today's buffers and population, and what the search may choose instead."""

from collections.abc import Sequence

from evaluators.network import UNLIMITED, Design
from optimizer.model.definition import Choice
from optimizer.model.faults import listed
from optimizer.model.schema import POPULATION_KEYS, ModelKeys, Reading, Row

SOURCE_HAS_NO_BUFFER = (
    "nothing feeds this station, so it is a source: it is never short of parts and has no buffer. "
    "A buffer lies in front of its station; give one that comes after this station to the next."
)


def todays_buffer(row: Row) -> int:
    return row.keys.min_buffer if row.keys.buffer is None else row.keys.buffer


def buffer_choice(row: Row, is_source: bool) -> Choice | None:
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
    if is_source or keys.buffer == UNLIMITED:
        return None
    return Choice(keys.min_buffer, high, keys.buffer_step, keys.buffer_cost)


def assumed_prices(rows: Sequence[Row], choices: Sequence[Choice | None]) -> list[str]:
    """Beside real prices, the default of 1 makes a buffer look almost free."""
    free = [
        row
        for row, choice in zip(rows, choices, strict=True)
        if choice and choice.low != choice.high
    ]
    unpriced = [row.keys.name or "" for row in free if "buffer_cost" not in row.given]
    if not unpriced or len(unpriced) == len(free):
        return []
    return [f"buffer_cost 1 is assumed at {listed(unpriced)}, although other buffers have prices."]


def population_choice(top: Reading[ModelKeys]) -> Choice | None:
    keys = top.keys
    if top.given.isdisjoint(POPULATION_KEYS):
        if "pallet_cost" in top.given:
            top.report("pallet_cost", "there are no pallets. Add a 'population', or remove this.")
        return None
    if keys.min_population is None and keys.max_population is None:
        return Choice(keys.population or 1, keys.population or 1, 1, keys.pallet_cost)
    low, high = keys.min_population or 1, keys.max_population
    if high is not None and high < low:
        top.report(
            "max_population",
            f"{high} is less than 'min_population', which is {low}. Change one.",
        )
    return Choice(low, high, 1, keys.pallet_cost)


def roomiest_design(choices: Sequence[Choice | None], population: Choice) -> Design:
    """Of a closed network: the largest buffers allowed, with the fewest pallets."""
    return Design.of(
        (
            UNLIMITED
            if choice is None or choice.high is None
            else choice.high - (choice.high - choice.low) % choice.step
            for choice in choices
        ),
        population.low,
    )
