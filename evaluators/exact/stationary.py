"""The stationary distribution of a sparse Markov chain.

The unknown is the probability flow out of each state, whose matrix has a unit diagonal whatever
the rates are. Small chains, and long, narrow ones, are factored, which is quick for them; wide
ones, where factors would fill in, are solved by BiCGSTAB with an incomplete factorization.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluators.arrays import Floats
from evaluators.errors import NotConvergedError
from evaluators.exact.chain import Chain
from evaluators.jit.decorators import kernel

# Up to this many states a dense solve takes no longer than setting up a sparse one.
_MOST_DENSE = 300
# The factors of a chain fill its band: the greatest step from a state to one found later. Up to the
# first width they cost less than iterating, and beyond the second they outgrow the memory.
_NARROW, _TOO_WIDE_TO_FACTOR = 60, 6_000
# Just enough to make the singular matrix regular, so that inverse iteration needs few steps.
_SHIFT = 1e-14
# Of the balance equations, summed: a few thousand roundings.
_RESIDUAL = 1e-12
# Limits that only a failing solve meets. BiCGSTAB drifts, so it restarts from the true residual,
# and gains at most half the digits of a float in one go.
_MOST_INVERSE_STEPS, _MOST_RESTARTS, _STEPS_PER_RESTART, _GAIN_PER_RESTART = 100, 8, 250, 1e-8
# The incomplete factors of a singular matrix end in a pivot near 0, which must not divide.
_LEAST_PIVOT = 1e-9

Indices = NDArray[np.int32]


def stationary_distribution(chain: Chain) -> Floats:
    size = len(chain.words)
    if size == 1:
        return np.ones(1)
    origin = np.repeat(np.arange(size, dtype=np.int32), np.diff(chain.row_start))
    outflow = np.bincount(origin, chain.rate, size)
    chances = chain.rate / outflow[origin]
    if size <= _MOST_DENSE:
        flows = _solve_densely(chain, origin, chances)
    else:
        width = int((chain.target - origin).max())
        del origin
        flows = _solve_sparsely(chain, width, chances)
    if flows is None:
        raise NotConvergedError(
            "method 'exact' did not converge on this model. Use --method simulation."
        )
    probabilities = np.maximum(flows, 0) / outflow
    return np.asarray(probabilities / probabilities.sum(), dtype=np.float64)


def _solve_densely(chain: Chain, origin: Indices, chances: Floats) -> Floats | None:
    """One balance follows from the others, and gives way to the flows' sum."""
    size = len(chain.words)
    balance, totals = np.eye(size), np.zeros(size)
    np.subtract.at(balance, (chain.target, origin), chances)
    balance[-1] = totals[-1] = 1
    try:
        return np.linalg.solve(balance, totals).astype(np.float64)
    except np.linalg.LinAlgError:
        return None


def _solve_sparsely(chain: Chain, width: int, chances: Floats) -> Floats | None:
    from scipy import sparse

    size = len(chain.words)
    jumps = sparse.csc_array((chances, chain.target, chain.row_start), (size, size))
    balance = (sparse.eye_array(size, format="csr") - jumps.tocsr()).tocsr()
    del jumps
    flows = None if width <= _NARROW else _iterate(balance)
    if flows is None and width <= _TOO_WIDE_TO_FACTOR:
        flows = _factor(balance)
    return flows


def _factor(balance: Any) -> Floats | None:
    """Inverse iteration. Unlike pinning one state, it does not mind how unlikely any state is."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    size = balance.shape[0]
    factors = splu(
        (balance + _SHIFT * sparse.eye_array(size)).tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    flows: Floats = np.full(size, 1 / size)
    for _ in range(_MOST_INVERSE_STEPS):
        before, flows = flows, factors.solve(flows)
        flows /= flows.sum()
        if np.abs(flows - before).sum() < 100 * _RESIDUAL:
            return flows
    return None


def _iterate(balance: Any) -> Floats | None:
    from scipy.sparse.linalg import LinearOperator, bicgstab

    size = balance.shape[0]
    balance.sum_duplicates()
    starts, columns = balance.indptr.astype(np.int32), balance.indices.astype(np.int32, copy=False)
    factors, diagonal = balance.data.copy(), np.zeros(size, dtype=np.int32)
    _factor_incompletely(starts, columns, factors, diagonal, np.full(size, -1, dtype=np.int32))

    def precondition(vector: Floats) -> Floats:
        result = vector.copy()
        _substitute(starts, columns, factors, diagonal, result)
        return result

    inverse = LinearOperator(balance.shape, precondition, dtype=float)
    flows = np.full(size, 1 / size)
    for _ in range(_MOST_RESTARTS):
        residual = balance @ flows
        error = np.abs(residual).sum()
        if error < _RESIDUAL:
            return flows
        with np.errstate(all="ignore"):
            wanted = max(0.1 * _RESIDUAL / error, _GAIN_PER_RESTART)
            step, _ = bicgstab(
                balance, residual / error, rtol=wanted, maxiter=_STEPS_PER_RESTART, M=inverse
            )
            flows = flows - error * step
            flows = np.maximum(flows / flows.sum(), 0)
        if not np.isfinite(flows).all():
            break
        flows /= flows.sum()
    return None


@kernel
def _factor_incompletely(
    starts: Indices, columns: Indices, values: Floats, diagonal: Indices, in_row: Indices
) -> None:
    """ILU(0), in place."""
    for row in range(len(diagonal)):
        for entry in range(starts[row], starts[row + 1]):
            in_row[columns[entry]] = entry
        diagonal[row] = in_row[row]
        for entry in range(starts[row], diagonal[row]):
            above = columns[entry]
            values[entry] /= values[diagonal[above]]
            for other in range(diagonal[above] + 1, starts[above + 1]):
                if in_row[columns[other]] >= starts[row]:
                    values[in_row[columns[other]]] -= values[entry] * values[other]
        values[diagonal[row]] = max(values[diagonal[row]], _LEAST_PIVOT)


@kernel
def _substitute(
    starts: Indices, columns: Indices, values: Floats, diagonal: Indices, vector: Floats
) -> None:
    for row in range(len(vector)):
        total = vector[row]
        for entry in range(starts[row], diagonal[row]):
            total -= values[entry] * vector[columns[entry]]
        vector[row] = total
    for row in range(len(vector) - 1, -1, -1):
        total = vector[row]
        for entry in range(diagonal[row] + 1, starts[row + 1]):
            total -= values[entry] * vector[columns[entry]]
        vector[row] = total / values[diagonal[row]]
