"""`exact`: the Markov chain of a model with exponential or Erlang times."""

from evaluators import assumptions
from evaluators.exact.layout import MOST_PHASES, erlang_phases
from evaluators.exact.measures import MOST_STATES, evaluate
from evaluators.exact.size import estimated_states
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import Feature

__all__ = ["ASSUMPTIONS", "SUPPORTS", "estimated_states", "evaluate", "work"]


def work(plant: Plant, design: Design) -> float:
    """What one evaluation costs, in the units of `simulation.pace`."""
    return 1.5e5 + 100 * float(estimated_states(plant, design) ** 1.2)


def _finite_if_open(plant: Plant, design: Design) -> str | None:
    return None if plant.closed else assumptions.finite_buffers(plant, design)


def _small_enough(plant: Plant, design: Design) -> str | None:
    states = estimated_states(plant, design)
    if states <= MOST_STATES:
        return None
    size = "over 1e+30" if states >= 1e30 else f"about {states:.2g}"
    return f"its Markov chain would have {size} states, and the limit is {MOST_STATES:,}"


SUPPORTS = frozenset(
    {
        Feature.CLOSED,
        Feature.NETWORK,
        Feature.BEFORE_SERVICE,
        Feature.GENERAL_TIMES,
        Feature.BREAKDOWNS,
        Feature.PARALLEL_MACHINES,
        Feature.STATE_DEPENDENT_RATES,
        Feature.ARRIVALS,
        Feature.SCRAP,
    }
)
ASSUMPTIONS = (
    assumptions.every_station(
        lambda station: erlang_phases(station) is not None,
        f"exponential or Erlang cycle times, with 1/cv² a whole number up to {MOST_PHASES}",
    ),
    _finite_if_open,
    _small_enough,
)
