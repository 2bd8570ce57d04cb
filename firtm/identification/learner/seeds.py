"""Starting points for the search, from methods that see the whole response at once."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from firtm_core.solvers import basis_pursuit

from ..least_squares import as_real
from .constants import CONVINCING, MISSES, ORDERS, POLE_LAGS, SHARES, STAGES
from .descent import refine
from .problem import Fit, Regression
from .relocation import vector_fit
from .structure import Branch, Structure


def rational(problem: Regression) -> Iterator[Fit]:
    """Vector fits of rising order."""
    return _rising(problem, ORDERS, lambda _: [0])


def delayed(problem: Regression) -> Iterator[Fit]:
    """The same behind a delay. Part of the group delay belongs to the poles, so shorter delays are tried too."""
    estimate = _group_delay(problem)

    def delays(order: int) -> list[float]:
        tried = estimate - (order + 2) * np.array(POLE_LAGS) if problem.analog else round(estimate) - np.arange(-2, 8)
        return [delay for delay in tried.tolist() if delay and delay > problem.scope.earliest]

    return _rising(problem, (0, 2, *ORDERS[2::2]) if problem.analog else (2, 4, 8), delays)


def _rising(problem: Regression, orders: Iterable[int], delays: Callable[[int], list]) -> Iterator[Fit]:
    """The best fit of each order, refined, until several orders in a row have not paid."""
    best, missed = np.inf, 0
    for order in sorted({min(order, problem.scope.max_poles) for order in orders}):
        fits = [fit for delay in delays(order) if (fit := vector_fit(problem, order, delay)[0]).bound < np.inf]
        if not fits:
            return
        yield (fit := refine(problem, min(fits, key=lambda fit: fit.bound)))
        hopeful = fit.bound < best or (problem.analog and problem.relative_residual(fit) > CONVINCING)
        best, missed = min(best, fit.bound), 0 if hopeful else missed + 1
        if problem.is_exact(fit) or missed == MISSES or problem.exhausted:
            return


def taps_alone(problem: Regression) -> Iterator[Fit]:
    """The largest taps of the l1 solution, which finds supports that adding one tap at a time misses."""
    n_fir, grid = problem.scope.n_fir, problem.grid
    if n_fir < 2:
        return
    keep = np.random.default_rng(0).permutation(problem.count)[: max(STAGES[0], n_fir)]  # even steps would alias
    rows = np.exp(np.multiply.outer(np.arange(n_fir), -1j * grid.omega[keep])) * grid.weights[keep]
    prior = 1 + np.arange(n_fir) / (10 * n_fir)  # of aliases, prefer the shortest
    x = np.abs(basis_pursuit(as_real(rows).T / prior, as_real(problem.target[keep])).x)
    for taps in dict.fromkeys(tuple(np.flatnonzero(x > share * x.max()).tolist()) for share in SHARES):
        if problem.allows(start := Structure(Branch(taps))):
            yield problem.fit(start)


def _group_delay(problem: Regression) -> float:
    """The delay that best explains the phase steps between neighbouring samples, however often they wrap."""
    response = problem.samples.response
    turns, gaps = np.angle(response[1:] * response[:-1].conj()), np.diff(problem.grid.lag)
    # Beyond half a turn for each gap, a delay cannot be told from an advance. Unequal gaps resolve more.
    limits = np.pi / np.quantile(gaps, [1, 0.9, 0.75, 0.5]) if problem.analog else [max(problem.scope.n_fir, 1)]
    delays = np.unique([np.linspace(0, limit, 300) for limit in limits]) * (-1 if problem.scope.earliest else 1)
    agreement = np.cos(np.outer(delays, gaps) + turns).sum(axis=1)
    return float(delays[np.argmax(agreement - 1e-3 * len(gaps) * delays / delays[-1])])
