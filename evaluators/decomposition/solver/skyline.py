"""Sparse L D U factors without pivoting, in skyline storage.

Row i of the lower triangle and column i of the upper one are kept from their first entry that may
be other than 0 up to the diagonal, at [start[i]:start[i + 1]]. Elimination fills nothing outside
that envelope, so a chain costs what a band would, and a junction or a loop adds one long row.
"""

import numpy as np

from evaluators.arrays import Floats, Ints
from evaluators.jit.decorators import kernel

# Rival bottlenecks with a huge buffer between them leave a matrix that is singular to rounding.
_SMALLEST_PIVOT = 1e-12


class SkylineMatrix:
    """A square matrix with entries at the given rows and columns, and on its diagonal."""

    def __init__(self, size: int, rows: Ints, columns: Ints) -> None:
        outer, distance = np.maximum(rows, columns), abs(rows - columns)
        lengths = np.zeros(size, dtype=np.int64)
        np.maximum.at(lengths, outer, distance)
        self._start = np.concatenate([[0], np.cumsum(lengths)])
        triangle = int(self._start[-1])
        off_diagonal = self._start[outer + 1] - distance + triangle * (columns > rows)
        self._position = np.where(distance == 0, 2 * triangle + rows, off_diagonal)
        self._ends = [triangle, 2 * triangle, 2 * triangle + size]
        self._lower = self._upper = self._diagonal = np.zeros(0)

    def factor(self, entries: Floats, added_to_diagonal: float) -> None:
        """Entries that were given the same row and column add up."""
        lower, upper, end = self._ends
        values = np.bincount(self._position, entries, end).astype(np.float64, copy=False)
        self._lower, self._upper = values[:lower], values[lower:upper]
        self._diagonal = values[upper:] + added_to_diagonal
        _factor(self._start, self._lower, self._diagonal, self._upper)

    def solve(self, vector: Floats) -> Floats:
        """Overwrite b with the x of A x = b, and return it."""
        _substitute(self._start, self._lower, self._diagonal, self._upper, vector)
        return vector

    def solve_transposed(self, vector: Floats) -> Floats:
        _substitute(self._start, self._upper, self._diagonal, self._lower, vector)
        return vector


@kernel
def _factor(start: Ints, lower: Floats, diagonal: Floats, upper: Floats) -> None:
    for row in range(len(diagonal)):
        first, end = start[row], start[row + 1]
        for at in range(first, end):
            column = row - (end - at)
            other_end = start[column + 1]
            shared = min(at - first, other_end - start[column])
            # Unsigned indices spare the inner loop numba's test for negative ones.
            mine, theirs = np.uint64(at - shared), np.uint64(other_end - shared)
            in_lower = in_upper = 0.0
            for step in range(np.uint64(shared)):
                in_lower += lower[mine + step] * upper[theirs + step]
                in_upper += upper[mine + step] * lower[theirs + step]
            lower[at] -= in_lower
            upper[at] -= in_upper
        for at in range(first, end):
            reciprocal = 1 / diagonal[row - (end - at)]
            lower[at] *= reciprocal
            diagonal[row] -= lower[at] * upper[at]
            upper[at] *= reciprocal
        if abs(diagonal[row]) < _SMALLEST_PIVOT:
            diagonal[row] = _SMALLEST_PIVOT


@kernel
def _substitute(
    start: Ints, lower: Floats, diagonal: Floats, upper: Floats, vector: Floats
) -> None:
    size = len(diagonal)
    for row in range(size):
        total, end = vector[row], start[row + 1]
        for at in range(start[row], end):
            total -= lower[at] * vector[row - (end - at)]
        vector[row] = total
    for row in range(size):
        vector[row] /= diagonal[row]
    for column in range(size - 1, 0, -1):
        known, end = vector[column], start[column + 1]
        for at in range(start[column], end):
            vector[column - (end - at)] -= upper[at] * known
