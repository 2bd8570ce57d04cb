"""The neighbours of a fit: one tap, real pole or pole pair more or fewer, or close poles made equal."""

from collections.abc import Iterable, Iterator
from itertools import takewhile

import numpy as np

from . import echoes
from .constants import CLUSTER_RADII
from .descent import refine
from .problem import Fit, Regression
from .screening import Screen, pole_grid
from .structure import Structure, stable_poles


def additions(problem: Regression, fit: Fit, width: int) -> Iterator[Fit]:
    """Yield the most promising larger fits, each refined. `width` says about how many of each kind."""
    screen, structure, taps = Screen(problem, fit), fit.structure, fit.structure.main.taps
    if problem.scope.echoes:
        for options in echoes.arrivals(problem, screen):
            yield from _best(problem, fit, options, width)
        yield from _best(problem, fit, echoes.lengthened(problem, screen)[: width + 1])
    new = screen.best_taps()[: width + 1]
    yield from _best(problem, fit, (structure.changed(0, taps=tuple(sorted((*taps, tap)))) for tap in new))
    hosts = [k for k, branch in enumerate(structure.branches) if problem.scope.echoes or branch.poles.size] or [0]
    for candidates in pole_grid(problem):
        gains = np.array([screen.pole_gains(candidates, structure.branches[index].delay) for index in hosts])
        for _ in range(width):
            row, column = divmod(int(gains.argmax()), len(candidates))
            gains[row, distance(candidates, candidates[column]) < CLUSTER_RADII[-1]] = 0  # its own hill
            poles = stable_poles(np.append(structure.branches[hosts[row]].poles, candidates[column]))
            yield from _best(problem, fit, [structure.changed(hosts[row], poles=poles)])


def removals(problem: Regression, fit: Fit, width: int) -> Iterator[Fit]:
    """Yield the most promising smaller fits, each refined."""
    structure, taps = fit.structure, fit.structure.main.taps
    yield from _best(problem, fit, echoes.reduced(problem, structure) if problem.scope.echoes else [], width)
    weakest = np.argsort(np.abs(fit.coefficients[: len(taps)]))[: width + 1]
    yield from _best(problem, fit, (structure.changed(0, taps=taps[:k] + taps[k + 1 :]) for k in weakest), width)
    for index, branch in enumerate(structure.branches):
        upper = branch.poles[branch.poles.imag >= 0]
        for options in ([np.delete(upper, k) for k in range(len(upper))], _merges(branch.poles)):
            yield from _best(problem, fit, (structure.changed(index, poles=stable_poles(p)) for p in options), width)
        if index and not problem.analog:  # a pole at or near zero is one more sample of delay
            fewer = {"fixed": branch.fixed[:-1]} if branch.fixed else {"poles": stable_poles(upper[:-1])}
            yield from _best(problem, fit, [structure.changed(index, delay=branch.delay + 1, **fewer)])
    if structure.main.sliding:
        yield from _best(problem, fit, [structure.changed(0, delay=0, sliding=False)])


def _best(problem: Regression, parent: Fit, structures: Iterable[Structure], count: int | None = None) -> Iterator[Fit]:
    """Fit each structure as it stands, and refine the best few."""
    affordable = takewhile(lambda _: not problem.exhausted, filter(problem.allows, structures))
    fits = sorted((problem.fit(each, parent.ridge) for each in affordable), key=lambda fit: fit.bound)
    return (refine(problem, fit) for fit in fits[:count])


def distance(poles: np.ndarray | complex, others: np.ndarray | complex) -> np.ndarray:
    """The pseudo-hyperbolic distance, which measures in the poles' own widths."""
    return np.abs(poles - others) / np.abs(1 - np.conj(poles) * others)


def _merges(poles: np.ndarray) -> Iterator[np.ndarray]:
    """The poles with one cluster replaced by its centre, repeated. Noise scatters a repeated pole into such a ring."""
    distances = distance(poles, poles[poles.imag >= 0, None])
    for cluster in sorted({tuple(np.flatnonzero(row < reach)) for row in distances for reach in CLUSTER_RADII}):
        if len(set(members := poles[list(cluster)])) > 1:
            inside = np.isin(poles, members) | np.isin(poles, members.conj())
            real = [poles[inside].real.mean()] * inside.sum()
            yield np.append(poles[~inside], [members.mean()] * len(members) if members.imag.min() > 0 else real)
