"""Telling a smooth residual from noise, by regression on a Gaussian process.

The process is a stable, causal response: many fixed resonances, evenly spread, with independent Gaussian coefficients.
It pays only its log determinant in the score, where each learned pole would pay for two parameters. Its number of
resonances and its size are those of the greatest restricted likelihood.
"""

import numpy as np

from .. import validation
from ..least_squares import as_real
from .choice import Choice
from .constants import CHANCE, EVIDENCE, PRECISION, REDUNDANCY, REMAINDER_GAIN, REMAINDER_PAIRS, SIDE_BUDGET, STAGES
from .problem import Fit, Regression
from .screening import Screen
from .search import search
from .structure import Remainder, stable_poles


def with_remainder(choice: Choice) -> Choice:
    """Add a process if the residual asks for one. Many poles may also be imitating one, so try it beside fewer too."""
    problem, winner = choice.problem, choice.winner.fit
    if not problem.analog or problem.is_exact(winner) or problem.count > STAGES[-1]:
        return choice

    def beside(base: Fit, remainder: Remainder) -> Choice:
        smooth = problem.within(remainder=remainder)
        return Choice(smooth, search(smooth, SIDE_BUDGET / 2, [base.structure], fresh=False))

    gain, remainder = _likeliest(problem, winner)
    best = beside(winner, remainder) if gain > max(EVIDENCE, problem.equations * np.log(REMAINDER_GAIN)) else choice
    if REDUNDANCY * winner.structure.parameters < problem.equations:
        return best
    alike = [fit for fit in choice.fits if abs(fit.structure.main.delay - winner.structure.main.delay) < 1.5]
    base = min(alike, key=lambda fit: (abs(fit.structure.size - winner.structure.size // 4), fit.bound))
    fewer = beside(base, _likeliest(problem, base)[1])
    return fewer if fewer.predicts_within(1 / CHANCE, best) else best


def _likeliest(problem: Regression, base: Fit) -> tuple[float, Remainder]:
    """Return the process that the residual favours, after its gain in -2 log restricted likelihood."""
    screen, best = Screen(problem, base), (0.0, Remainder())
    span, residual, carrier = screen.span, screen.residual, problem.grid.carrier(base.structure.main.delay)
    for pairs in REMAINDER_PAIRS:
        if pairs > 1.5 * problem.count or 2 * pairs + base.structure.order > problem.scope.max_poles:
            break
        low, high = validation.probes(problem.samples, 2 * pairs).omega.reshape(-1, 2).T
        poles = stable_poles(np.exp(1j * (low + high) / 2 - 2 * (high - low)))  # as wide as they are apart
        rows = as_real(Remainder(poles, 1).functions(problem.grid.z) * carrier)
        rows = rows - rows @ span.T @ span
        powers, directions = np.linalg.eigh(rows @ rows.T)
        powers = np.maximum(powers, PRECISION * powers[-1] + 1e-100)
        scales = np.geomspace(1, 1e6, 25) / np.sqrt(powers[-1])
        inflation, shares = 1 + np.outer(scales**2, powers), (directions.T @ rows @ residual) ** 2 / powers
        misfits = max(residual @ residual - shares.sum(), 0) + (shares / inflation).sum(axis=1)
        gains = np.array([problem.deviance(base.misfit)[1] - problem.deviance(misfit)[1] for misfit in misfits])
        gains = gains * (1 - len(span) / problem.equations) - np.log(inflation).sum(axis=1)
        # A process far larger than the response would fit by cancelling, with a huge gain outside the band.
        gains[scales**2 * misfits / problem.equations > problem.peak**2] = -np.inf
        if gains.max() > best[0]:  # one that can pass through every sample hides the noise, so take the smallest
            best = gains.max(), Remainder(poles, scales[np.argmax(gains >= gains.max() - 1)])
    return best
