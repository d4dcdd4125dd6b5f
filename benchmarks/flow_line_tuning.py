"""Fit the constants of `flow-line`, on other plants than its accuracy is reported on.

python -m benchmarks.flow_line_tuning

It starts from the constants in use, and prints those that fit best.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from benchmarks.flow_line_cases import TUNING_SEED, Case, cases
from evaluators.arrays import Floats
from evaluators.decomposition import flow_line
from evaluators.decomposition.flow_line.calibration import Calibration
from evaluators.decomposition.solver.warm_start import Estimate, WarmSolver

# Of the errors in % of throughput, of WIP, and of its distribution over the stations. They are in
# inverse proportion to the errors that can be reached.
_WEIGHTS = np.array([1.0, 0.2, 0.06])
# Beyond this weighted error a plant counts linearly, so that none rules the fit.
_OUTLIER = 2.0
_NUDGE = 1e-4
# Plants of each kind, by group: most of those that factories are likeliest to have.
_COUNTS = {
    "plants": 16,
    "varied": 16,
    "tight": 8,
    "pallets": 16,
    "lines": 32,
    "wider": 8,
    "exponential": 32,
}


def fit(sample: Sequence[Case], names: Sequence[str], most_steps: int) -> Calibration:
    """Least squares in the logarithms of the named constants, which so stay positive.

    A change by the factor e costs as much as 1 % on one plant. That holds the constants which
    few plants depend on.
    """
    solvers = [flow_line.warm_solver(case.plant) for case in sample]

    def calibration(logs: Floats) -> Calibration:
        start = np.array([getattr(Calibration(), name) for name in names])
        return Calibration()._replace(
            **dict(zip(names, (start * np.exp(logs)).tolist(), strict=True))
        )

    errors = np.zeros((len(sample), len(_WEIGHTS)))

    def residuals(logs: Floats) -> Floats:
        """A plant that does not converge keeps its last errors, or the fit would meet a wall."""
        for row, case, solver in zip(errors, sample, solvers, strict=True):
            _calibrate(solver, calibration(logs))
            if found := solver.solve(case.design):
                row[:] = _errors(found, case)
        return np.append(errors, logs)

    def jacobian(logs: Floats) -> Floats:
        nudged = [calibration(logs + step) for step in _NUDGE * np.eye(len(names))]
        rows = [
            _derivatives(solver, case, calibration(logs), nudged)
            for case, solver in zip(sample, solvers, strict=True)
        ]
        return np.concatenate([*rows, np.eye(len(names))])

    start = np.zeros(len(names))
    options = {"loss": "soft_l1", "f_scale": _OUTLIER, "ftol": 3e-4, "max_nfev": most_steps}
    return calibration(least_squares(residuals, start, jacobian, verbose=2, **options).x)


def _calibrate(solver: WarmSolver, calibration: Calibration) -> None:
    system = solver.fixed_point.system
    parameters = system.parameters._replace(calibration=calibration)
    solver.fixed_point.system = system._replace(parameters=parameters)


def _errors(found: Estimate, case: Case) -> Floats:
    off = (found.mean_parts - case.mean_parts) / sum(case.mean_parts)
    misplaced = np.sqrt(len(off) * off @ off)
    return 100 * _WEIGHTS * [np.log(found.throughput / case.throughput), off.sum(), misplaced]


def _derivatives(
    solver: WarmSolver, case: Case, calibration: Calibration, nudged: list[Calibration]
) -> Floats:
    """One Newton step from the solution gives the solution for a nudged constant."""
    derivatives, solution = np.zeros((len(_WEIGHTS), len(nudged))), solver.fixed_point
    _calibrate(solver, calibration)
    if (found := solver.solve(case.design)) is None:
        return derivatives
    solution.jacobian.update(damping=1e-7, drift=-1.0)
    state, image, measures = solution.state.copy(), solution.image.copy(), solution.measures.copy()
    for column, other in enumerate(nudged):
        _calibrate(solver, other)
        solution.residual()
        if (solution.image != image).any() or (solution.measures != measures).any():
            solution.state += solution.jacobian.factors.solve(solution.image - image)
            solution.residual()
            errors = _errors(solver.estimate(solution, case.design), case)
            derivatives[:, column] = (errors - _errors(found, case)) / _NUDGE
            solution.state[:] = state
    return derivatives


if __name__ == "__main__":
    drawn = [case for group, count in _COUNTS.items() for case in cases(group, count, TUNING_SEED)]
    best = fit([case for case in drawn if isinstance(case, Case)], Calibration._fields, 20)
    for name, value in best._asdict().items():
        print(f"{name} = {value:.3g}")
