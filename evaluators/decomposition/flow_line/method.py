"""What `flow-line` assumes, and its answer for one design."""

import numpy as np

from evaluators import assumptions
from evaluators.bounds import visits
from evaluators.decomposition import fixed_point
from evaluators.decomposition.flow_line.line import cell_system, pace
from evaluators.decomposition.flow_line.two_machines import STEADY
from evaluators.network import Design, Network
from evaluators.result import Evaluation, Settings, assemble

ASSUMPTIONS = (
    assumptions.serial_line,
    assumptions.after_service,
    assumptions.fixed_rates,
    assumptions.every_station(lambda station: not station.arrival_rates, "a source, not arrivals"),
)


def evaluate(network: Network, design: Design, settings: Settings) -> Evaluation:
    system = cell_system(network)
    work = fixed_point.solution("flow-line", network, design, system)
    flow = min(float(work.flows[system.exit_weight.argmax()]), 1.0)
    losses = work.state.reshape(len(network), 2, -1)[:, :, STEADY:].sum(axis=2)
    mean_parts, blocked = np.zeros((2, len(network)))
    mean_parts[system.station] = work.mean_parts
    blocked[system.station[:-1]] = flow * losses[1:, 0]
    flows = visits(network)[0] * flow / pace(network)
    return assemble("flow-line", network, design, flows, mean_parts=mean_parts, blocked=blocked)
