"""Moving all the poles and delays of a fit to the nearest optimum.

Levenberg-Marquardt steps with variable projection (Golub and Pereyra, SIAM J. Numer. Anal. 10, 1973): the coefficients
are eliminated, and solved for afresh after each step.
"""

import numpy as np
from scipy.linalg import lapack

from .. import least_squares
from .constants import PATIENCE, POLISH, PRECISION, STEPS
from .grid import moved
from .problem import Fit, Regression


def refine(problem: Regression, fit: Fit, polish: bool = False) -> Fit:
    """Descend until a step gains little; or, to `polish` a winner, next to nothing."""
    damping, (steps, patience) = 1.0, POLISH if polish else (STEPS, PATIENCE)
    for _ in range(steps):
        if fit.misfit < PRECISION**2 * problem.count:
            break
        trial, damping = _step(problem, fit, damping)
        gain = fit.cost - trial.cost
        if gain > 0:
            fit = trial
        if gain < patience or problem.exhausted:
            break
    hopped = _hopped(problem, fit)
    return refine(problem, hopped, polish) if hopped.cost < fit.cost - PATIENCE else fit


def _hopped(problem: Regression, fit: Fit) -> Fit:
    """Far from DC, a delay has an optimum at each half turn of the carrier. Go to the one that suits the envelope."""
    structure = fit.structure
    if not (problem.band_pass and structure.main.sliding) or structure.main.fixed:
        return fit
    rows = np.vstack([problem.jacobian(fit), problem.phase_slopes(fit, problem.grid)[0]])
    step, period = least_squares.solve(problem.whitened(structure, rows), fit.residual)[-1], np.pi / problem.carrier_lag
    delay = max(structure.main.delay + period * round(step / period), problem.scope.earliest)
    return problem.fit(structure.changed(0, delay=delay), fit.ridge)


def _step(problem: Regression, fit: Fit, damping: float) -> tuple[Fit, float]:
    structure, size = fit.structure, fit.structure.size
    if not (structure.moves and size):
        return problem.fit(structure, fit.ridge), damping
    rows = problem.whitened(structure, problem.jacobian(fit))
    stacked = np.zeros((len(rows) + 1, rows.shape[1] + size))  # the equations, then the prior's; last, the residual
    stacked[:-1, :-size], stacked[-1, :-size], stacked[-1, -size:] = rows, fit.residual, -fit.ridge * fit.coefficients
    np.fill_diagonal(stacked[:size, -size:], fit.ridge)
    # Past the coefficients, the QR factor holds the moves and the residual with the coefficients projected out.
    factor = least_squares.triangle(stacked)[size : len(rows), size:]
    left, singular, right, _ = lapack.dgesdd(factor[:, :-1])
    pull = singular * (factor[:, -1] @ left) - right @ problem.grid.sharpness_slopes(structure) * fit.variance / 2
    for _ in range(5):
        step = pull / (singular**2 + damping * fit.variance) @ right
        trial = problem.fit(moved(structure, step, problem.scope.earliest), fit.ridge)
        if trial.cost < fit.cost:
            return trial, damping / 5
        damping *= 12
    return fit, damping
