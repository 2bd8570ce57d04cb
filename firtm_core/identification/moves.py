"""The neighbours of a fit: one tap, real pole or pole pair more or fewer, or close poles made equal."""

from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from .. import tm
from . import least_squares
from .least_squares import as_real
from .problem import EXACT, Fit, Problem, Structure
from .relocation import Linearisation, refine, stable_poles, vector_fit

BLOCK_ENTRIES = 2_000_000
CLUSTER_REACHES = (0.05, 0.4, 0.8)  # in the pseudo-hyperbolic distance, which is 1 at the unit circle
MAX_REPEAT_TRIALS = 8
MANY_POLES = 16
SITES = 48  # frequencies at which new poles are tried


def additions(problem: Problem, fit: Fit, width: int) -> Iterator[Fit]:
    """Yield the most promising larger fits, each refined. `width` says how many of each kind."""
    span = least_squares.orthonormal_span(Linearisation(problem, fit).rows)
    residual = fit.residual - (span @ fit.residual) @ span
    taps, poles, delay = fit.structure

    gains = _tap_gains(problem, fit.structure, span, residual)
    for tap in np.argsort(-gains, kind="stable")[: width + 1]:
        grown = Structure(tuple(sorted({*taps, int(tap)})), poles, delay)
        if gains[tap] > 0 and problem.allows(grown):
            yield refine(problem, problem.fit(grown))

    for candidates in _pole_grid(problem, residual):
        gains = _pole_gains(problem, candidates, delay, span, residual)
        for rank in range(width):
            pole = candidates[gains.argmax()]
            grown = Structure(taps, stable_poles(np.append(poles, pole)), delay)
            if not (gains.max() > 0 and problem.allows(grown)):
                break
            gains[np.abs(candidates - pole) < 0.8 * np.abs(1 - pole.conjugate() * candidates)] = 0  # its own hill
            start = problem.fit(grown)
            yield refine(problem, vector_fit(problem, start, 3) if rank == 0 and poles.size else start)

    distinct = fit.structure.multiplicities
    repeated = [Structure(taps, stable_poles(np.append(poles, pole)), delay) for pole in distinct]
    for start in _best(problem, repeated if len(distinct) <= MAX_REPEAT_TRIALS else [], width):
        yield refine(problem, start)


def removals(problem: Problem, fit: Fit, width: int, steps: int = 8) -> Iterator[Fit]:
    """Yield the most promising smaller fits, each refined."""
    taps, poles, delay = fit.structure
    yield from _thinned(problem, fit)
    fewer_taps = [Structure(taps[:k] + taps[k + 1 :], poles, delay) for k in _weakest_taps(problem, fit, width + 1)]
    fewer_poles = []
    for first, pole in tm.sections(poles):
        rest = np.delete(poles, [first, first + 1] if pole.imag else first)
        fewer_poles.append(Structure(taps, rest, delay if rest.size or problem.analog else 0))
        if pole.imag > 0 and pole.imag < 1 - abs(pole):  # a heavily damped pair may be one real pole
            fewer_poles.append(Structure(taps, np.append(rest, pole.real), delay))
    for structures in (fewer_taps, fewer_poles):
        for smaller in _best(problem, structures, width):
            yield refine(problem, vector_fit(problem, smaller, 2), steps)
    for merged in _best(problem, [Structure(taps, tied, delay) for tied in _merges(poles)], width):
        yield refine(problem, merged, steps)
    if delay:
        for shifted in (0,) if problem.analog else {0, delay - 1, min(delay + 1, problem.n_fir)}:
            yield refine(problem, problem.fit(Structure(taps, poles, shifted)))


