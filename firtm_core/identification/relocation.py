"""Moving poles to where they fit best.

Multiplying a denominator by sigma = 1 + sum(d_k psi_k) moves its poles to the zeros of sigma, and to first order
changes the rational part R of a model by -R sum(d_k psi_k). So one linear fit for d moves all the poles. Unlike a
search over radii and angles, this stays regular where poles repeat, and lets two real poles become a pair.
With R taken from the model it is a Gauss-Newton step; with R taken from the data it is a step of vector fitting.
"""

import numpy as np
from scipy.linalg import lapack

from .. import tm
from . import least_squares
from .least_squares import as_real
from .problem import Fit, Problem, Structure

MAX_RADIUS = 1 - 1e-14
ROUNDING = 1e-14


def stable_poles(roots: np.ndarray) -> np.ndarray:
    """Reflect the roots of a real polynomial into the unit disc, and arrange them as `tm` expects."""
    arranged: list[complex] = []
    for root in sorted(roots[roots.imag >= 0].tolist(), key=abs, reverse=True):
        radius = abs(root)
        pole = root * (min(1 / radius, radius, MAX_RADIUS) / radius) if radius else root
        if not root.imag:
            arranged.append(pole.real)
        else:
            arranged += [pole, pole.conjugate()] if pole.imag > tm.CONJUGATE_TOLERANCE else [pole.real] * 2
    return np.array(arranged, dtype=complex)


class Linearisation:
    """The functions a fit can move along: its own basis, then one for each pole, then one for an analog delay."""

    def __init__(self, problem: Problem, fit: Fit, *, from_data: bool = False, untied: bool = False) -> None:
        problem.charge(fit.structure.parameters, overhead=100)
        self.structure = structure = fit.structure
        basis, bare = problem.basis(structure)
        taps = len(structure.taps)
        rational = fit.coefficients[taps:] @ basis[taps:]
        if from_data:
            rational = rational + fit.residual.view(complex)
        if structure.taps[:1] == (0,) and (problem.analog or not structure.delay):
            rational = rational + fit.coefficients[0] * basis[0]  # a constant shares the denominator at no cost
        self.tied = bool(structure.repeats) and not untied
        if self.tied:
            bare = self._tied_moves(problem.z)
        # Centring keeps sigma near 1 on the samples; the scale makes a unit step change it by up to 1 there.
        self.centre = bare.real.mean(axis=1)
        centred = bare - self.centre[:, None]
        self.scale = 1 / (np.abs(centred).max(axis=1, initial=0) + 1e-300)
        rows = [basis, centred * -self.scale[:, None] * rational]
        if problem.analog and structure.delay:
            rows.append([-1j * problem.lag * (fit.coefficients @ basis)])
        self.rows = as_real(np.concatenate(rows))

    def _tied_moves(self, z: np.ndarray) -> np.ndarray:
        """Repeated poles must stay equal, so here a move is along the real or imaginary part of a distinct pole."""
        moves = []
        for pole, count in self.structure.multiplicities.items():
            upper, lower = count / (pole - z), count / (pole.conjugate() - z)
            moves += [upper + lower, 1j * (upper - lower)] if pole.imag else [upper]
        return np.array(moves)

    def moved(self, step: np.ndarray) -> Structure:
        taps, poles, delay = self.structure
        if len(step) > len(self.scale):
            delay = max(delay + step[-1], 0.0)
        d = step[: len(self.scale)] * self.scale
        if self.tied:
            shifts, roots = iter(d), []
            for pole, count in self.structure.multiplicities.items():
                root = pole + next(shifts) + (1j * next(shifts) if pole.imag else 0)
                roots += ([root, root.conjugate()] if pole.imag else [root]) * count
            poles = stable_poles(np.array(roots))
        elif len(poles):
            A, B = tm.realisation(poles)
            real, imaginary, *_ = lapack.dgeev(A - np.outer(B, d / (1 - d @ self.centre or 1e-16)), 0, 0)
            poles = stable_poles(real + 1j * imaginary)
        return Structure(taps, poles, delay)


def vector_fit(problem: Problem, fit: Fit, steps: int = 4) -> Fit:
    """Return the best of a few vector-fitting steps, which travel far but settle beside the optimum."""
    best = fit
    for _ in range(steps if fit.structure.poles.size else 0):
        if problem.is_exact(fit):
            break
        line = Linearisation(problem, fit, from_data=True)
        fit = problem.fit(line.moved(least_squares.solve(line.rows, fit.residual)[fit.structure.size :]))
        best = min(best, fit, key=lambda found: found.misfit)
    return best


def refine(problem: Problem, fit: Fit, steps: int = 8, patience: float = 0.5) -> Fit:
    """Descend by Levenberg-Marquardt steps with variable projection, until the score gains less than `patience`."""
    damping = 1.0
    for _ in range(steps):
        size = fit.structure.size
        if fit.misfit < ROUNDING**2 * len(problem.z) or not (
            fit.structure.poles.size or (problem.analog and fit.structure.delay)
        ):
            break
        line = Linearisation(problem, fit)
        # Past the basis, the QR factor holds the moves and the residual with the coefficients projected out.
        factor = least_squares.triangle(np.vstack([line.rows, fit.residual]))[size : len(line.rows), size:]
        left, singular, right = np.linalg.svd(factor[:, :-1])
        pull = singular * (factor[:, -1] @ left)
        for _ in range(5):
            trial = problem.fit(line.moved(pull / (singular**2 + damping * fit.misfit / problem.equations) @ right))
            if trial.misfit < fit.misfit:
                damping /= 5
                break
            damping *= 12
        else:
            break
        gain, fit = problem.equations * (1 - trial.misfit / fit.misfit), trial
        if gain < patience or problem.exhausted:
            break
    return fit
