"""Fitting one structure to the samples, and all of its score but the variance term; see the package's own notes."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import svd

from ...frequency import Analog
from ...model.echoes import RESOLUTION, far_from_dc
from .. import validation
from ..least_squares import as_real, solve_with_ridge
from ..samples import WeightedSamples
from .constants import EVIDENCE, EXACT, LARGE_GAIN, MAX_ORDER, PRECISION
from .grid import Grid
from .structure import Remainder, Structure


class Scope(NamedTuple):
    """Which models the search may consider. Delays are in the unit of `Branch`."""

    n_fir: int
    max_poles: int = MAX_ORDER
    earliest: float = 0  # delay; below 0, the output may lead the input
    latest: float = math.inf
    echoes: bool = False
    remainder: Remainder = Remainder()


@dataclass(eq=False, slots=True)
class Fit:
    structure: Structure
    coefficients: np.ndarray
    errors: np.ndarray  # weighted and complex, at every sample
    residual: np.ndarray  # as `Regression.whitened` gives it
    misfit: float  # its sum of squares
    variance: float  # of one equation
    ridge: float  # the weight that the prior puts on the coefficients, at this variance
    cost: float  # -2 log posterior, which a descent lowers
    bound: float  # the score without its variance term, which can only add to it
    score: float = math.inf  # worked out only where the bound leaves the fit a chance


class Regression:
    """Weighted samples, ready for many small fits. `work` adds up their cost, in roughly microseconds.

    The search is limited by that count and not by a clock, so its result does not depend on the machine's load.
    """

    def __init__(self, samples: WeightedSamples, scope: Scope, bandwidth: float | None = None) -> None:
        self.samples, self.scope = samples, scope
        self.analog = isinstance(samples.axis, Analog)
        self.count, self.equations = len(samples.freq), samples.equations
        self.bandwidth = bandwidth or float(np.ptp(samples.freq))  # a subset keeps the unit of delay of the whole
        self.grid = Grid(samples, self.bandwidth)
        self.band_pass, self.carrier_lag = self.analog and far_from_dc(samples.freq), float(self.grid.lag.mean())
        self.target = samples.weights * samples.response
        self.peak = float(np.abs(samples.response).max())
        self.unit = 1 / (2 * self.bandwidth) if self.analog else 1.0  # of delay, in the caller's: seconds if analog
        self.work, self.limit = 0.0, math.inf
        self._log_determinant = 2 * (samples.on_real_axis - 2) @ np.log(samples.local_weights)
        if scope.remainder.scale:
            rows = as_real(scope.remainder.functions(self.grid.z) * samples.weights)
            _, singular, self._directions = svd(rows, full_matrices=False, lapack_driver="gesvd")  # gesdd can fail
            self._shrinkage = 1 - 1 / np.hypot(1, singular)
            self._log_determinant += np.log1p(singular**2).sum()

    @cached_property
    def probes(self) -> Grid:
        """Unseen frequencies, some five to each gap."""
        return Grid(validation.probes(self.samples, min(5 * self.count + 50, validation.PROBES)), self.bandwidth)

    def within(self, samples: WeightedSamples | None = None, **scope: Any) -> "Regression":
        """The same with other samples, or another scope."""
        return Regression(samples or self.samples, self.scope._replace(**scope), self.bandwidth)

    def charge(self, structure: Structure, functions: int, passes: float = 1) -> None:
        overhead = 40 + 30 * len(structure.branches) + 4 * structure.order
        self.work += passes * (overhead + self.count * functions * (0.02 + 0.0004 * functions))

    def allow(self, work: float) -> None:
        self.limit = self.work + work

    @property
    def exhausted(self) -> bool:
        return self.work > self.limit

    def is_exact(self, fit: Fit) -> bool:
        return fit.misfit <= EXACT**2 * self.count

    def noise_variance(self, fit: Fit, resolution: float = EXACT) -> float:
        """Of one equation, allowing for the part of the noise that the parameters have absorbed."""
        spare = max(self.equations - fit.structure.parameters, 1)
        return max(fit.misfit / spare, max(self.samples.noise or 0, resolution) ** 2 / 2)

    def relative_residual(self, fit: Fit) -> float:
        return math.sqrt(fit.misfit / self.count)

    def allows(self, structure: Structure) -> bool:
        order = structure.order + len(self.scope.remainder.poles)
        if structure.parameters > max(self.equations - 3, 0) or order > self.scope.max_poles:
            return False
        delays = sorted([branch.delay for branch in structure.branches])
        if self.analog and len(delays) > 1 and any(later - earlier < RESOLUTION for earlier, later in pairwise(delays)):
            return False  # closer arrivals are one dispersed echo
        return delays[-1] <= self.scope.latest and (self.scope.echoes or not self.has_echoes(structure))

    def has_echoes(self, structure: Structure) -> bool:
        """Whether more is needed than one dictionary and, if analog, one transport delay."""
        main, *others = structure.branches
        if self.analog or not others:
            return bool(others or main.fixed)
        return len(others) > 1 or main.size > len(main.taps) or others[0].sliding or bool(others[0].fixed)

    def whitened(self, structure: Structure, rows: np.ndarray) -> np.ndarray:
        """As real equations, shrunk along the remainder's directions, so that it and the noise are white together."""
        if not self.scope.remainder.scale:
            return as_real(rows)
        phase = np.exp(-1j * structure.main.delay * self.grid.lag)
        undelayed = as_real(rows * phase.conj())
        white = undelayed - (undelayed @ self._directions.T * self._shrinkage) @ self._directions
        return as_real(white.view(complex) * phase)

    def fit(self, structure: Structure, ridge: float = 0.0) -> Fit:
        """Solve for the coefficients. `ridge` comes from a similar fit, and the result carries a better one."""
        self.charge(structure, structure.size)
        functions = self.grid.functions(structure)
        rows, target = self.whitened(structure, functions), self.whitened(structure, self.target)
        coefficients = solve_with_ridge(rows, target, ridge)
        errors = self.target - coefficients @ functions
        residual = self.whitened(structure, errors)
        if self.scope.remainder.scale:  # whitening twice takes away its posterior mean
            errors = self.whitened(structure, residual.view(complex)).view(complex)
        misfit = float(residual @ residual)
        variance, deviance = self.deviance(misfit, PRECISION)
        size, energy = structure.size, coefficients @ coefficients / self.peak**2
        sharpness = self.grid.sharpness(structure)
        cost = deviance + sharpness + size * math.log1p(energy)
        bound = self.deviance(misfit)[1] + sharpness + size * math.log1p(energy / LARGE_GAIN**2)
        bound += self._price(structure)
        ridge = math.sqrt(variance * size / (1 + energy)) / self.peak
        return Fit(structure, coefficients, errors, residual, misfit, variance, ridge, cost, bound)

    def jacobian(self, fit: Fit, grid: Grid | None = None) -> np.ndarray:
        """The response's derivative along each coefficient, then each move: complex rows, by default at the samples."""
        grid = grid or self.grid
        self.charge(fit.structure, fit.structure.parameters, passes=2 + len(grid.z) / self.count / 2)
        functions = grid.functions(fit.structure)
        return np.concatenate([functions, grid.slopes(fit.structure, fit.coefficients[:, None] * functions)])

    def phase_slopes(self, fit: Fit, grid: Grid) -> list[np.ndarray]:
        """Far from DC: for each sliding delay, the change that undoes its turn of the carrier's phase."""
        terms = fit.structure.split(fit.coefficients[:, None] * grid.functions(fit.structure)) if self.band_pass else ()
        return [1j * self.carrier_lag * own.sum(axis=0) for branch, own in terms if branch.sliding]

    def deviance(self, misfit: float, resolution: float = EXACT) -> tuple[float, float]:
        """Return the likeliest variance, which is no less than the noise given, and -2 log likelihood."""
        variance = max(misfit / self.equations, max(self.samples.noise or 0, resolution) ** 2 / 2)
        return variance, self.equations * math.log(variance) + misfit / variance + self._log_determinant

    def _price(self, structure: Structure) -> float:
        """For the parameters, and for the choice of each delay. Short ones cost less, which settles aliases."""
        if not self.allows(structure):
            return math.inf
        count, spare = structure.parameters, self.equations - structure.parameters - 1
        taps, n_fir = structure.main.taps, max(self.scope.n_fir, 1)
        choices = sum(math.log(n_fir * (1 + tap)) for tap in taps if tap)
        if taps:  # many taps are cheaper to describe by a yes or no for each delay
            choices = min(choices, math.log(n_fir) + math.log(4) * (taps[-1] + 1))
        for delay in (abs(branch.delay) for branch in structure.branches if branch.delay or branch.sliding):
            choices += math.log(max(self.count if self.analog else n_fir, delay) * (1 + delay))
        price = count * math.log(self.equations) + (count * (count + 1) / 2 + choices * self.equations) / spare
        return price + EVIDENCE * self.has_echoes(structure)  # none are used where poles do as well
