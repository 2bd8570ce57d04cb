"""Ranking thousands of possible new terms at once, by how far each would lower the misfit."""

import numpy as np

from .. import least_squares
from .constants import BLOCK_ENTRIES, SITES
from .problem import Fit, Regression


class Screen:
    """What a fit leaves unexplained. Gains allow for all its present terms adapting to the new one."""

    def __init__(self, problem: Regression, fit: Fit) -> None:
        self.problem, self.structure = problem, fit.structure
        self.span = least_squares.orthonormal_span(problem.whitened(fit.structure, problem.jacobian(fit)))
        self.residual = fit.residual - (self.span @ fit.residual) @ self.span

    def gains(self, *parts: np.ndarray) -> np.ndarray:
        """The gain from each row of the parts: from its function in all of them together."""
        rows = self.problem.whitened(self.structure, np.stack(parts, axis=1))
        inside, gram, pull = np.tensordot(rows, self.span.T, 1), rows @ rows.transpose(0, 2, 1), rows @ self.residual
        outside = gram - inside @ inside.transpose(0, 2, 1) + np.eye(len(parts)) * (1e-12 * gram + 1e-300)
        return np.sum(pull * np.linalg.solve(outside, pull[..., None])[..., 0], axis=1)

    def best_taps(self) -> list[int]:
        """The taps that are not in use, by their gains. Of those that are aliases, the shortest comes first."""
        grid, main = self.problem.grid, self.structure.main
        taps = np.array([tap for tap in range(self.problem.scope.n_fir) if tap not in main.taps], int)
        gains = np.concatenate([self.gains(grid.taps(each) * grid.carrier(main.delay)) for each in self._blocks(taps)])
        return taps[np.argsort(gains * (1e-7 * taps - 1), kind="stable")].tolist()

    def pole_gains(self, poles: np.ndarray, delay: float) -> np.ndarray:
        """For real poles, or for pairs."""
        gains, z, carrier = [], self.problem.grid.z, self.problem.grid.carrier(delay)
        for block in self._blocks(poles):
            upper, lower = carrier / (z - block[:, None]), carrier / (z - block.conj()[:, None])
            gains.append(self.gains(upper) if np.isrealobj(poles) else self.gains(upper + lower, 1j * (upper - lower)))
        return np.concatenate(gains)

    def _blocks(self, candidates: np.ndarray) -> list[np.ndarray]:
        entries = candidates.size * self.problem.count
        self.problem.work += 150 + 0.04 * entries
        return np.array_split(candidates, 1 + entries // BLOCK_ENTRIES)


def pole_grid(problem: Regression) -> tuple[np.ndarray, np.ndarray]:
    """Real poles and pairs to try. They follow the samples, so they suit any spacing and any band."""
    omega, count = problem.grid.inner, problem.count
    sites, pairs = np.linspace(0, count - 1, min(2 * count - 1, SITES)), []
    angles = np.interp(sites, np.arange(count), omega)
    for reach in np.geomspace(0.5, max(count / 4, 1), 3 if count < 200 else 5):  # half-widths, counted in samples
        low, high = np.maximum(sites - reach - 1, 0), np.minimum(sites + reach + 1, count - 1)
        gap = (np.interp(high, np.arange(count), omega) - np.interp(low, np.arange(count), omega)) / (high - low)
        pairs.append(np.exp(1j * angles - np.clip(reach * gap, 1e-11, 2)))
    corners = np.geomspace(np.tan(omega[0] / 2) / 5, np.tan(omega[-1] / 2) * 5, SITES)
    return (1 - corners) / (1 + corners), np.concatenate(pairs)
