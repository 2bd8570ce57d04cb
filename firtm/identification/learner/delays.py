"""Which delays the samples can tell apart, and so how far the search for echoes reaches."""

import numpy as np

from ...frequency import delay_unit
from .constants import MAX_REACH, TURNS
from .problem import Regression
from .structure import Structure


def alias_period(problem: Regression) -> float:
    """If the frequencies lie on an even grid, the delay that turns each step of it by a whole turn."""
    lag = problem.grid.lag - problem.grid.lag[0]
    steps = np.round(np.diff(lag) / max(np.diff(lag).min(), 1e-12)).sum()
    places = lag * steps / lag[-1]
    return float(2 * np.pi * steps / lag[-1]) if np.abs(places - np.round(places)).max() < 0.01 else np.inf


def reach(problem: Regression, max_delay: float | None) -> float:
    """The longest delay to look for. It stays below the alias period, so that the shortest alias is the one found.

    By default it also stays clear of that period, where an echo would mimic a response that comes slightly early.
    """
    period = alias_period(problem)
    if max_delay is None:
        turns = 2 * np.pi * TURNS / np.median(np.diff(problem.grid.lag))
        return float(min(turns if problem.analog else max(problem.scope.n_fir - 1, 0), 0.9 * period, MAX_REACH))
    if min(max_delay / problem.unit, period) > 10 * MAX_REACH:
        limit = f"{10 * MAX_REACH * problem.unit:.3g} {delay_unit(problem.analog)}"
        raise ValueError(f"max_delay is {max_delay:.3g}, above the limit of {limit} for this band; check its unit.")
    return min(max_delay / problem.unit, period - 1)


def aliasing(problem: Regression, structure: Structure, max_delay: float | None) -> list[str]:
    """Say so if the samples cannot tell a delay in use from another explanation."""
    period, scope, unit = alias_period(problem), problem.scope, problem.unit
    delays = {*(() if problem.analog else structure.main.taps), *(b.delay for b in structure.branches)} - {0}
    if not delays or period == np.inf or not (scope.echoes or abs(period - round(period)) < 1e-6):
        return []  # in the last case, no whole delay is an alias of another
    message = "These evenly spaced frequencies cannot tell a delay of {:.6g} {} from one of {:.6g}"
    name, through_dc = delay_unit(problem.analog), abs(np.exp(1j * period * problem.grid.lag[0]) - 1) < 1e-6
    if not problem.analog and through_dc and max(delays) < period < 2 * max(delays):
        message += " with the phase sign reversed. Add a few uneven ones."
        return [message.format(max(delays), name, period - max(delays))]
    allowed = 0 if problem.analog else scope.n_fir - 1
    doubtful = [delay for delay in delays if delay + period <= (max_delay / unit if max_delay else allowed)]
    if not (doubtful and (through_dc or scope.echoes)):
        return []
    cure = f"max_delay={(period - 1) * unit:.3g}" if scope.echoes else f"n_fir={round(period)}"
    message += f". The shorter was taken; if it is right, say so with {cure}."
    return [message.format(max(doubtful) * unit, name, (max(doubtful) + period) * unit)]


def mimicry(problem: Regression) -> str:
    """A caution to add to any diagnosis: on an even grid, an echo just past the reach looks like an early response."""
    period = alias_period(problem)
    if not (problem.analog and problem.scope.echoes and problem.scope.latest < period - 1 < np.inf):
        return ""
    return (
        " But on these evenly spaced frequencies a late echo can look the same, so first try "
        f"max_delay={(period - 1) * problem.unit:.3g} (--max-delay), or add a few uneven frequencies."
    )
