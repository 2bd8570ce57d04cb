"""Basis pursuit and basis pursuit denoising (BPDN) written out in cvxpy: the readable reference."""

import warnings

import cvxpy as cp
import numpy as np

from .linalg import numerical_rank
from .solution import Outcome, Status


def solve(A: np.ndarray, b: np.ndarray, residual: np.ndarray) -> Outcome:
    """Solve every trial in turn."""
    x, status, iterations = zip(*map(_solve_one, A, b, residual), strict=True)
    return np.array(x), np.array(status), np.array(iterations)


def _solve_one(A: np.ndarray, b: np.ndarray, residual: float) -> tuple[np.ndarray, Status, int]:
    # Keep as many equations as A has rank. The part of b that no x can reach uses up some of the bound.
    U, singular, Vt = np.linalg.svd(A, full_matrices=False)
    rank = numerical_rank(singular, A.shape)
    U, singular, Vt = U[:, :rank], singular[:rank], Vt[:rank]
    reachable = b @ U
    spare = residual**2 - np.sum((b - U @ reachable) ** 2)
    if not reachable.any():
        return np.zeros(A.shape[1]), Status.SOLVED, 0

    x = cp.Variable(A.shape[1])
    if spare > 0:
        fits = cp.norm2(cp.multiply(singular, Vt @ x) - reachable) <= np.sqrt(spare)
    else:
        fits = Vt @ x == reachable / singular
    problem = cp.Problem(cp.Minimize(cp.norm1(x)), [fits])
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")  # the status says so
            problem.solve(solver=cp.CLARABEL, max_threads=1)
    except cp.SolverError:
        pass
    if x.value is None:
        return np.full(A.shape[1], np.nan), Status.STALLED, 0
    return x.value, Status.SOLVED if problem.status == cp.OPTIMAL else Status.STALLED, problem.solver_stats.num_iters or 0
