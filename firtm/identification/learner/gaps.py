"""What could hide between two samples.

A fit with poles near a gap can absorb the skirts of a further resonance inside it, which then leaves no residual.
Each gap is therefore tried with one: an eighth as wide as the gap, and as high, a priori, as the samples beside it.
Its posterior variance counts with the share of the prior variance that the samples leave, which is the Occam factor by
which Bayes' rule discounts a term that was not needed.
"""

from collections.abc import Iterator

import numpy as np

from firtm_core import tm

from .. import validation
from ..least_squares import as_real
from .constants import GAPS, NARROWNESS
from .grid import Grid
from .linearised import Linearised


def hidden_variance(posterior: Linearised, grid: Grid) -> np.ndarray:
    problem, variance = posterior.problem, np.zeros(len(grid.z))
    span, asked = posterior.standardised(posterior.rows), posterior.standardised(as_real(posterior.jacobian(grid)))
    delay = max(posterior.fit.structure.branches, key=lambda branch: len(branch.poles)).delay
    for poles, height in _resonances(posterior):
        scale = height * np.sqrt(1 - abs(poles[0])) / 2
        rows, probes = (scale * as_real(tm.responses(poles, at.z).T * at.carrier(delay)) for at in (problem.grid, grid))
        rows = np.pad(rows, ((0, 0), (0, len(span))))
        absorbed = rows @ span.T
        directions, lengths, _ = np.linalg.svd(rows - absorbed @ span, full_matrices=False)
        left = 1 / (1 + 2 * lengths**2 / posterior.noise)
        effect = left @ (directions.T @ (probes - absorbed @ asked)) ** 2
        variance += 2 * left.mean() * effect.reshape(-1, 2).sum(axis=1)
    return variance


def _resonances(posterior: Linearised) -> Iterator[tuple[np.ndarray, float]]:
    """The poles and the height of each. A gap that holds DC or Nyquist reaches to the mirror image of its sample."""
    samples, omega = posterior.problem.samples, posterior.problem.grid.omega
    (low, high), edges = validation.band(samples), np.concatenate([[-omega[0]], omega, [2 * np.pi - omega[-1]]])
    gaps, widths = np.arange(low >= samples.freq[0], len(omega) + (high > samples.freq[-1])), np.diff(edges)
    gaps, middles = gaps[np.argsort(-widths[gaps], kind="stable")[: validation.PROBES]], (edges[:-1] + edges[1:]) / 2
    doubt = posterior.predict(Grid(samples.at(samples.axis.frequency(middles[gaps])), posterior.problem.bandwidth))[1]
    for gap in gaps[np.argsort(-doubt, kind="stable")[:GAPS]]:
        pole = np.exp(1j * middles[gap] - max(widths[gap], 1e-12) / NARROWNESS)
        height, inner = np.abs(samples.response[max(gap - 1, 0) : gap + 1]).max(), 0 < gap < len(omega)
        # A pair on the real axis is a double pole, which is seen from one side only and so gets a lower prior.
        yield (np.array([pole, pole.conjugate()]), height) if inner else (np.full(2, pole.real), height / 3)
