"""How far a fit can be trusted."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from firtm_core.checks import rms

from ..frequency import Analog, Discrete
from ..model import Model
from ..model.uncertainty import Deviations
from .least_squares import row_norms, triangle
from .samples import WeightedSamples

POOR = 0.1  # a validation error above this draws a warning
PROBES = 600
PLAUSIBLE_NOISE = 0.05  # unless the caller says so, no more of the response than this is taken for noise
WILD_OUTSIDE = 100  # times the gain that the samples make plausible
FEATURE = 0.1  # the half-width of an unseen feature, as a share of the band


@dataclass(eq=False)
class Estimate:
    """What a method found, in the scale of the samples."""

    model: Model
    error: float  # expected on unseen frequencies
    noise: float  # what the residual suggests
    doubts: list[str] = field(default_factory=list)
    cause: str = ""  # the likeliest reason why the fit is not better
    hidden: float = 0.0  # the error that resonances hidden in the gaps could cause


def estimate(
    model: Model, samples: WeightedSamples, table: Deviations, noise: float, hidden: np.ndarray | float = 0.0
) -> Estimate:
    """Attach the deviations to a model, and sum them up as its validation error.

    `hidden` is the further deviation from resonances in the gaps. There seldom is one, so it counts toward the error
    to expect only if it is large.
    """
    between, size, freq = probes(samples, 10 * PROBES), samples.size, table.freq
    uncertainty, risk = (
        between.weights * np.interp(between.freq, freq, each) / size
        for each in np.broadcast_arrays(table.deviation, hidden)
    )
    error = expected_error(uncertainty, noise / size, samples.normalised())
    if 2 * rms(risk) > POOR:
        error = float(np.hypot(error, rms(risk)))
    # So large a residual is not taken for noise, unless the caller says so.
    unexplained = np.sqrt(max(noise**2 - max(POOR * size, 2 * (samples.noise or 0)) ** 2, 0))
    deviation = np.sqrt(table.deviation**2 + hidden**2 + (unexplained / samples.at(freq).weights) ** 2)
    return Estimate(replace(model, deviations=Deviations(freq, deviation)), error, noise, hidden=rms(risk))


def probes(samples: WeightedSamples, count: int = PROBES) -> WeightedSamples:
    """Unseen frequencies that fill the band evenly."""
    fractions, positive = (np.arange(count) + 0.5) / count, samples.freq[samples.freq > 0]
    low, high = band(samples)
    if _is_logarithmic(samples):
        return samples.at(positive[0] * (positive[-1] / positive[0]) ** fractions)
    return samples.at(low + fractions * (high - low))


def band(samples: WeightedSamples) -> tuple[float, float]:
    """For discrete data the band reaches DC and Nyquist, if the gaps there are no wider than chance would leave."""
    low, high = samples.freq[0], samples.freq[-1]
    if isinstance(samples.axis, Analog):
        return low, high
    reach, nyquist = 8 * (high - low) / len(samples.freq) if high > low else np.inf, samples.axis.fs / 2
    return 0 if low < reach else low, nyquist if high > nyquist - reach else high


def _is_logarithmic(samples: WeightedSamples) -> bool:
    """Whether the samples are spread more evenly on a logarithmic scale than on a linear one."""
    positive = samples.freq[samples.freq > 0]
    if len(positive) < 3:
        return False
    ranks = np.linspace(0, 1, len(positive))
    linear, logarithmic = (np.abs((x - x[0]) / np.ptp(x) - ranks).max() for x in (positive, np.log(positive)))
    return bool(logarithmic < linear - 0.05)


def _beyond(samples: WeightedSamples) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies below and above the samples: close to them at first, then in even ratios."""
    freq = samples.freq
    low, high = freq[freq > 0].min(initial=freq[-1]), freq[-1]
    ratios = 1 + np.geomspace(1e-3 * min(1 - low / high, 1) if high > low else 1e-3, 1e5, 80)
    below, above = np.append(low / ratios, 0), (high or 1) * ratios
    if isinstance(samples.axis, Discrete):
        above = np.append(above[above < samples.axis.fs / 2], samples.axis.fs / 2)
    return below, above


