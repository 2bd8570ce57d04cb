"""How far a fit can be trusted."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..bases import Dictionary
from ..checks import rms
from ..frequency import Discrete
from ..model import Model
from .least_squares import row_norms, triangle
from .samples import Samples

POOR = 0.1  # a validation error above this draws a warning
PROBES = 600
PLAUSIBLE_NOISE = 0.05  # unless the caller says so, no more of the response than this is taken for noise


@dataclass(eq=False)
class Estimate:
    """What a method found, in the scale of the samples."""

    dictionary: Dictionary
    coefficients: np.ndarray
    error: float  # expected on unseen frequencies
    noise: float  # what the residual suggests
    delay: float = 0.0
    doubts: list[str] = field(default_factory=list)

    def __call__(self, samples: Samples) -> np.ndarray:
        """The weighted response at the frequencies of `samples`."""
        return samples.weights * Model(self.dictionary, self.coefficients, axis=samples.axis, delay=self.delay)(
            samples.freq
        )


def probes(samples: Samples) -> Samples:
    """Unseen frequencies that fill the band, on the scale (linear or logarithmic) that the samples are more even on.

    For discrete data the band reaches DC and Nyquist, if the gaps there are no wider than chance would leave.
    """
    freq, fractions = samples.freq, (np.arange(PROBES) + 0.5) / PROBES
    low, high = freq[0], freq[-1]
    if isinstance(samples.axis, Discrete):
        reach = 8 * (high - low) / len(freq) if len(freq) > 1 else np.inf
        low, high = 0 if low < reach else low, samples.axis.fs / 2 if high > samples.axis.fs / 2 - reach else high
    even = low + fractions * (high - low)
    positive = freq[freq > 0]
    if len(positive) > 2:
        grids = even, positive[0] * (positive[-1] / positive[0]) ** fractions
        even = min(grids, key=lambda grid: np.abs(np.searchsorted(freq, grid) / len(freq) - fractions).max())
    weights = np.exp(np.interp(even, freq, np.log(samples.weights)))
    return replace(samples, freq=even, response=np.zeros(PROBES, complex), weights=weights)


def noise_gain(rows: np.ndarray, probe_rows: np.ndarray, prior: np.ndarray | float = 0.0) -> np.ndarray:
    """The factor by which noise on the samples reaches each probe, in a least-squares fit of these functions."""
    if not len(rows):
        return np.zeros(probe_rows.shape[1] // 2)
    norms = row_norms(rows)
    factor = triangle(np.hstack([rows / norms[:, None], np.diag(prior / norms + 1e-15)]))
    variance = np.sum(np.linalg.solve(factor.T, probe_rows / norms[:, None]) ** 2, axis=0)
    return np.sqrt((variance[0::2] + variance[1::2]) / 2)


def optimism(equations: int, parameters: int) -> float:
    """Terms that were chosen because they fit leave a smaller residual than their number accounts for."""
    return float(np.sqrt(equations / max(equations - parameters, 1)))


def expected_error(uncertainty: np.ndarray, noise: float, samples: Samples) -> float:
    """The uncertainty between the samples, but no less than the part of the residual that may be the model's fault.

    A residual cannot show for sure what is noise and what is missed dynamics. Three quarters of its power are put down
    to noise, as far as that is plausible; so the figure is at least half of the error against new measurements.
    """
    excused = min(noise, PLAUSIBLE_NOISE if samples.noise is None else samples.noise)
    return max(rms(uncertainty), float(np.sqrt(noise**2 - 0.75 * excused**2)))
