"""Fit the constants of `flow-line`'s corrections, on other lines than its accuracy is reported on.

python -m benchmarks.flow_line_tuning
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from benchmarks.flow_line_accuracy import KINDS, WIDER_KINDS, Case, simulated_cases
from evaluators.arrays import Floats
from evaluators.decomposition.flow_line import block_system
from evaluators.decomposition.flow_line.corrections import Calibration
from evaluators.decomposition.solver import fixed_point
from evaluators.decomposition.solver.workspace import workspace

TUNING_SEED = 1
LINES_OF_A_KIND = 20
PRECISION = 0.006


def tuning_cases() -> list[Case]:
    return list(simulated_cases(KINDS | WIDER_KINDS, LINES_OF_A_KIND, TUNING_SEED, PRECISION))


def fit(cases: Sequence[Case]) -> Calibration:
    """Least squares on the throughput's error in %, starting from the constants in use."""
    systems = [block_system(case.model.plant) for case in cases]
    workspaces = [workspace(system) for system in systems]
    simulated = np.array([case.simulated.throughput for case in cases])

    def errors(constants: Floats) -> Floats:
        calibration = Calibration(*constants.tolist())
        throughputs = [
            fixed_point.solve(
                system._replace(parameters=system.parameters._replace(calibration=calibration)),
                case.model.plant.station_places(case.model.today),
                work,
            )
            for case, system, work in zip(cases, systems, workspaces, strict=True)
        ]
        return 100 * (throughputs / simulated - 1)

    best = least_squares(errors, Calibration(), bounds=(0, np.inf), diff_step=1e-3, ftol=1e-3)
    print(f"Root mean square error on {len(cases)} lines: {np.sqrt(np.mean(best.fun**2)):.2f} %")
    return Calibration(*best.x.round(2).tolist())


if __name__ == "__main__":
    print(fit(tuning_cases()))
