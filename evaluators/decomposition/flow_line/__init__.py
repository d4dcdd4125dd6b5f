"""`flow-line`: serial lines with breakdowns, any variability, parallel machines and scrap."""

from evaluators.decomposition.flow_line.line import cell_system
from evaluators.decomposition.flow_line.method import ASSUMPTIONS, evaluate

__all__ = ["ASSUMPTIONS", "cell_system", "evaluate"]
