"""What the figures of one plant assume: a rule for each feature that it uses, and for some that it
does not."""

from collections.abc import Mapping
from typing import NamedTuple

from evaluators.plant.definition import Plant
from evaluators.plant.features import Feature, features_of
from optimizer import wording


class Rule(NamedTuple):
    used: str
    """Here "{at}" stands for the stations that use the feature, and "{first}" for the first."""
    unused: str = ""
    """Where its absence is an assumption too."""
    within: Feature | None = None
    """`unused` matters only to a plant with this feature."""


RULES: Mapping[Feature, Rule] = {
    Feature.CLOSED: Rule(
        "A fixed number of pallets circulates. Throughput is the rate at which {first} finishes "
        "parts.",
        "Throughput counts good parts that leave, and there is always room for them.",
    ),
    Feature.ASSEMBLY: Rule(
        "An assembly ({at}) takes parts from each feeder’s own buffer, and starts when its kit is "
        "complete. Lead time follows the first feeder."
    ),
    Feature.DISASSEMBLY: Rule(
        "A machine that takes parts apart ({at}) is free only when all of them have left."
    ),
    Feature.DISPATCH: Rule("The way on from {at} is chosen by a rule, and not by fixed shares."),
    Feature.NETWORK: Rule(
        "Where lines merge, the part that was blocked first goes first. Where a flow divides by "
        "shares, each part draws its way once, whatever ways it took before."
    ),
    Feature.BEFORE_SERVICE: Rule(
        "A machine starts only when it can hold a free place at the next station.",
        "A finished part that finds no room stays on its machine and blocks it.",
    ),
    Feature.GENERAL_TIMES: Rule(
        "Cycle times have the spread given, and one cycle says nothing about the next.",
        "All cycle times are exponential: they vary far more than an automatic machine’s do.",
    ),
    Feature.OTHER_DISTRIBUTIONS: Rule("Cycle times at {at} are triangular or Weibull, as given."),
    Feature.BREAKDOWNS: Rule(
        "After a stop, a machine goes on with the same part. One machine’s stop causes no other’s.",
        "No machine ever breaks down.",
    ),
    Feature.SEVERAL_STOPS: Rule("The several kinds of stop at {at} are independent of each other."),
    Feature.GENERAL_STOPS: Rule(
        "Stops at {at} have the spread given. All others are exponential.",
        "Times between failures and repair times are exponential. If real repairs vary more, "
        "the same output needs larger buffers.",
        Feature.BREAKDOWNS,
    ),
    Feature.ELAPSED_STOPS: Rule(
        "Stops by the clock ({at}) also come while a machine waits. All others come only in work.",
        "A machine fails only while it works.",
        Feature.BREAKDOWNS,
    ),
    Feature.TOOL_CHANGES: Rule(
        "Stops after a count of parts ({at}) come before the next cycle, and count as time down."
    ),
    Feature.PARALLEL_MACHINES: Rule("Parallel machines ({at}) share a buffer, and stop apart."),
    Feature.UNEQUAL_MACHINES: Rule("Of unequal machines ({at}), a part takes the first free one."),
    Feature.UNLIMITED_MACHINES: Rule("A pure delay ({at}) has room for any number of parts."),
    Feature.STATE_DEPENDENT_RATES: Rule("Rates at {at} change with the number of parts present."),
    Feature.ARRIVALS: Rule("Parts that arrive from outside are lost while their station is full."),
    Feature.GENERAL_ARRIVALS: Rule(
        "Arrivals at {at} have the spread given.", "Parts arrive at random.", Feature.ARRIVALS
    ),
    Feature.SCRAP: Rule(
        "Parts that leave early ({at}) are picked at random, and are not replaced."
    ),
    Feature.BATCHES: Rule(
        "A machine that works in batches ({at}) waits for a full one, and is free when all of it "
        "has left."
    ),
    Feature.CONVEYORS: Rule(
        "A conveyor (before {at}) accumulates and keeps order. Its places count moving and waiting "
        "parts alike."
    ),
    Feature.CARRIERS: Rule(
        "Work at the start of a loop waits for an empty carrier, which counts as starved. The way "
        "back has room for all carriers."
    ),
    Feature.CREWS: Rule(
        "A stop that needs a crew waits for a free member, first come first served, and counts as "
        "time down meanwhile.",
        "A repair starts at once, however many machines are down.",
        Feature.BREAKDOWNS,
    ),
    Feature.PRODUCTS: Rule("Products are made in the mix given, and share all buffers."),
    Feature.SETUPS: Rule("A set-up ({at}) comes at each change of product, and counts as work."),
    Feature.SHIFTS: Rule(
        "Outside its shift a station’s work, repairs and conveyor stand still. Rates and lead "
        "times are in calendar time unless they say otherwise.",
        "The plant never pauses: there are no breaks and no start-up.",
    ),
}


def rules_of(plant: Plant) -> list[str]:
    features = features_of(plant)
    rules = [
        "Figures are long-run averages, unless they give the spread of a shift or a day.",
        "A buffer’s size counts waiting places only. WIP counts the parts on machines too.",
    ]
    if plant.is_source.any():
        rules.append("A station that nothing feeds never runs out of parts.")
    for feature in Feature:
        rule = RULES[feature]
        if feature in features:
            users = wording.some_of(features[feature])
            rules.append(rule.used.format(at=users, first=plant.stations[0].name))
        elif rule.unused and (rule.within is None or rule.within in features):
            rules.append(rule.unused)
    return rules
