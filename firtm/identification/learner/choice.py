"""The fit of least score, and the rivals that widen its errors, as in Bayesian model averaging."""

import numpy as np
from scipy.special import ndtr, softmax

from firtm_core.checks import rms

from .. import validation
from .constants import EXACT, PRECISION, RIVALS, TEMPERATURE, WINDOW
from .grid import Grid
from .linearised import Linearised
from .problem import Fit, Regression


class Choice:
    """`fits` come best first. The winner is the first of the rivals."""

    def __init__(self, problem: Regression, fits: list[Fit]) -> None:
        self.problem, self.fits = problem, fits
        # A fit with more parameters than an exact one only adds idle terms.
        most = fits[0].structure.parameters if problem.is_exact(fits[0]) else problem.equations
        close = [fit for fit in fits if fit.score <= fits[0].score + WINDOW and fit.structure.parameters <= most]
        self.rivals = [Linearised(problem, fit) for fit in close[:RIVALS]]
        self.winner, self._behind = self.rivals[0], np.array([each.fit.score - fits[0].score for each in self.rivals])
        self.optimism = validation.optimism(problem.equations, fits[0].structure.parameters)

    def deviation(self, grid: Grid) -> np.ndarray:
        """The winner's standard deviation: its own, or its rms distance from the rivals if that is larger."""
        responses, variances = map(np.array, zip(*(rival.predict(grid) for rival in self.rivals), strict=True))
        spread = softmax(-self._behind / TEMPERATURE) @ (np.abs(responses - responses[0]) ** 2 + variances)
        return np.sqrt(np.maximum(variances[0], spread)) * self.optimism

    def standard_error(self, values: np.ndarray, variances: np.ndarray) -> float:
        """Of one parameter, from each rival's estimate. Twice this about the winner's holds 95% of the mixture.

        The mixture's variance would not do: one far rival rules it, however unlikely that rival is.
        """
        offsets, deviations = np.abs(values - values[0]), np.sqrt(variances) + 1e-100
        top = np.max(offsets + deviations)
        errors = np.geomspace(max(deviations[0], PRECISION * top), top, 1000)[:, None]
        outside = ndtr((offsets - 2 * errors) / deviations) + ndtr((-offsets - 2 * errors) / deviations)
        first = np.argmax(outside @ softmax(-self._behind / 2) <= 2.001 * ndtr(-2))
        return float((errors[first, 0] if first else np.sqrt(variances[0])) * self.optimism)

    def predicts_within(self, factor: float, other: "Choice") -> bool:
        """Whether both its expected error and its leave-one-out error are below `factor` times the other's."""
        return bool(np.all(self._errors() < factor * other._errors()))

    def _errors(self) -> np.ndarray:
        expected = np.hypot(self.deviation(self.problem.probes), np.sqrt(self.winner.noise))
        left_out = self.winner.left_out_errors() / self.problem.grid.weights
        return np.maximum([rms(expected / self.problem.probes.weights), left_out.mean()], EXACT)
