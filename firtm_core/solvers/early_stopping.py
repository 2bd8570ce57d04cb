"""Basis pursuit as the paper ran it: a primal-dual method that stops early, for a stack of trials.

The method is that of Boyd and Vandenberghe, Convex Optimization, section 11.7, applied to

    minimise sum(u)  subject to  A x = b,  u - x >= 0,  u + x >= 0,

with the settings of the l1-magic package. Its gap is absolute, so results depend on the scale of b, and the
equations are not preconditioned. Both are part of what is being reproduced.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from .linalg import orthonormal_rows, times, transposed_times, weighted_gram
from .solution import Outcome, Status

GAP = 1e-3
BARRIER_FACTOR = 10
MAX_ITERATIONS = 50
MIN_RECIPROCAL_CONDITION = 1e-14
MAX_HALVINGS = 32
SIGNS = np.array([[1.0], [-1.0]])


class Point(NamedTuple):
    """An iterate, or a direction to move one in. All the residuals but `price * slack` are linear in it."""

    slack: np.ndarray  # (trials, 2, n): u - x and u + x
    price: np.ndarray  # (trials, 2, n): their multipliers
    pull: np.ndarray  # (trials, 1, n): A' times the multipliers of the equations
    miss: np.ndarray  # (trials, 1, m): A x - b

    def moved(self, direction: "Point", step: np.ndarray) -> "Point":
        return Point(*(here + step[:, None, None] * change for here, change in zip(self, direction, strict=True)))

    def select(self, trials: np.ndarray) -> "Point":
        return Point(*(part[trials] for part in self))

    def gap(self) -> np.ndarray:
        return np.einsum("tij,tij->t", self.price, self.slack)

    def residual(self, centre: np.ndarray) -> np.ndarray:
        """Norm of the optimality conditions, with price * slack aimed at `centre`."""
        upper, lower = self.price[:, :1], self.price[:, 1:]
        parts = upper - lower + self.pull, 1 - upper - lower, self.price * self.slack - centre, self.miss
        return np.sqrt(sum(np.einsum("tij,tij->t", part, part) for part in parts))


def solve(A: np.ndarray, b: np.ndarray) -> Outcome:
    """Solve every trial. One that stops for any reason but the gap keeps its last iterate."""
    x = np.array([c @ Q for Q, c in map(partial(orthonormal_rows, keep_weak=True), A, b)])  # least norm
    status, iterations = np.full(len(A), Status.ITERATION_LIMIT), np.zeros(len(A), int)
    bound = 0.95 * np.abs(x) + 0.1 * np.abs(x).max(axis=1, keepdims=True)
    slack = bound[:, None] - SIGNS * x[:, None]
    pull = transposed_times(A, times(A, 1 / slack[:, 1] - 1 / slack[:, 0]))
    point = Point(slack, 1 / slack, pull[:, None], (times(A, x) - b)[:, None])
    active = np.arange(len(A))
    for _ in range(MAX_ITERATIONS):
        centre = (point.gap() / (BARRIER_FACTOR * slack[0].size))[:, None, None]
        direction, solvable = _newton_direction(A, point, centre)
        point, moved = _line_search(point, direction, centre, solvable)
        iterations[active] += moved
        x[active[moved]] = (point.slack[moved, 1] - point.slack[moved, 0]) / 2
        solved = moved & (point.gap() < GAP)
        status[active[~moved]] = Status.STALLED
        status[active[~solvable]] = Status.ILL_CONDITIONED
        status[active[solved]] = Status.SOLVED
        going = moved & ~solved
        if not going.any():
            break
        if not going.all():
            active, A, point = active[going], A[going], point.select(going)
    return x, status, iterations


def _newton_direction(A: np.ndarray, point: Point, centre: np.ndarray) -> tuple[Point, np.ndarray]:
    """Eliminate all unknowns but the equations' multipliers, and solve for those where the matrix allows."""
    stiffness, barrier = point.price / point.slack, centre / point.slack
    upper, lower = stiffness[:, 0], stiffness[:, 1]
    total, tilt = upper + lower, (upper - lower) / (upper + lower)
    force_u = barrier[:, 0] + barrier[:, 1] - 1
    force_x = barrier[:, 1] - barrier[:, 0] - point.pull[:, 0] + tilt * force_u
    compliance = total / (4 * upper * lower)

    matrices = weighted_gram(A, compliance)
    change = times(A, compliance * force_x) + point.miss[:, 0]
    solvable = np.zeros(len(A), bool)
    for trial, (matrix, norm) in enumerate(zip(matrices, np.abs(matrices).sum(axis=1).max(axis=1), strict=True)):
        factor, failed = lapack.dpotrf(matrix.T, overwrite_a=1, clean=0)
        solvable[trial] = not failed and lapack.dpocon(factor, norm)[0] >= MIN_RECIPROCAL_CONDITION
        change[trial] = lapack.dpotrs(factor, change[trial])[0] if solvable[trial] else 0

    d_pull = transposed_times(A, change)
    dx = compliance * (force_x - d_pull)
    d_slack = (force_u / total + tilt * dx)[:, None] - SIGNS * dx[:, None]
    d_price = barrier - point.price - stiffness * d_slack
    return Point(d_slack, d_price, d_pull[:, None], times(A, dx)[:, None]), solvable


def _line_search(point: Point, direction: Point, centre: np.ndarray, wanted: np.ndarray) -> tuple[Point, np.ndarray]:
    """Stay inside the inequalities, then halve the step until the residual falls."""
    steepest = np.minimum(direction.slack / point.slack, direction.price / point.price).min(axis=(1, 2))
    step = 0.99 / np.maximum(-steepest, 1)
    before = point.residual(centre)
    for _ in range(MAX_HALVINGS):
        trial = point.moved(direction, step)
        accepted = trial.residual(centre) <= (1 - 0.01 * step) * before
        if np.all(accepted | ~wanted):
            break
        step = np.where(accepted, step, step / 2)
    return trial, accepted & wanted
