"""The moves that add, lengthen, shorten and remove echoes.

An echo is a branch with a delay of any real length. It has poles of its own if it rings. Its dispersion is a short
Laguerre expansion, or far from DC a Kautz expansion: repeats of one fixed section, at one parameter for each function.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.signal import find_peaks

from .constants import DELAY_STEP, LAGUERRE_WIDTH, PEAKS, RINGING_LIMIT, SITES
from .problem import Regression
from .screening import Screen, pole_grid
from .structure import Branch, Structure, stable_poles


def arrivals(problem: Regression, screen: Screen) -> Iterator[list[Structure]]:
    """With a new echo of constant gain (far from DC, of any phase); with one that rings; or with one begun sooner."""
    residual, structure, branches = screen.residual.view(complex), screen.structure, screen.structure.branches
    correlation = _correlations(problem, residual[None] * problem.grid.weights)[0]
    heights, fixed = (np.abs(correlation), _section(problem)) if problem.band_pass else (np.abs(correlation.real), ())
    yield [_arranged(problem, *branches, Branch((0,), delay=d, sliding=True, fixed=fixed)) for d in _peaks(heights)]
    if problem.count * problem.scope.latest < RINGING_LIMIT:
        yield [_arranged(problem, *branches, echo) for echo in _ringing(problem, residual)]
    # One more section can hide so much delay. Such a rival seldom wins, but it gives a dispersed echo its true error.
    lead = 2 / (np.pi * LAGUERRE_WIDTH)
    late = [(k, branch) for k, branch in enumerate(branches) if problem.analog and branch.delay > lead]
    yield [structure.changed(k, delay=b.delay - lead, fixed=b.fixed + _section(problem)) for k, b in late]


def lengthened(problem: Regression, screen: Screen) -> list[Structure]:
    """Each branch with one more section, the most promising first. For a discrete main branch that would be a tap."""
    structure, gains = screen.structure, {}
    for index, branch in list(enumerate(structure.branches))[not problem.analog :]:
        grown = structure.changed(index, fixed=branch.fixed + _section(problem))
        gains[grown] = screen.gains(*problem.grid.functions(Structure(grown.branches[index]))[branch.size :, None])[0]
    return sorted(gains, key=lambda grown: -gains[grown])


def reduced(problem: Regression, structure: Structure) -> list[Structure]:
    """Without one echo, or without the last section of one."""
    branches, section = structure.branches, len(_section(problem))
    fewer = [_arranged(problem, *(b for b in branches if b is not gone)) for gone in branches[not problem.analog :]]
    return fewer + [structure.changed(k, fixed=b.fixed[:-section]) for k, b in enumerate(branches) if b.fixed]


def _section(problem: Regression) -> tuple[complex, ...]:
    """The fixed pole; or the fixed pair, if the band is far from DC."""
    if not problem.analog:
        return (0j,)
    low, high = problem.samples.freq[[0, -1]]
    root = -LAGUERRE_WIDTH * problem.bandwidth + 0.5j * (low + high) if problem.band_pass else -LAGUERRE_WIDTH * high
    pole = complex(problem.samples.axis.to_circle(2 * np.pi * np.array([root]))[0])
    return (pole, pole.conjugate()) if problem.band_pass else (pole,)


def _correlations(problem: Regression, signals: np.ndarray) -> np.ndarray:
    """Correlate each row with every delay on the grid. A delay is a coarse one plus a fine one, which saves work."""
    count = int(problem.scope.latest / DELAY_STEP) + 1
    side, lag = math.isqrt(count) + 1, problem.grid.lag
    problem.work += 100 + len(lag) * (0.1 * side + 0.0005 * count * len(signals)) + 0.02 * count * len(signals)
    total = np.zeros((len(signals), side, side), complex)
    for block in np.array_split(np.arange(len(lag)), 1 + len(lag) // 2000):
        phases = 1j * DELAY_STEP * np.outer(np.arange(side), lag[block])
        total += (signals[:, None, block] * np.exp(side * phases)) @ np.exp(phases).T
    return total.reshape(len(signals), -1)[:, :count]


def _peaks(heights: np.ndarray) -> list[float]:
    """The delays of the highest local maxima."""
    maxima = find_peaks(np.pad(heights, 1))[0] - 1
    return (DELAY_STEP * maxima[np.argsort(-heights[maxima], kind="stable")[:PEAKS]]).tolist()


def _ringing(problem: Regression, residual: np.ndarray) -> list[Branch]:
    """Echoes of one pole or pair.

    A few samples at the peak hold most of such an echo's energy, but all the others tell its delay. So the residual
    and the pole's response are both compressed before they are correlated.
    """
    grid, (real, pairs) = problem.grid, pole_grid(problem)
    near_worst = np.argsort(np.abs(np.angle(pairs) - grid.omega[np.abs(residual).argmax()]), kind="stable")
    poles = np.concatenate([real[4::6], pairs[near_worst[: SITES // 4]]])
    shapes = grid.weights / (grid.z - poles[:, None])
    shapes, residual = (each / (np.sqrt(np.abs(each)) + 1e-300) for each in (shapes, residual))
    correlation = _correlations(problem, residual * shapes.conj()) / np.linalg.norm(shapes, axis=1, keepdims=True)
    heights = np.where(poles.imag[:, None] > 0, np.abs(correlation), np.abs(correlation.real))
    # Each delay keeps only its best pole, so that the peaks are at different delays.
    winners, delays = poles[heights.argmax(axis=0), None], _peaks(heights.max(axis=0))
    return [Branch((), stable_poles(winners[round(delay / DELAY_STEP)]), delay, sliding=True) for delay in delays]


def _arranged(problem: Regression, *branches: Branch) -> Structure:
    """The main branch of an analog model is its earliest."""
    return Structure(*sorted((b for b in branches if b.size), key=lambda b: b.delay) if problem.analog else branches)
