"""Naming why a fit is poor or needs many poles: which assumption, if dropped, gives a far better score."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...frequency import delay_unit
from ...model.echoes import RESOLUTION
from ..validation import POOR
from . import delays, seeds
from .choice import Choice
from .constants import EVIDENCE, EXACT, FAR, FEW_POLES, MANY_POLES, MATERIAL, MAX_FIR, SIDE_BUDGET, UNEXPLAINED
from .problem import Fit, Regression
from .relocation import vector_fit
from .search import search
from .structure import stable_poles

NO_PHASE = (
    "The response has no phase: every sample is real, as in abs(H) or a gain in decibels. A causal system whose gain "
    "varies also shifts the phase, so this model means little. Pass the complex response, gain * exp(1j * phase)."
)
REVERSED = (
    "A stable model fits the conjugate of this response far better. Unless the system is unstable in all its poles, "
    "or is a pure time advance, its phase sign is probably reversed. Check the instrument's convention, and pass "
    "numpy.conj(response), or --conjugate."
)
UNSTABLE = (
    "The system seems unstable: a model with unstable poles ({}) fits far better than any stable one. Fit the closed "
    "loop, or the inverse response if that is stable. If the system is known to be stable, it drifted or was not "
    "linear during the sweep."
)
ADVANCED = (
    "The output seems to lead the input: a model with a time advance of {} fits far better. A trigger or a reference "
    "plane may be misplaced. Multiply the response by {}, and fit again."
)
LONG_DELAY = (
    "The response seems to hold a delay of about {:.0f} samples, beyond the {} taps that were tried. Pass {}={}."
)
ECHO = (
    "The response seems to hold an echo, at about {:.3g} {}, which poles and taps describe badly. Pass echoes=True, or "
    "--echoes."
)


class Cause(NamedTuple):
    fit: Fit  # with the assumption dropped
    message: str


def likeliest_cause(choice: Choice, causality_only: bool) -> str:
    """Return a warning, or nothing."""
    problem, fit = choice.problem, choice.winner.fit
    if problem.is_exact(fit):
        return ""
    if np.abs(problem.samples.response.imag).max() <= EXACT * problem.peak:
        return NO_PHASE
    residual, poor = problem.relative_residual, problem.relative_residual(fit) > POOR

    def material(cause: Cause) -> bool:
        """Whether it wins, and stable, causal models of the same size fail by far. The search may have met none."""
        size, level = cause.fit.structure, max(MATERIAL, FAR * residual(cause.fit))
        fail = all(residual(rival) > level for rival in choice.fits if rival.structure.parameters <= size.parameters)
        return cause.fit.bound < fit.bound and fail and residual(vector_fit(problem, size.order)[0]) > level

    def displaces(one: Fit, other: Fit) -> bool:
        """With enough poles one cause can imitate another, so a larger model must also fit far better."""
        smaller = one.structure.parameters <= other.structure.parameters
        return one.bound < other.bound and (smaller or FAR * residual(one) < residual(other))

    # The order settles a tie: a reversed phase is the commonest cause, and also looks like the others.
    causes = list(filter(material, [*_advanced(problem, fit, poor), *_unstable(problem, fit)]))
    if poor or causes:
        mirror = problem.within(replace(problem.samples, response=problem.samples.response.conj()), echoes=False)
        causes[:0] = filter(material, [Cause(search(mirror, SIDE_BUDGET)[0], REVERSED)])
    if not causality_only and fit.structure.order + 2 <= problem.scope.max_poles:  # or that limit may be the cause
        causes += _later(problem, fit, poor)
    causes = [cause for cause in causes if residual(cause.fit) < UNEXPLAINED]
    return next((one.message for one in causes if not any(displaces(other.fit, one.fit) for other in causes)), "")


def _advanced(problem: Regression, fit: Fit, poor: bool) -> Iterator[Cause]:
    early = problem.within(earliest=-np.inf, echoes=False)
    early.allow(SIDE_BUDGET)
    starts = seeds.delayed(early) if poor or fit.structure.order > FEW_POLES else ()
    start = min(starts, key=lambda start: start.bound, default=None)
    if start and start.bound < fit.bound + EVIDENCE:
        found = search(early, SIDE_BUDGET / 2, [start.structure], fresh=False)[0]
        # A discrete TM function starts one sample after its delay.
        if (lead := -found.structure.branches[-1].delay * problem.unit - (not problem.analog)) > 0:
            amount = f"{lead:.4g} seconds" if problem.analog else f"about {lead:.0f} samples"
            cure = f"exp(-2j * pi * freq * {lead:.4g})" if problem.analog else f"z ** -{lead:.0f}"
            yield Cause(found, ADVANCED.format(amount, cure))


def _unstable(problem: Regression, fit: Fit) -> Iterator[Cause]:
    """Vector fitting finds the true poles before it reflects them. An all-pass factor reflects them in the data too."""
    samples, z = problem.samples, problem.grid.z
    for order in range(1, min(max(fit.structure.order, 2 * FEW_POLES), MANY_POLES) + 1):
        trial, roots = vector_fit(problem, order)
        if (unstable := roots[np.abs(roots) > 1, None]).size:
            all_pass = np.prod((z - unstable) / (1 - unstable.conj() * z), axis=0)
            mirror = problem.within(replace(samples, response=samples.response * all_pass))
            poles = samples.axis.from_circle(unstable[unstable.imag >= 0])
            listed = ", ".join(f"{pole if pole.imag else pole.real:.3g}" for pole in poles) + " rad/s" * problem.analog
            found = mirror.fit(trial.structure.changed(0, poles=stable_poles(roots)))
            yield Cause(found, UNSTABLE.format(listed) if unstable.size < order else REVERSED)


def _later(problem: Regression, fit: Fit, poor: bool) -> Iterator[Cause]:
    """An echo, or a delay beyond the taps. On an even grid, the longest delays would look like advances."""
    scope, period, reach = problem.scope, delays.alias_period(problem), delays.reach(problem, None)
    if not problem.analog:
        reach = max(reach, min(MAX_FIR, max(period - scope.n_fir, period / 2)) - 1)
    if reach < 1 or (scope.echoes and (problem.analog or reach <= scope.latest)):
        return
    wider, anew = problem.within(echoes=True, latest=reach), poor or fit.structure.size > 2 * FEW_POLES
    found = search(wider, SIDE_BUDGET / (2 if anew else 8), [] if anew else [fit.structure], fresh=False)[0]
    longest = max(branch.delay for branch in found.structure.branches)
    if found.bound > fit.bound - EVIDENCE or 2 * problem.noise_variance(found) > problem.noise_variance(fit):
        return
    if longest > scope.n_fir - 1 and not problem.analog:
        enough = min(10 * (int(longest) // 10 + 2), MAX_FIR)  # a pole may be standing in for the last samples
        yield Cause(found, LONG_DELAY.format(longest, scope.n_fir, "max_delay" if scope.echoes else "n_fir", enough))
    elif longest > RESOLUTION and wider.has_echoes(found.structure) and not scope.echoes:
        yield Cause(found, ECHO.format(longest * problem.unit, delay_unit(problem.analog)))