def outside(samples: WeightedSamples, poles: np.ndarray) -> tuple[WeightedSamples, np.ndarray]:
    """Frequencies outside the band, any resonance's included, and the gain that the samples make plausible at each.

    That is their largest, or what the trend at the nearer end leads to: an integrator's gain has to keep rising.
    """
    low, high = band(samples)
    freq = np.concatenate([*_beyond(samples), samples.axis.frequency(np.angle(poles[poles.imag > 0]))])
    below, above = freq[(freq < low) & (freq > 0)], freq[freq > high]
    sizes, plausible = np.abs(samples.response) + 1e-300, []
    for freq, end, way in ((below, 0, 1), (above, -1, -1)):
        if freq.size and samples.freq[end]:
            ratios = (samples.freq / samples.freq[end]) ** way if samples.freq[0] else np.ones(len(sizes))
            inner = np.abs(ratios - 3).argmin()
            slope = (np.log(sizes[end]) - np.log(sizes[inner])) / np.log(ratios[inner]) if ratios[inner] > 1.5 else 0
            plausible.append(sizes[end] * (samples.freq[end] / freq) ** (way * np.clip(np.ceil(slope - 0.2), 0, 4)))
        else:
            plausible.append(np.zeros(len(freq)))
    freq = np.concatenate([below, above])
    return replace(samples.at(freq), weights=np.ones(len(freq))), np.maximum(np.concatenate(plausible), sizes.max())


def poles_in_disc(model: Model) -> np.ndarray:
    return np.concatenate([model.dictionary.poles, *(echo.shape.dictionary.poles for echo in model.echo_terms)])


def everywhere(samples: WeightedSamples, model: Model) -> np.ndarray:
    """The frequencies at which the uncertainty is tabulated: the band, the samples, each peak, and far outside."""
    kept = samples.freq[np.unique(np.linspace(0, len(samples.freq) - 1, PROBES // 4).astype(int))]
    poles = np.unique(poles_in_disc(model))
    sharpest = poles[np.argsort(-np.abs(poles))[:120], None]
    offsets = np.array([0.3, 0.6, 1, 1.5, 2.5, 4, 8, 16])
    angles = (np.abs(np.angle(sharpest)) + (1 - np.abs(sharpest)) * np.concatenate([-offsets, [0], offsets])).ravel()
    peaks = samples.axis.frequency(angles[(angles >= 0) & (angles < np.pi)])
    return np.unique(np.concatenate([probes(samples).freq, kept, (kept[1:] + kept[:-1]) / 2, peaks, *_beyond(samples)]))


def unseen(samples: WeightedSamples, errors: np.ndarray, noise: float, freq: np.ndarray) -> np.ndarray:
    """The deviation at `freq` from what no fit contains. `errors` and `noise` are weighted.

    A broad feature can be as large as the noise on the samples that it would touch allows, which matters in wide gaps
    and outside the band. And errors that follow a curve are not noise, so the truth lies that far from the fit.
    """
    positive = samples.freq[samples.freq > 0]
    if len(positive) < 3:
        return np.zeros(len(freq))
    pick = np.unique(np.linspace(0, len(samples.freq) - 1, PROBES).astype(int))
    places, asked = samples.freq[pick], freq
    if _is_logarithmic(samples):
        places, asked = (np.log(np.maximum(each, positive[0] / 1e5)) for each in (places, asked))
    width = FEATURE * np.ptp(places[samples.freq[pick] > 0])

    def room(at: np.ndarray) -> np.ndarray:
        touched = np.sum((1 + ((at[:, None] - places) / width) ** 2) ** -2.0, axis=1)
        return len(pick) / len(samples.freq) / touched

    hidden = noise**2 * np.maximum(room(asked) - 2 * np.median(room(places)), 0)
    largest = np.abs(samples.response).max()
    weights = samples.at(freq).weights
    curve = np.interp(freq, (samples.freq[1:] + samples.freq[:-1]) / 2, _systematic(errors))
    return np.sqrt(np.minimum(hidden / weights**2, largest**2) + curve / weights**2)


def _systematic(errors: np.ndarray) -> np.ndarray:
    """The power that each error shares with the next, nearby; or 0 if the whole residual shows no such tie."""
    shared = (errors[1:] * errors[:-1].conj()).real
    if shared.sum() <= 2 * np.linalg.norm(shared):
        return np.zeros(len(shared))
    return np.maximum(uniform_filter1d(shared, max(7, len(shared) // 20)), 0)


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


def expected_error(uncertainty: np.ndarray, noise: float, samples: WeightedSamples) -> float:
    """The uncertainty between the samples, but no less than the part of the residual that may be the model's fault.

    A residual cannot show for sure what is noise and what is missed dynamics. Three quarters of its power are put down
    to noise, as far as that is plausible; so the figure is at least half of the error against new measurements.
    """
    excused = min(noise, PLAUSIBLE_NOISE if samples.noise is None else samples.noise)
    return max(rms(uncertainty), float(np.sqrt(noise**2 - 0.75 * excused**2)))
