"""What `flow-line` assumes, its answer for one design, and when to doubt that answer."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from evaluators import assumptions
from evaluators.bounds import ceiling, visits
from evaluators.decomposition import fixed_point
from evaluators.decomposition.flow_line.line import cell_system, pace
from evaluators.network import Design, Network
from evaluators.result import Evaluation, Settings, assemble

ASSUMPTIONS = (
    assumptions.serial_line,
    assumptions.after_service,
    assumptions.fixed_rates,
    assumptions.every_station(
        lambda station: station.machines == 1 or not station.arrival_rates,
        "one machine at a station with arrivals",
    ),
)


def evaluate(network: Network, design: Design, settings: Settings) -> Evaluation:
    system = cell_system(network)
    work = fixed_point.solution("flow-line", network, design, system)
    flow = min(float(work.flows[system.exit_weight.argmax() or -1]), 1.0)
    blocked_times = work.state.reshape(len(network), 2, -1)[1:, 0].sum(axis=1)
    mean_parts, blocked = np.zeros((2, len(network)))
    mean_parts[system.station] = work.mean_parts
    blocked[system.station[:-1]] = flow * blocked_times
    flows = visits(network)[0] * flow / pace(network)
    found = assemble("flow-line", network, design, flows, mean_parts=mean_parts, blocked=blocked)
    return replace(found, throughput=flow * ceiling(network).throughput)
