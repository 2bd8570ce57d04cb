"""Identification with no poles given.

The model
    H = sum over branches of exp(-j omega delay) (taps + TM functions of the branch's poles). The samples give N real
    equations with Gaussian noise. A model has k coefficients c, and p parameters in all; s = N - p - 1 are spare.

The score
    Of the structures and noise models that are met, the one returned has the least sum of these terms:

    N log(misfit) - 2 sum log w  the deviance, under a weight w on each equation; a given noise is a floor under it
    k log(1 + |c|^2 / g^2)       a Gaussian prior on c, whose length is an H2 norm; g is LARGE_GAIN times the peak
    sharpness                    for each pole, -log of its mean power at the samples, as a share of its peak
    p log N + p (p + 1) / 2s     Schwarz's criterion [1], with a quarter of AICc's small-sample term
    N / s log(reach (1 + d))     for each tap or delay d, chosen among `reach`: the risk inflation criterion [2]; if it
                                 is cheaper, taps pay log(reach) once, and log 4 for each place up to the last
    EVIDENCE                     once, if there are echoes
    2 log(e N^2 |r|^2 / 2)       for each outlier, which is off by r and left out of the other terms
    N / 2 log(1 + v / noise)     v is the variance that the noise leaves between the samples, averaged over the band

    Moves are ranked by the first six, the `bound`. For one structure, a descent lowers the first three, with g at the
    peak itself. Between structures, so tight a prior would take signal for noise.

The steps
    1. `search` grows and prunes structures from the `seeds`, by `moves` that are each followed by a `descent`.
    2. While other weights (`noise`) or more `outliers` gain MARGIN, they are taken and the search resumes.
    3. A Gaussian process may take over the `remainder`. Its log determinant is then added to the deviance.
    4. If echoes are allowed, all this is repeated with them. They must also predict as well as the model without.
    5. The winner's variance, its rivals (`choice`) and the `gaps` give the uncertainty; `diagnosis` names any cause.

[1] G. Schwarz, "Estimating the dimension of a model", Ann. Statist. 6 (1978).
[2] D. Foster and E. George, "The risk inflation criterion for multiple regression", Ann. Statist. 22 (1994).
"""

from dataclasses import replace

import numpy as np

from firtm_core.checks import rms

from ...frequency import Analog
from ...model.uncertainty import Deviations
from .. import validation
from ..samples import WeightedSamples
from . import delays, diagnosis
from .choice import Choice
from .constants import BUDGET, CHANCE, MANY_POLES, MARGIN, MIN_FREQUENCIES, REVISIONS, SAMPLES_PER_BUDGET, STAGES
from .expansion import as_model
from .gaps import hidden_variance
from .grid import Grid
from .noise import Noise, other_knees
from .outliers import more_outliers
from .problem import Regression, Scope
from .remainder import with_remainder
from .search import search
from .structure import Structure


def estimate(
    samples: WeightedSamples, scope: Scope, weigh: bool, max_delay: float | None = None, causality_only: bool = False
) -> validation.Estimate:
    """Learn a model, and weights if `weigh`. `causality_only` leaves out advice that only a learned model can take."""
    if len(samples.freq) < MIN_FREQUENCIES:
        raise ValueError(
            f"Learning poles takes at least {MIN_FREQUENCIES} distinct frequencies, but freq has {len(samples.freq)}. "
            "Measure more, or give poles."
        )
    if isinstance(samples.axis, Analog):  # so that the H2 norm, and with it the prior, weighs the band evenly
        samples = replace(samples, axis=Analog(float(np.median(samples.freq))))
    whole = Regression(samples, scope)
    if scope.echoes:
        whole = whole.within(latest=delays.reach(whole, max_delay))

    stages, noise = _learn(whole.within(echoes=False), Noise(), [], weigh)
    choice = with_remainder(stages[-1])
    if scope.echoes:
        stages, revised = _learn(whole, noise, [stages[-1].winner.fit.structure], weigh)
        richer = with_remainder(stages[-1])
        new, old = richer.winner.fit.structure, choice.winner.fit.structure  # a mere variant must predict better
        if richer.predicts_within(CHANCE if whole.has_echoes(new) or new.size < old.size else 1 / CHANCE, choice):
            choice, noise = richer, revised

    found = _summarise(choice, samples.subset(~np.isin(samples.freq, noise.outliers)))
    reach = whole.scope.latest * whole.unit if scope.echoes else None
    found.model = replace(found.model, outliers=np.sort(noise.outliers), max_delay=reach)
    cause = diagnosis.likeliest_cause(stages[0], causality_only)
    found.cause = cause and cause + delays.mimicry(whole)
    found.doubts += delays.aliasing(whole, choice.winner.fit.structure, max_delay)
    return found


def _learn(whole: Regression, noise: Noise, given: list[Structure], weigh: bool) -> tuple[list[Choice], Noise]:
    """Search ever larger subsets, each again for as long as another model of the noise scores better.

    The subsets keep both ends of the band. They are random, as even spacing would alias long delays.
    """
    order = np.concatenate([[0, whole.count - 1], 1 + np.random.default_rng(0).permutation(whole.count - 2)])
    choices, starts = list[Choice](), given
    for size in (*(size for size in STAGES if size < 0.8 * whole.count), whole.count):
        samples, budget = whole.samples.subset(np.sort(order[:size])), BUDGET * (1 + size / SAMPLES_PER_BUDGET)
        fresh = not choices or (size <= STAGES[-1] and starts[0].size > MANY_POLES and not whole.scope.echoes)
        fits = search(problem := whole.within(noise.applied(samples)), budget, starts, fresh=fresh)
        for _ in range(REVISIONS):
            knees = other_knees(problem, fits[0], noise, samples) if weigh and not choices else ()
            revision = min([*more_outliers(problem, fits[0], noise), *knees], key=lambda r: r.score, default=None)
            if not revision or revision.score > fits[0].score - MARGIN:
                break
            # After a slight change of the weights, the old fit is start enough.
            upset = revision.noise.outliers != noise.outliers or revision.score < fits[0].score - problem.equations
            problem, noise = whole.within(revision.noise.applied(samples)), revision.noise
            fits = search(problem, budget / 2, [revision.start], fresh=fresh and upset)
        choices.append(Choice(problem, fits))
        starts = [fits[0].structure, *given]
    return choices, noise


def _summarise(choice: Choice, samples: WeightedSamples) -> validation.Estimate:
    """Errors are reported under the weights of `samples`, which are the caller's and not the learned ones."""
    fit, model, learned = choice.winner.fit, as_model(choice), choice.problem.samples
    reweighted = rms(fit.errors * samples.weights / learned.weights) / (rms(fit.errors) or 1)
    level = reweighted * np.sqrt(fit.misfit / len(samples.freq)) * choice.optimism
    freq = validation.everywhere(samples, model)
    grid = Grid(replace(learned, freq=freq, weights=np.ones(len(freq))), choice.problem.bandwidth)
    unseen = validation.unseen(learned, fit.errors, np.sqrt(choice.winner.noise), freq)
    # A rival that knows nothing at some frequency cannot make the error there larger than the responses are.
    spread = np.minimum(choice.deviation(grid), np.hypot(np.abs(model(freq)), choice.problem.peak))
    table, hidden = Deviations(freq, np.hypot(spread, unseen)), np.sqrt(hidden_variance(choice.winner, grid))
    return validation.estimate(model, samples, table, level, hidden)
