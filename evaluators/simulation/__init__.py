"""`simulation`: every model, by events or, on serial lines, by a recursion."""

from evaluators.assumptions import Assumption
from evaluators.simulation.analysis.steady_state import evaluate
from evaluators.simulation.events.layout import SUPPORTS

__all__ = ["ASSUMPTIONS", "SUPPORTS", "evaluate"]

ASSUMPTIONS: tuple[Assumption, ...] = ()
