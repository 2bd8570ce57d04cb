"""Starting points for the search, from methods that see the whole response at once."""

import warnings
from collections.abc import Iterator

import numpy as np
from scipy.interpolate import AAA

from ..solvers import basis_pursuit
from .least_squares import as_real
from .problem import MAX_ORDER, Fit, Problem, Structure
from .relocation import refine, stable_poles, vector_fit

ORDERS = (1, 2, 4, 6, 8, 12, 16, 20, 26, 32, 40, 50, 64, 80, 100, MAX_ORDER)
MAX_LINEAR_PROGRAM = 600  # equations


def rational(problem: Problem) -> Iterator[Fit]:
    """Vector fits of rising order, for as long as the order pays."""
    best, misses = np.inf, 0
    for order in ORDERS:
        start = _spread(problem, order, 0)
        if not problem.allows(start) or problem.exhausted:
            return
        fit = refine(problem, vector_fit(problem, problem.fit(start), 6))
        yield fit
        best, misses = min(best, fit.score), 0 if fit.score < best else misses + 1
        if problem.is_exact(fit) or misses == 3:
            return


def barycentric(problem: Problem) -> Iterator[Fit]:
    """The poles of SciPy's AAA approximant, if the data is clean enough for it to converge."""
    keep = np.unique(np.linspace(0, len(problem.z) - 1, 256).astype(int))
    keep = keep[~problem.samples.on_real_axis[keep]]
    z, response = problem.z[keep], problem.samples.response[keep]
    if len(z) < 4 or len(np.unique(z)) < len(z):
        return
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # on noisy data it does not converge, and then goes unused
        terms, points, values = min(len(z), 64), np.r_[z, z.conj()], np.r_[response, response.conj()]
        try:
            approximant = AAA(points, values, rtol=1e-11, max_terms=terms, clean_up=False)
            roots = approximant.poles()
        except ValueError:  # it breaks down on a response that is mostly one value; the other seeds cope
            return
    if len(approximant.support_points) == terms:
        return
    start = Structure(_constant(problem), stable_poles(np.where(np.abs(roots.imag) < 1e-7, roots.real, roots)))
    if problem.allows(start):
        yield refine(problem, vector_fit(problem, problem.fit(start)))


def taps_alone(problem: Problem) -> Iterator[Fit]:
    """The largest taps of the l1 solution, which finds supports that adding one tap at a time misses."""
    if problem.n_fir < 2:
        return
    keep = np.unique(np.linspace(0, len(problem.z) - 1, max(MAX_LINEAR_PROGRAM // 2, problem.n_fir)).astype(int))
    if len(keep) < len(problem.z):  # an even subset would alias the taps
        keep = np.random.default_rng(0).choice(len(problem.z), len(keep), replace=False)
    rows = np.exp(np.multiply.outer(np.arange(problem.n_fir), -1j * problem.omega[keep])) * problem.weights[keep]
    prior = 1 + np.arange(problem.n_fir) / (10 * problem.n_fir)  # of aliases, prefer the shortest
    x = np.abs(basis_pursuit(as_real(rows).T / prior, as_real(problem.target.view(complex)[keep])).x)
    ranked = np.argsort(-x)
    drops = np.log(x[ranked][:-1] + 1e-6 * x.max()) - np.log(x[ranked][1:] + 1e-6 * x.max())
    for count in {int(drops.argmax()) + 1, *(int(np.sum(x > share * x.max())) for share in (0.3, 0.1, 0.01, 1e-6))}:
        start = Structure(tuple(sorted(ranked[:count].tolist())))
        if problem.allows(start):
            yield problem.fit(start)


def delayed(problem: Problem) -> Iterator[Fit]:
    """Rational fits behind a delay, near the group delay that the phase shows."""
    estimate = _group_delay(problem)
    if problem.analog:
        delays = estimate - np.array([-1, 0, 1, 2, 4, 6, 9, 12, 16, 24])
    else:
        delays = np.round(estimate) - np.arange(-2, 8)
    for order in (0, 2, 4, 8):
        starts = [_spread(problem, order, delay) for delay in delays[delays > 0]]
        if not problem.analog:
            starts = [Structure((), start.poles, int(start.delay)) for start in starts if order]
        fits = [vector_fit(problem, problem.fit(start), 4) for start in starts if problem.allows(start)]
        for fit in sorted(fits, key=lambda found: found.score)[:2]:
            yield refine(problem, fit, 20)


def _group_delay(problem: Problem) -> float:
    """The delay that best explains the phase steps between neighbouring samples, however often they wrap."""
    response = problem.samples.response
    turns, gaps = np.exp(1j * np.angle(response[1:] * response[:-1].conj())), np.diff(problem.lag)
    # Beyond half a turn for each gap, a delay cannot be told from an advance. Unequal gaps resolve more.
    limits = np.pi / np.quantile(gaps, [1, 0.9, 0.75, 0.5]) if problem.analog else [problem.n_fir]
    delays = np.unique([np.linspace(0, limit, 600) for limit in limits])
    agreement = np.array([np.sum((turns * np.exp(1j * delay * gaps)).real) for delay in delays])
    return float(delays[np.argmax(agreement - 1e-3 * len(gaps) * delays / max(delays[-1], 1))])


def _constant(problem: Problem) -> tuple[int, ...]:
    return (0,) if problem.n_fir else ()


def _spread(problem: Problem, order: int, delay: float) -> Structure:
    """Lightly damped pairs spread over the samples, as vector fitting usually starts."""
    edges = np.quantile(np.clip(problem.omega, 1e-9, np.pi - 1e-9), np.linspace(0, 1, 2 * (order // 2) + 1))
    widths = np.minimum(np.diff(edges[::2]) / 4, np.sin(edges[1::2])) + 1e-11
    pairs = np.exp(1j * edges[1::2] - widths)
    return Structure(_constant(problem), stable_poles(np.append(pairs, [0.1] * (order % 2))), delay)
