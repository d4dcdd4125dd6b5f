import numpy as np
import pytest

from evaluators.decomposition.solver.skyline import SkylineMatrix


def test_skyline_factors_solve_a_sparse_matrix_and_its_transpose():
    rng = np.random.default_rng(1)
    rows, columns = rng.integers(0, 30, (2, 90))
    entries, known = rng.uniform(-1, 1, 90), rng.normal(size=30)
    dense = 4 * np.eye(30)
    np.add.at(dense, (rows, columns), entries)
    matrix = SkylineMatrix(30, rows, columns)
    matrix.factor(entries, 4.0)
    assert matrix.solve(known.copy()) == pytest.approx(np.linalg.solve(dense, known))
    assert matrix.solve_transposed(known.copy()) == pytest.approx(np.linalg.solve(dense.T, known))
