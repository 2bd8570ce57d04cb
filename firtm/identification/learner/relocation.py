"""Vector fitting in the TM basis (Gustavsen and Semlyen, IEEE Trans. Power Delivery 14, 1999).

Multiplying a denominator by sigma = 1 + sum(d_k psi_k) moves its poles to the zeros of sigma, and H sigma is linear in
d. So one linear fit moves all the poles. Such steps travel far, stay regular where poles repeat, and let two real poles
become a pair; but they settle beside the optimum, and a descent must follow.
"""

import numpy as np
from scipy.linalg import lapack

from firtm_core import tm

from ..least_squares import as_real, solve
from .constants import PATIENCE, RELOCATIONS
from .problem import Fit, Regression
from .structure import Branch, Structure, stable_poles


def vector_fit(problem: Regression, order: int, delay: float = 0) -> tuple[Fit, np.ndarray]:
    """Start from lightly damped pairs across the samples. Also return the poles before they were made stable."""
    edges = np.quantile(problem.grid.inner, np.linspace(0, 1, 2 * (order // 2) + 1))
    widths = np.minimum(np.diff(edges[::2]) / 4, np.sin(edges[1::2]))
    roots, fits = np.append(np.exp(1j * edges[1::2] - widths), [0.1] * (order % 2)), list[Fit]()
    while True:
        if delay and not problem.analog:
            structure = Structure(Branch(), Branch((), stable_poles(roots), int(delay)))
        else:
            structure = Structure(Branch((0,)[: problem.scope.n_fir], stable_poles(roots), delay, bool(delay)))
        fits.append(fit := problem.fit(structure))
        settled = len(fits) > RELOCATIONS or (len(fits) > 1 and abs(fit.cost - fits[-2].cost) < PATIENCE)
        if settled or not order or fit.bound == np.inf or problem.is_exact(fit):
            return min(fits, key=lambda each: each.cost), roots
        roots = _zeros_of_sigma(problem, structure)


def _zeros_of_sigma(problem: Regression, structure: Structure) -> np.ndarray:
    problem.charge(structure, structure.size + structure.order, passes=3)
    functions = problem.grid.cascade(structure.branches[-1]).functions
    centre = functions.real.mean(axis=1)  # keeps sigma near 1 on the samples, which rules out the trivial solution
    rows = np.concatenate([problem.grid.functions(structure), (centre[:, None] - functions) * problem.target])
    d = solve(as_real(rows), as_real(problem.target))[structure.size :]
    A, B = tm.realisation(structure.branches[-1].poles)
    real, imaginary, *_ = lapack.dgeev(A - np.outer(B, d / (1 - d @ centre or 1e-16)), 0, 0)
    return real + 1j * imaginary
