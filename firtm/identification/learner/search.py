"""A beam search over structures, which grows, prunes and regrows until the score stops falling."""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterable
from math import inf

from . import moves, seeds
from .constants import BEAMS, CONVINCING, LOOKAHEAD, PATIENCE, RIVALS, UNSEEDED_EFFORT, WINDOW
from .descent import refine
from .linearised import Linearised
from .problem import Fit, Regression
from .structure import Structure


class Pool:
    """The distinct fits found so far, grouped by their number of terms and ranked by their bounds."""

    def __init__(self, problem: Regression) -> None:
        self.problem, self.best = problem, problem.fit(Structure())
        self.by_size: dict[int, list[Fit]] = defaultdict(list)
        self.grown: dict[Fit, int] = {}  # how widely each has been explored
        self.add([self.best])

    def add(self, fits: Iterable[Fit]) -> None:
        """Take fits from a generator, for as long as there is work to spend on making them."""
        for fit in fits:
            rivals = self.by_size[fit.structure.size]
            if fit.bound < inf and not any(_same(fit, rival) for rival in rivals):
                insort(rivals, fit, key=lambda each: each.bound)
                if fit.bound < self.best.score:
                    fit.score = Linearised(self.problem, fit).score()
                self.best = min(self.best, fit, key=lambda each: each.score)
            if self.problem.exhausted:
                return

    def explore(self, budget: float, beams: Iterable[tuple[int, int]]) -> None:
        """Add the neighbours of the best few fits of each size. Each beam is that few, and a width for the moves."""
        problem, lead = self.problem, 0.0  # how much more work the best fit has had than the others
        unseeded = problem.scope.echoes or not problem.analog  # no seed has several delays beside poles
        problem.allow(budget * (UNSEEDED_EFFORT if unseeded else 1) / (8 if problem.is_exact(self.best) else 1))
        for beam, width in beams:
            while not problem.exhausted and (queue := [f for f in self._queue(beam) if self.grown.get(f, 0) < width]):
                waits = lead > 0 and unseeded  # small fits get their turn beside a large imitation
                fit, work = self.best if self.best in queue and not waits else queue[0], problem.work
                self.grown[fit], leads = width, fit is self.best
                if leads or problem.scope.echoes:  # an echo often has to give way to a better one; a pole just moves
                    self.add(moves.removals(problem, fit, 1))
                self.add(moves.additions(problem, fit, width))
                lead += (problem.work - work) * (1 if leads else -1)
            if beam > 1 and problem.relative_residual(self.best) < CONVINCING:
                break

    def prune(self, budget: float) -> None:
        """Take the best fit to its very optimum and try smaller ones, for as long as one of those wins."""
        self.problem.allow(budget)
        leader = None
        while self.best is not leader and not self.problem.exhausted:
            rivals, polished = self.by_size[self.best.structure.size], refine(self.problem, self.best, polish=True)
            polished.score = Linearised(self.problem, polished).score()
            if polished.score < self.best.score + PATIENCE:
                rivals[rivals.index(self.best)] = self.best = polished
            self.add(moves.removals(self.problem, leader := self.best, BEAMS[-1][1]))

    def ranked(self) -> list[Fit]:
        """The best fit, then its close rivals by their scores, then the rest."""
        others = [fit for fits in self.by_size.values() for fit in fits[: RIVALS // 2] if fit is not self.best]
        for fit in others:
            if fit.score == inf and fit.bound < self.best.score + WINDOW:
                fit.score = Linearised(self.problem, fit).score()
        return [self.best, *sorted(others, key=lambda fit: (fit.score, fit.bound))]

    def _queue(self, beam: int) -> list[Fit]:
        """From the smallest up. An exact fit can be beaten only by a simpler one."""
        leader = self.best.structure
        largest = max(leader.size, LOOKAHEAD) + LOOKAHEAD  # a leader with next to no terms is no guide to the size
        queue = [*(fit for size in range(largest + 1) for fit in self.by_size[size][:beam]), self.best]
        if self.problem.is_exact(self.best):
            return [fit for fit in queue if fit.structure.parameters + 1 < leader.parameters]
        return queue


def search(problem: Regression, budget: float, starts: Iterable[Structure] = (), *, fresh: bool = True) -> list[Fit]:
    """Return the fits found in about twice `budget` units of work, best first.

    Unless `fresh`, only the best of the `starts` is improved.
    """
    pool = Pool(problem)
    problem.allow(budget)
    pool.add(refine(problem, problem.fit(start)) for start in starts if problem.allows(start))
    for seed in (seeds.taps_alone, seeds.rational, seeds.delayed) if fresh and not problem.scope.echoes else ():
        # Many poles may be standing in for a delay, even in an exact fit.
        if not problem.is_exact(pool.best) or (seed is seeds.delayed and pool.best.structure.order > 2):
            problem.allow(budget)
            pool.add(seed(problem))
    pool.explore(budget, BEAMS if fresh else [(0, 1)])
    pool.prune(budget / 2)
    return pool.ranked()


def _same(fit: Fit, rival: Fit) -> bool:
    alike = fit.structure.main.taps == rival.structure.main.taps and fit.structure.moves == rival.structure.moves
    return alike and abs(fit.bound - rival.bound) < PATIENCE
