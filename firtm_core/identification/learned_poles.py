"""Identification with no poles given: run the search, learn how the noise varies, and look for a reversed phase."""

from dataclasses import replace

import numpy as np

from ..bases import Dictionary
from ..checks import MAX_POLES, rms
from . import finalists, seeds, validation
from .problem import EXACT, Fit, Problem, Structure
from .relocation import refine, vector_fit
from .samples import Samples
from .search import search
from .validation import Estimate

MIN_FREQUENCIES = 3
MAX_FIR = MAX_POLES // 2  # a delay becomes poles at zero
STAGES = (250, 2000)  # many samples are searched through subsets of these sizes first
BUDGET = 8e5  # in the units of Problem.work
EVIDENCE = 25  # the gain in score that overturns an assumption
REVERSED = (
    "A stable model fits the conjugate of this response far better, so its phase sign is probably reversed (or the "
    "system is unstable). Check the instrument's convention, and pass numpy.conj(response), or --conjugate."
)


def estimate(samples: Samples, n_fir: int, *, learn_weights: bool) -> Estimate:
    if len(samples.freq) < MIN_FREQUENCIES:
        raise ValueError(
            f"Learning poles takes at least {MIN_FREQUENCIES} distinct frequencies, but freq has {len(samples.freq)}. "
            "Measure more, or give poles."
        )
    doubts: list[str] = []
    starts: list[Structure] = []
    weighted = samples
    for stage, keep in enumerate(_subsets(len(samples.freq))):
        problem = Problem(weighted.subset(keep), n_fir)
        fresh = stage == 0 or (len(keep) <= STAGES[-1] and starts[0].size > 16)
        fits = search(problem, BUDGET * (1 + len(keep) / 3000), starts, fresh=fresh)
        if stage == 0 and _looks_reversed(problem, fits[0]):
            doubts.append(REVERSED)
        elif stage == 0 and learn_weights:
            weighted, problem, fits = _with_learned_weights(samples, keep, problem, fits)
        starts = [fits[0].structure]

    probes = validation.probes(weighted)
    fit, uncertainty = finalists.choose(problem, fits, probes)
    # Errors are reported under the caller's weights, not the learned ones.
    uncertainty *= validation.probes(samples).weights / probes.weights
    residual = fit.residual.view(complex) * samples.weights / weighted.weights
    noise = rms(residual) / np.sqrt(1 - fit.structure.parameters / problem.equations)
    dictionary, coefficients, delay = _as_expansion(problem, fit)
    error = validation.expected_error(uncertainty, noise, samples)
    return Estimate(dictionary, coefficients, error, noise, delay, doubts + _aliasing(problem, fit.structure))


def _subsets(count: int) -> list[np.ndarray]:
    """Nested subsets that keep both ends of the band. They are random, as even spacing would alias long delays."""
    order = np.concatenate([[0, count - 1], 1 + np.random.default_rng(0).permutation(count - 2)])
    return [np.sort(order[:size]) for size in (*(size for size in STAGES if size < 0.8 * count), count)]


def _with_learned_weights(
    samples: Samples, keep: np.ndarray, problem: Problem, fits: list[Fit]
) -> tuple[Samples, Problem, list[Fit]]:
    """Let the noise have a part that grows with the response, if the residual clearly says so."""
    power = np.abs(samples.response) ** 2
    level = np.convolve(np.pad(power, 2, mode="reflect"), np.ones(5) / 5, mode="valid")
    choices = [1 / np.sqrt(level + knee) for knee in np.geomspace(max(level.min(), 1e-24), level.max(), 12)]
    choices = [weights / rms(weights * samples.response) for weights in choices]

    def surprise(weights: np.ndarray, fit: Fit, fitted_with: np.ndarray) -> float:
        """Minus twice the log-likelihood of a fit's errors, if the noise is inversely proportional to `weights`."""
        errors = fit.residual.view(complex) * weights[keep] / fitted_with[keep]
        return 4 * len(keep) * np.log(max(rms(errors), EXACT)) - 4 * np.sum(np.log(weights[keep]))

    weighted = samples
    for _ in range(4):
        fit, current = fits[0], weighted.weights
        if np.all(np.abs(fit.residual.view(complex) / problem.weights) ** 2 <= 1e-16 * level[keep]):
            break
        likeliest = choices[np.argmin([surprise(weights, fit, current) for weights in choices])]
        if surprise(likeliest, fit, current) > surprise(current, fit, current) - EVIDENCE:
            break
        # The present fit neglects the smallest responses, so its errors understate the case for relative noise.
        options = []
        for weights in (likeliest, choices[0]):
            option = Problem(replace(samples, weights=weights).subset(keep), problem.n_fir)
            refit = refine(option, vector_fit(option, option.fit(fit.structure)))
            options.append((surprise(weights, refit, weights), weights, option, refit.structure))
        _, weights, problem, start = min(options, key=lambda option: option[0])
        weighted, fits = replace(samples, weights=weights), search(problem, BUDGET / 2, [start])
    return weighted, problem, fits


def _looks_reversed(problem: Problem, fit: Fit) -> bool:
    if problem.is_exact(fit) and fit.structure.size <= 6:
        return False
    mirror = Problem(replace(problem.samples, response=problem.samples.response.conj()), problem.n_fir)
    if fit.misfit > 0.1**2 * len(problem.z):
        rivals = search(mirror, BUDGET / 4)
    else:
        mirror.allow(BUDGET / 8)
        rivals = list(seeds.rational(mirror))
    return any(rival.score < fit.score - EVIDENCE and rival.misfit < 0.3**2 * len(problem.z) for rival in rivals)


def _aliasing(problem: Problem, structure: Structure) -> list[str]:
    """Say so if the samples cannot tell a long delay from another explanation."""
    if problem.analog:
        return []
    longest = int(max((*structure.taps, structure.delay)))
    for period in range(1, 4 * longest):
        if np.abs(problem.z[:50] ** period - 1).max() < 1e-9:
            cannot = f"These evenly spaced frequencies cannot tell a delay of {longest} samples from"
            if 2 * longest > period:
                return [f"{cannot} one of {period - longest} with the phase sign reversed. Add a few uneven ones."]
            if longest + period < problem.n_fir:
                return [f"{cannot} one of {longest + period}. If the shorter is right, say so with n_fir={period}."]
    return []


def _as_expansion(problem: Problem, fit: Fit) -> tuple[Dictionary, np.ndarray, float]:
    """Return the dictionary, its coefficients and the transport delay. A discrete delay becomes poles at zero."""
    taps, poles, delay = fit.structure
    gains = np.zeros(max(taps, default=-1 if poles.size else 0) + 1)
    gains[list(taps)] = fit.coefficients[: len(taps)]
    padding = np.zeros(0 if problem.analog else int(delay))
    seconds = delay / (2 * np.pi * np.ptp(problem.samples.freq)) if problem.analog else 0.0
    coefficients = np.concatenate([gains, padding, fit.coefficients[len(taps) :]])
    return Dictionary(len(gains), np.concatenate([padding, poles])), coefficients, float(seconds)
