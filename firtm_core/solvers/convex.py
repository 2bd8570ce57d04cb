"""Basis pursuit and basis pursuit denoising (BPDN) written out in cvxpy: the readable reference."""

import threading
import warnings
from functools import lru_cache

import cvxpy as cp
import numpy as np

from .linalg import numerical_rank, orthonormal_rows
from .solution import Outcome, Status

MAX_REUSED_ENTRIES = 20_000  # beyond this, solving dwarfs building, and a parametrised problem is slow to compile


def l1_problem(A: cp.Expression, b: cp.Expression, bound: cp.Expression | None) -> cp.Problem:
    x = cp.Variable(A.shape[1])
    fits = A @ x == b if bound is None else cp.norm2(A @ x - b) <= bound
    return cp.Problem(cp.Minimize(cp.norm1(x)), [fits])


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

    if spare > 0:
        problem = _denoising(singular[:, None] * Vt, reachable, np.sqrt(spare))
    else:
        rows, target = orthonormal_rows(A, b)
        problem = l1_problem(cp.Constant(rows), cp.Constant(target), None)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")  # the status says so
            problem.solve(solver=cp.CLARABEL, max_threads=1, warm_start=False)  # no trial may depend on the last
        x = problem.variables()[0].value
    except cp.SolverError:
        x = None
    if x is None:
        return np.full(A.shape[1], np.nan), Status.STALLED, 0
    return x, Status.SOLVED if problem.status == cp.OPTIMAL else Status.STALLED, problem.solver_stats.num_iters or 0


def _denoising(A: np.ndarray, b: np.ndarray, bound: float) -> cp.Problem:
    if A.size > MAX_REUSED_ENTRIES:
        return l1_problem(cp.Constant(A), cp.Constant(b), cp.Constant(bound))
    problem = _compiled_once(A.shape, threading.get_ident())
    for name, value in (("A", A), ("b", b), ("bound", bound)):
        problem.param_dict[name].value = value
    return problem


@lru_cache(maxsize=32)
def _compiled_once(shape: tuple[int, ...], _thread: int) -> cp.Problem:
    return l1_problem(cp.Parameter(shape, "A"), cp.Parameter(shape[0], "b"), cp.Parameter(name="bound", nonneg=True))
