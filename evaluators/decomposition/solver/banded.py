"""Banded LU without pivoting, for use inside kernels, where LAPACK's is out of reach.

Entry (row, column) of a matrix with `width` diagonals on each side lies at
band[row, column − row + width].
"""

from evaluators.arrays import Floats
from evaluators.jit.decorators import hot_subkernel

_SMALLEST_PIVOT = 1e-12


@hot_subkernel
def factor(band: Floats) -> None:
    size, width = band.shape[0], band.shape[1] // 2
    for pivot in range(size):
        if abs(band[pivot, width]) < _SMALLEST_PIVOT:
            band[pivot, width] = _SMALLEST_PIVOT
        for below in range(1, min(width, size - 1 - pivot) + 1):
            multiple = band[pivot + below, width - below]
            if multiple != 0:
                multiple /= band[pivot, width]
                band[pivot + below, width - below] = multiple
                for right in range(width + 1, 2 * width + 1):
                    band[pivot + below, right - below] -= multiple * band[pivot, right]


@hot_subkernel
def solve(band: Floats, vector: Floats) -> None:
    """Overwrite b with the x of A x = b, given the factors of A."""
    size, width = band.shape[0], band.shape[1] // 2
    for row in range(size):
        total = vector[row]
        for column in range(max(0, row - width), row):
            total -= band[row, column - row + width] * vector[column]
        vector[row] = total
    for row in range(size - 1, -1, -1):
        total = vector[row]
        for column in range(row + 1, min(size, row + width + 1)):
            total -= band[row, column - row + width] * vector[column]
        vector[row] = total / band[row, width]


@hot_subkernel
def solve_transposed(band: Floats, vector: Floats) -> None:
    """Overwrite b with the x of Aᵀ x = b, given the factors of A."""
    size, width = band.shape[0], band.shape[1] // 2
    for row in range(size):
        vector[row] /= band[row, width]
        for column in range(row + 1, min(size, row + width + 1)):
            vector[column] -= band[row, column - row + width] * vector[row]
    for row in range(size - 1, -1, -1):
        for column in range(max(0, row - width), row):
            vector[column] -= band[row, column - row + width] * vector[row]
