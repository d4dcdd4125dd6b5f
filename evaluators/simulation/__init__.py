"""`simulation`: every model, by events or, on serial lines, by a recursion."""

from evaluators.assumptions import Assumption
from evaluators.plant.features import Feature
from evaluators.simulation.analysis.steady_state import evaluate

__all__ = ["ASSUMPTIONS", "SUPPORTS", "evaluate"]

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
ASSUMPTIONS: tuple[Assumption, ...] = ()
