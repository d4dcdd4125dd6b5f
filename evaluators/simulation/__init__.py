"""`simulation`: every model, by events or, on serial lines, by a recursion."""

from evaluators.assumptions import Assumption
from evaluators.simulation.steady_state import evaluate

__all__ = ["ASSUMPTIONS", "evaluate"]

ASSUMPTIONS: tuple[Assumption, ...] = ()
