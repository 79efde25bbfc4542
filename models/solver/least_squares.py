"""Small dense least-squares problems, which an active-set method solves exactly."""

import numpy as np

from models.libraries import scipy


def nonnegative_fit(matrix: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Minimise |matrix x − target| subject to x ≥ 0."""
    return scipy.optimize.nnls(matrix, target, maxiter=100 * matrix.shape[1])[0]


def shortest_vector(matrix: np.ndarray, least: np.ndarray) -> np.ndarray:
    """Minimise |x| subject to matrix x ≥ least: Lawson and Hanson's least-distance program."""
    scale = max(float(least.max()), 1.0)
    stacked = np.vstack([matrix.T, least / scale])
    target = np.append(np.zeros(matrix.shape[1]), 1.0)
    residual = stacked @ nonnegative_fit(stacked, target) - target
    return -scale * residual[:-1] / residual[-1]
