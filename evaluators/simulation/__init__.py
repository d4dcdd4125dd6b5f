"""`simulation`: every model, by events or, where it can, by a recursion or as a flow."""

from evaluators.assumptions import Assumption
from evaluators.simulation.analysis.steady_state import evaluate
from evaluators.simulation.events.layout import SUPPORTS

__all__ = ["ASSUMPTIONS", "SUPPORTS", "evaluate"]

ASSUMPTIONS: tuple[Assumption, ...] = ()
