"""What `flow-line` serves, and its answer for one design."""

from dataclasses import replace

from evaluators import assumptions
from evaluators.decomposition.flow_line.layout.limits import fits_graph
from evaluators.decomposition.flow_line.layout.system import layout_of, with_own_scratch
from evaluators.decomposition.flow_line.measures import measures_of
from evaluators.decomposition.flow_line.weaknesses import USUAL_BOUND, weaknesses
from evaluators.decomposition.solver.warm_start import WarmSolver
from evaluators.plant.definition import Design, Plant
from evaluators.plant.features import Feature
from evaluators.result import Evaluation, Settings, assemble

SUPPORTS = frozenset(
    {
        Feature.CLOSED,
        Feature.ASSEMBLY,
        Feature.DISASSEMBLY,
        Feature.DISPATCH,
        Feature.NETWORK,
        Feature.GENERAL_TIMES,
        Feature.OTHER_DISTRIBUTIONS,
        Feature.BREAKDOWNS,
        Feature.SEVERAL_STOPS,
        Feature.GENERAL_STOPS,
        Feature.ELAPSED_STOPS,
        Feature.TOOL_CHANGES,
        Feature.PARALLEL_MACHINES,
        Feature.UNEQUAL_MACHINES,
        Feature.UNLIMITED_MACHINES,
        Feature.ARRIVALS,
        Feature.SCRAP,
        Feature.BATCHES,
        Feature.CONVEYORS,
        Feature.CARRIERS,
        Feature.PRODUCTS,
        Feature.SETUPS,
    }
)
ASSUMPTIONS = (
    fits_graph,
    assumptions.every_station(
        lambda station: station.machines * station.batch == 1 or not station.arrival_rates,
        "one machine at a station with arrivals, and one part a cycle",
    ),
)


def warm_solver(plant: Plant) -> WarmSolver:
    system = with_own_scratch(layout_of(plant).system)
    return WarmSolver(plant, system, measures_of(plant).estimate)


def evaluate(plant: Plant, design: Design, settings: Settings) -> Evaluation:
    solver = warm_solver(plant)
    _, parts, lead_time = solver.solve_or_raise("flow-line", design)
    flows, busy, down, blocked = measures_of(plant).stations(solver.fixed_point)
    found = assemble(
        "flow-line", plant, design, flows, mean_parts=parts, busy=busy, down=down, blocked=blocked
    )
    weak = list(weaknesses(plant, design, found))
    # Causes may add up, but hardly all at their worst.
    bound = round(max(sum(each.bound**2 for each in weak) ** 0.5, USUAL_BOUND), 2)
    where = ", and ".join(each.where for each in weak)
    warning = (
        f"flow-line can be up to {100 * bound:.0f} % off {where}. Check with --method accurate."
    )
    return replace(
        found,
        lead_time=found.lead_time if plant.closed else lead_time,
        warnings=(warning,) if weak else (),
        extras={"error_bound": bound},
    )
