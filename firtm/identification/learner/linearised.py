"""The Laplace approximation of a fit's posterior, from its derivatives at the optimum."""

import numpy as np
from scipy.linalg import solve_triangular

from ..least_squares import RANK_TOLERANCE, as_real, row_norms, triangle
from .constants import CAUTION, PRECISION
from .grid import Grid
from .problem import Fit, Regression


class Linearised:
    """Its parameters are the coefficients, the moves, any carrier phases, and the coefficients of any remainder.

    With the phases free, a delay far from DC has the error of its envelope, and not that of one optimum among many.
    """

    def __init__(self, problem: Regression, fit: Fit) -> None:
        self.problem, self.fit, size = problem, fit, fit.structure.size
        self.noise = 2 * problem.noise_variance(fit, PRECISION / 10)  # the variance of one complex sample
        rows, extra = as_real(self.jacobian(problem.grid)), len(problem.scope.remainder.poles)
        self.remainder = rows[len(rows) - extra :] @ as_real(fit.errors)  # its posterior mean
        self._linear = np.concatenate([fit.coefficients, np.zeros(len(rows) - size - extra), self.remainder])
        # A linearisation holds for moves up to about 1, so none is taken to be less certain than that.
        prior = np.repeat([fit.ridge, np.sqrt(self.noise / 2), 1], [size, len(rows) - size - extra, extra])
        self.rows = np.hstack([rows, np.diag(prior + RANK_TOLERANCE * row_norms(rows))])
        self._factor = triangle(self.rows) if len(rows) else np.empty((0, 0))

    def jacobian(self, grid: Grid) -> np.ndarray:
        problem, fit = self.problem, self.fit
        remainder = problem.scope.remainder.functions(grid.z) * grid.carrier(fit.structure.main.delay)
        return np.vstack([problem.jacobian(fit, grid), *problem.phase_slopes(fit, grid), remainder])

    def standardised(self, slopes: np.ndarray) -> np.ndarray:
        """Scale columns of derivatives so that their squared lengths are variances, for noise of variance 1."""
        return solve_triangular(self._factor, slopes, trans="T", check_finite=False) if len(slopes) else slopes

    def predict(self, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
        """Return the response and its variance."""
        slopes = self.jacobian(grid)
        leverage = np.sum(self.standardised(as_real(slopes)) ** 2, axis=0).reshape(-1, 2).mean(axis=1)
        return self._linear @ slopes, self.noise * leverage

    def score(self) -> float:
        variance = 0 if self.problem.is_exact(self.fit) else self.predict(self.problem.probes)[1].mean() / self.noise
        return self.fit.bound + CAUTION * self.problem.equations * float(np.log1p(variance))

    def left_out_errors(self) -> np.ndarray:
        """The size of the error at each sample, had the fit not seen that sample."""
        rows = self.standardised(self.rows[:, : 2 * self.problem.count])
        pairs = rows.reshape(len(rows), self.problem.count, 2)
        unexplained = (1 + 1e-12) * np.eye(2) - np.einsum("kia,kib->iab", pairs, pairs)
        return np.linalg.norm(np.linalg.solve(unexplained, as_real(self.fit.errors).reshape(-1, 2, 1)), axis=(1, 2))
