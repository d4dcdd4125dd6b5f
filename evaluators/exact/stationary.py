"""The stationary distribution of a sparse Markov chain.

The unknown is the probability flow out of each state, whose matrix has a unit diagonal whatever
the rates are. Long, narrow chains are factored, which is quick for them; wide ones, where factors
would fill in, are solved by BiCGSTAB with an incomplete factorization.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluators.arrays import Floats
from evaluators.errors import NotConvergedError
from evaluators.exact.chain import Chain
from evaluators.jit.decorators import kernel

_NARROW = 60
_TOO_WIDE_TO_FACTOR = 6_000
_SHIFT = 1e-14
_RESIDUAL = 1e-12

Indices = NDArray[np.int32]


def stationary_distribution(chain: Chain) -> Floats:
    from scipy import sparse

    size = len(chain.words)
    if size == 1:
        return np.ones(1)
    origin = np.repeat(np.arange(size, dtype=np.int32), np.diff(chain.row_start))
    outflow = np.bincount(origin, chain.rate, size)
    width = int((chain.target - origin).max())
    jumps = sparse.csc_array(
        (chain.rate / outflow[origin], chain.target, chain.row_start), (size, size)
    )
    del origin
    balance = (sparse.eye_array(size, format="csr") - jumps.tocsr()).tocsr()
    del jumps

    flows = None if width <= _NARROW else _iterate(balance)
    if flows is None and width <= _TOO_WIDE_TO_FACTOR:
        flows = _factor(balance)
    if flows is None:
        raise NotConvergedError(
            "method 'exact' did not converge on this model. Use --method simulation."
        )
    probabilities = np.maximum(flows, 0) / outflow
    return np.asarray(probabilities / probabilities.sum(), dtype=np.float64)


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
    for _ in range(100):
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
    for _ in range(8):
        residual = balance @ flows
        error = np.abs(residual).sum()
        if error < _RESIDUAL:
            return flows
        with np.errstate(all="ignore"):
            wanted = max(0.1 * _RESIDUAL / error, 1e-8)
            step, _ = bicgstab(balance, residual / error, rtol=wanted, maxiter=250, M=inverse)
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
    """ILU(0), in place. The pivots are kept away from 0, since the matrix is singular."""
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
        values[diagonal[row]] = max(values[diagonal[row]], 1e-9)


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