def _thinned(problem: Problem, fit: Fit) -> Iterator[Fit]:
    """A large fit without many of its idle poles at once, as dropping them one by one would take too long."""
    taps, poles, delay = fit.structure
    if len(poles) < MANY_POLES or fit.structure.repeats:
        return
    problem.charge(2 * fit.structure.size)
    upper = poles[poles.imag >= 0]
    modes, mirrored = (problem.carrier(delay) / (problem.z - each[:, None]) for each in (upper, upper.conj()))
    rows = as_real(np.vstack([modes + mirrored, 1j * (modes - mirrored), problem.tap_rows(taps, delay)]))
    factor = least_squares.triangle(np.vstack([rows / least_squares.row_norms(rows)[:, None], problem.target]))
    losses = least_squares.drop_losses(factor[:, :-1], factor[:, -1])
    losses = losses[: 2 * len(upper)].reshape(2, -1).sum(axis=0)
    noise = max(fit.misfit, EXACT**2 * len(problem.z)) / problem.equations
    idle = int(np.sum(losses < 4 * np.log(problem.equations) * noise))
    for count in (idle, idle // 2, idle // 4):
        if 1 < count < len(upper):
            start = problem.fit(Structure(taps, stable_poles(upper[np.argsort(losses)[count:]]), delay))
            yield (thinner := refine(problem, vector_fit(problem, start, 2)))
            if thinner.score < fit.score:
                return


def _best(problem: Problem, structures: list[Structure], count: int) -> list[Fit]:
    affordable = takewhile(lambda _: not problem.exhausted, filter(problem.allows, structures))
    return sorted(map(problem.fit, affordable), key=lambda fit: fit.score)[:count]


def _merges(poles: np.ndarray) -> Iterator[np.ndarray]:
    """The poles with one cluster replaced by its centre, repeated. Noise scatters a repeated pole into such a ring."""
    distances = np.abs(poles - poles[:, None]) / np.abs(1 - poles.conj() * poles[:, None])
    clusters = {tuple(np.flatnonzero(row < reach)) for row in distances[poles.imag >= 0] for reach in CLUSTER_REACHES}
    for cluster in sorted(clusters):
        members = poles[list(cluster)]
        if len(set(members)) > 1:
            inside = np.isin(poles, members) | np.isin(poles, members.conj())
            centre = (
                [members.mean()] * len(members)
                if members.imag.min() > 0
                else [poles[inside].real.mean()] * inside.sum()
            )
            yield stable_poles(np.append(poles[~inside], centre))


def _weakest_taps(problem: Problem, fit: Fit, count: int) -> np.ndarray:
    return np.argsort(np.abs(fit.coefficients[: len(fit.structure.taps)]))[:count]


def _blocks(problem: Problem, candidates: np.ndarray) -> list[np.ndarray]:
    problem.work += 100 + 0.03 * candidates.size * len(problem.z)
    return np.array_split(candidates, 1 + candidates.size * len(problem.z) // BLOCK_ENTRIES)


def _outside(rows: np.ndarray, span: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows' coordinates in the span, and their energy outside it."""
    inside, energy = rows @ span.T, np.einsum("ij,ij->i", rows, rows)
    return inside, np.maximum(energy - np.einsum("ij,ij->i", inside, inside), 1e-12 * energy + 1e-300)


def _tap_gains(problem: Problem, structure: Structure, span: np.ndarray, residual: np.ndarray) -> np.ndarray:
    """How far each tap would lower the misfit, if all the present terms adapt to it."""
    gains = np.zeros(problem.n_fir)
    for taps in _blocks(problem, np.arange(problem.n_fir)):
        rows = as_real(problem.tap_rows(taps, structure.delay))
        gains[taps] = (rows @ residual) ** 2 / _outside(rows, span)[1] * (1 - 1e-7 * taps)  # of aliases, the shortest
    gains[list(structure.taps)] = 0
    return gains


def _pole_gains(
    problem: Problem, poles: np.ndarray, delay: float, span: np.ndarray, residual: np.ndarray
) -> np.ndarray:
    """Likewise for real poles, or for pairs."""
    gains, carrier = [], problem.carrier(delay)
    for block in _blocks(problem, poles):
        upper = carrier / (problem.z - block[:, None])
        if np.isrealobj(poles):
            gains.append((as_real(upper) @ residual) ** 2 / _outside(as_real(upper), span)[1])
            continue
        lower = carrier / (problem.z - block.conj()[:, None])
        first, second = as_real(upper + lower), as_real(1j * (upper - lower))
        (first_inside, a), (second_inside, c) = _outside(first, span), _outside(second, span)
        b = np.einsum("ij,ij->i", first, second) - np.einsum("ij,ij->i", first_inside, second_inside)
        x, y = first @ residual, second @ residual
        gains.append(x**2 / a + (y - b / a * x) ** 2 / np.maximum(c - b * b / a, 1e-6 * c))
    return np.concatenate(gains)


def _pole_grid(problem: Problem, residual: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Real poles and pairs to try. They follow the samples, so they suit any spacing and any band."""
    omega = np.clip(problem.omega, 1e-9, np.pi - 1e-9)
    count = len(omega)
    spread = np.linspace(0, count - 1, min(2 * count - 1, SITES))
    worst = np.argsort(-np.abs(residual.view(complex)))[: SITES // 4]
    sites = np.concatenate([spread, worst], dtype=float)
    angles = np.interp(sites, np.arange(count), omega)
    pairs = []
    for reach in np.geomspace(0.5, max(count / 4, 1), 3 if count < 200 else 5):  # half-widths, counted in samples
        low, high = np.maximum(sites - reach - 1, 0), np.minimum(sites + reach + 1, count - 1)
        gap = (np.interp(high, np.arange(count), omega) - np.interp(low, np.arange(count), omega)) / (high - low)
        pairs.append(np.exp(1j * angles - np.clip(reach * gap, 1e-11, 2)))
    corners = np.geomspace(np.tan(omega[0] / 2) / 5, np.tan(omega[-1] / 2) * 5, SITES)
    return (1 - corners) / (1 + corners), np.concatenate(pairs)
