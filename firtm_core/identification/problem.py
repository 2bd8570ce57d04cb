"""What the pole search minimises: the misfit of a structure, plus the price of describing it."""

import cmath
import math
from bisect import bisect
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import tm
from ..frequency import Analog
from . import least_squares
from .least_squares import as_real
from .samples import Samples

EXACT = 1e-11  # a relative residual below this is rounding error
MAX_ORDER = 120
LARGE_GAIN = 30  # times the largest sample
REPEAT_PRICE = 1  # settles a near tie in favour of distinct poles
DELAY_PRICE = 10  # about what choosing a tap costs


class Structure(NamedTuple):
    """A model without its coefficients.

    For discrete data, `delay` is a whole number of samples and applies to the TM functions. For analog data it applies
    to everything, and is in radians of phase across the band.
    """

    taps: tuple[int, ...] = ()
    poles: np.ndarray = np.empty(0)
    delay: float = 0

    @property
    def size(self) -> int:
        return len(self.taps) + len(self.poles)

    @property
    def parameters(self) -> int:
        return self.size + len(set(self.poles.tolist())) + bool(self.delay)

    @property
    def multiplicities(self) -> Counter[complex]:
        """How often each real pole, or each pair, occurs."""
        return Counter(pole for _, pole in tm.sections(self.poles))

    @property
    def repeats(self) -> int:
        """Poles that equal an earlier one. They move together, and so count as one parameter."""
        return len(self.poles) - len(set(self.poles.tolist()))


@dataclass(eq=False, slots=True)
class Fit:
    structure: Structure
    coefficients: np.ndarray
    residual: np.ndarray  # weighted, as real equations
    misfit: float  # its sum of squares
    score: float  # lower is better


class Problem:
    """Weighted samples, ready for many small fits. `work` adds up their cost, in roughly microseconds.

    The search is limited by that count and not by a clock, so its result does not depend on the machine's load.
    """

    def __init__(self, samples: Samples, n_fir: int) -> None:
        self.samples, self.n_fir = samples, n_fir
        self.analog = isinstance(samples.axis, Analog)
        self.omega, self.weights, self.equations = samples.omega, samples.weights, samples.equations
        self.z = np.exp(1j * self.omega)
        self.target = as_real(samples.weights * samples.response)
        self.lag = samples.freq / np.ptp(samples.freq) if self.analog else self.omega  # phase for each unit of delay
        self.work, self.limit = 0.0, math.inf
        self._large = LARGE_GAIN * np.abs(samples.response).max()
        self._angles = self.omega.tolist()

    def charge(self, functions: int, overhead: float = 50) -> None:
        self.work += overhead + len(self.z) * functions * (0.02 + 0.0006 * functions)

    def allow(self, work: float) -> None:
        self.limit = self.work + work

    @property
    def exhausted(self) -> bool:
        return self.work > self.limit

    def carrier(self, delay: float) -> np.ndarray:
        return self.weights * np.exp(-1j * delay * self.lag) if delay else self.weights

    def tap_rows(self, taps: np.ndarray | tuple[int, ...], delay: float) -> np.ndarray:
        return np.exp(np.multiply.outer(taps, -1j * self.omega)) * self.carrier(delay if self.analog else 0)

    def basis(self, structure: Structure) -> tuple[np.ndarray, np.ndarray]:
        """Return the weighted functions of a structure as complex rows, and its bare TM functions."""
        bare = tm.responses(structure.poles, self.z).T
        rows = [self.tap_rows(structure.taps, structure.delay), bare * self.carrier(structure.delay)]
        return np.concatenate(rows), bare

    def allows(self, structure: Structure) -> bool:
        return structure.parameters <= max(self.equations - 3, 0) and len(structure.poles) <= MAX_ORDER

    def fit(self, structure: Structure) -> Fit:
        self.charge(structure.size)
        rows = as_real(self.basis(structure)[0])
        coefficients = least_squares.solve(rows, self.target)
        residual = self.target - coefficients @ rows
        misfit = float(residual @ residual)
        return Fit(
            structure, coefficients, residual, misfit, self.score(structure, misfit) + self._excess(coefficients)
        )

    def is_exact(self, fit: Fit) -> bool:
        return fit.misfit <= EXACT**2 * len(self.z)

    def score(self, structure: Structure, misfit: float) -> float:
        """The Bayesian information criterion, with a price on each choice of place and a correction for few samples."""
        if not self.allows(structure):
            return math.inf
        power, floor = max(misfit / len(self.z), EXACT**2), (self.samples.noise or 0) ** 2
        fidelity = math.log(power) if power >= floor else math.log(floor) + power / floor - 1
        count, spare = structure.parameters, self.equations - structure.parameters - 1
        # A quarter of AICc's small-sample term: the whole of it underfits smooth, nearly noise-free measurements.
        price = count * math.log(self.equations) + 0.5 * count * (count + 1) / spare
        # Short delays are cheaper, which also settles a tie between aliases.
        choices = sum(math.log(self.n_fir * (1 + tap)) for tap in structure.taps if tap)
        if structure.taps:  # many taps are cheaper to describe by a yes or no for each delay
            choices = min(choices, math.log(self.n_fir) + math.log(4) * (structure.taps[-1] + 1))
        choices += DELAY_PRICE * bool(structure.delay) + REPEAT_PRICE * structure.repeats
        return self.equations * fidelity + price + choices * self.equations / spare + self._placing(structure.poles)

    def _excess(self, coefficients: np.ndarray) -> float:
        """Coefficients far larger than the response buy a fit inside the band with a vast gain outside it."""
        return len(coefficients) * math.log1p(coefficients @ coefficients / self._large**2)

    def _placing(self, poles: np.ndarray) -> float:
        """A resonance that touches few samples had many places to try its luck, and pays for the choice."""
        price = 0.0
        for pole in set(poles[poles.imag > 0].tolist()):
            angle, reach = cmath.phase(pole), 3 * (1 - abs(pole))
            touched = bisect(self._angles, angle + reach) - bisect(self._angles, angle - reach)
            price += 2 * math.log((len(self.z) + 1) / (touched + 1))
        return price
