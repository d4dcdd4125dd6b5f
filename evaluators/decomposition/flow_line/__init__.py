"""`flow-line`: serial lines with breakdowns, any variability, parallel machines and scrap."""

from evaluators.decomposition.flow_line.line import block_system
from evaluators.decomposition.flow_line.method import ASSUMPTIONS, SUPPORTS, evaluate, warm_solver

__all__ = ["ASSUMPTIONS", "SUPPORTS", "block_system", "evaluate", "warm_solver"]
