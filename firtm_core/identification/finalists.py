"""Choosing among the search's best fits, by what each predicts between the samples."""

from dataclasses import replace
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from ..checks import rms
from . import validation
from .problem import Fit, Problem
from .relocation import Linearisation
from .samples import Samples

BUDGET = 3e5  # in the units of Problem.work; large problems get fewer finalists
WINDOW = 15  # fits that score within this of the best may be preferred to it
CAUTION = 15  # how much uncertainty between the samples counts against a fit
TEMPERATURE = 10  # of the weights on rival fits; well above the Bayesian 2, as the score assumes ideal noise


class Finalist(NamedTuple):
    fit: Fit
    prediction: np.ndarray  # weighted, at each probe
    deviation: np.ndarray  # likewise: the standard deviation that noise causes in it
    caution: float


def choose(problem: Problem, fits: list[Fit], probes: Samples) -> tuple[Fit, np.ndarray]:
    """Return the winner and its uncertainty at each probe: from the noise, and from how its rivals disagree."""
    names = ("freq", "response", "weights")
    joined: dict[str, Any] = {
        name: np.concatenate([getattr(problem.samples, name), getattr(probes, name)]) for name in names
    }
    everywhere = Problem(replace(problem.samples, **joined), problem.n_fir)
    close = (fit for fit in fits if fit.score < fits[0].score + 5 * TEMPERATURE)
    field = []
    everywhere.allow(BUDGET)
    for fit in takewhile(lambda _: not everywhere.exhausted, close):
        field.append(_assess(problem, everywhere, _temper_peaks(problem, fit)))

    behind = np.array([finalist.fit.score for finalist in field])
    behind -= behind.min()
    merit = behind + [finalist.caution for finalist in field]
    winner = field[np.argmin(np.where(behind < WINDOW, merit, np.inf))]
    differences = [np.abs(finalist.prediction - winner.prediction) ** 2 for finalist in field]
    disagreement = np.average(differences, axis=0, weights=np.exp((merit.min() - merit) / TEMPERATURE))
    return winner.fit, np.sqrt(winner.deviation**2 + disagreement)


def _assess(problem: Problem, everywhere: Problem, fit: Fit) -> Finalist:
    size, count = fit.structure.size, fit.structure.parameters
    noise = np.sqrt(2 * fit.misfit / (problem.equations - count))

    def linearise(untied: bool) -> tuple[np.ndarray, np.ndarray]:
        rows, probe_rows = np.hsplit(Linearisation(everywhere, fit, untied=untied).rows, [len(problem.target)])
        # The linearisation holds for pole moves up to about 1, so none is taken to be less certain than that.
        prior = np.where(np.arange(len(rows)) < size, 0, noise / np.sqrt(2))
        return (fit.coefficients @ probe_rows[:size]).view(complex), validation.noise_gain(rows, probe_rows, prior)

    prediction, gain = linearise(untied=False)
    free_gain = linearise(untied=True)[1] if fit.structure.repeats else gain  # tying poles must not buy confidence
    deviation = noise * gain * validation.optimism(problem.equations, count)
    return Finalist(fit, prediction, deviation, CAUTION * np.log1p(rms(free_gain) ** 2))


def _temper_peaks(problem: Problem, fit: Fit) -> Fit:
    """Give each resonance as much damping as the samples cannot rule out.

    Where a peak falls between samples, noise can leave it with almost none, and so with an absurd height.
    """
    for pole in fit.structure.multiplicities:
        gap = min(np.abs(problem.z - pole).min(), np.abs(problem.z - pole.conjugate()).min(), 1)
        if 1 - abs(pole) > gap / 2 or problem.is_exact(fit):
            continue
        variance = fit.misfit / (problem.equations - fit.structure.parameters)
        for damping in np.geomspace(gap / 2, max(1 - abs(pole), gap / 500), 12):
            poles = fit.structure.poles.copy()
            poles[np.isin(poles, [pole, pole.conjugate()])] *= (1 - damping) / abs(pole)
            tempered = problem.fit(fit.structure._replace(poles=poles))
            standard_errors = 2 if damping < gap / 20 else 1
            if tempered.misfit <= fit.misfit + standard_errors**2 * variance:
                fit = tempered
                break
    return fit
