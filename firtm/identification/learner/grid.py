"""A structure's functions on a set of frequencies, and how they change as its poles and delays move.

A pole moves in units of its own width, 1 - |p|: outward, and for a pair also around the circle. A delay moves in
samples. So a unit step is about as far as a linearisation holds, whatever the parameter.
"""

import cmath
from functools import cached_property

import numpy as np

from firtm_core import tm

from ...frequency import Analog
from ..samples import WeightedSamples
from .structure import Branch, Structure, stable_poles


class Grid:
    """Weighted frequencies. `bandwidth`, in Hz, sets the unit of an analog delay."""

    def __init__(self, samples: WeightedSamples, bandwidth: float) -> None:
        self.omega, self.weights = samples.omega, samples.weights
        self.z, self.inner = np.exp(1j * self.omega), np.clip(self.omega, 1e-9, np.pi - 1e-9)  # off the real axis
        analog = isinstance(samples.axis, Analog)
        self.lag = np.pi * samples.freq / bandwidth if analog else self.omega  # phase for each unit of delay
        self._cascades: dict[bytes, Cascade] = {}

    def carrier(self, delay: float) -> np.ndarray:
        return self.weights * np.exp(-1j * delay * self.lag) if delay else self.weights

    def taps(self, taps: np.ndarray | tuple[int, ...]) -> np.ndarray:
        return np.exp(np.multiply.outer(taps, -1j * self.omega))

    def cascade(self, branch: Branch) -> "Cascade":
        """The latest few are kept, as a descent asks for each several times."""
        if (key := branch.all_poles.tobytes()) not in self._cascades:
            if len(self._cascades) * len(self.z) > 5000:
                self._cascades.clear()
            self._cascades[key] = Cascade(branch.all_poles, self.z)
        return self._cascades[key]

    def functions(self, structure: Structure) -> np.ndarray:
        """Return one weighted, complex row for each coefficient."""
        rows = np.empty((structure.size, len(self.z)), complex)
        for branch, own in structure.split(rows):
            own[: len(branch.taps)] = 1 if branch.taps == (0,) else self.taps(branch.taps)
            if branch.size > len(branch.taps):
                own[len(branch.taps) :] = self.cascade(branch).functions
            own *= self.carrier(branch.delay)
        return rows

    def slopes(self, structure: Structure, terms: np.ndarray) -> np.ndarray:
        """Return the response's derivative along each move. `terms` is the functions times their coefficients."""
        rows = [terms[:0]]
        for branch, own in structure.split(terms):
            if branch.poles.size:
                rows.append(branch.tied(self.cascade(branch).slopes(own[len(branch.taps) :])))
            if branch.sliding:
                rows.append(-1j * self.lag * own.sum(axis=0, keepdims=True))
        return np.concatenate(rows)

    def sharpness(self, structure: Structure) -> float:
        """A pole that reaches few samples had many places to try its luck, and pays for the choice."""
        return sum(self.cascade(b).sharpness[: len(b.poles), 0].sum() for b in structure.branches if b.poles.size)

    def sharpness_slopes(self, structure: Structure) -> np.ndarray:
        slopes = (b.tied(self.cascade(b).sharpness[:, 1]) if b.poles.size else () for b in structure.branches)
        return np.concatenate([[*own, *[0] * b.sliding] for own, b in zip(slopes, structure.branches, strict=True)])


class Cascade:
    """The functions of `tm.responses`, as rows, with the parts that their derivatives and the damping prior share."""

    def __init__(self, poles: np.ndarray, z: np.ndarray) -> None:
        index, radii = np.arange(len(poles)), np.abs(poles)
        self.poles, self.widths, self.side = poles, 1 - radii, np.sign(poles.imag)
        self.paired, self.partner = np.abs(self.side), index + self.side.astype(int)
        self.first, self.last = np.minimum(index, self.partner), np.maximum(index, self.partner)
        self.inverse = 1 / (z - poles[:, None])
        all_pass = np.ones((len(poles) + 1, len(z)), complex)
        np.cumprod((1 - poles.conj()[:, None] * z) * self.inverse, axis=0, out=all_pass[1:])
        gains = np.sqrt(self.widths * (1 + radii) / (1 + self.paired)) * np.abs(1 - self.side * poles)
        second = np.where(self.paired[:, None], (z + self.side[:, None]) * self.inverse[self.partner], 1)
        self.functions = gains[:, None] * self.inverse * second * all_pass[self.first]
        # How far each pole goes in its own unit move: outward, but around the circle for the second of a pair.
        self.shifts = self.widths * np.exp(1j * np.angle(poles)) * np.where(self.side < 0, -1j, 1)

    def slopes(self, terms: np.ndarray) -> np.ndarray:
        """One row for each pole. A move changes its own section's functions, and turns the phase of all later ones."""
        poles, paired, shifts = self.poles, self.paired, self.shifts
        change = shifts[:, None] * self.inverse + (paired * shifts.conj())[:, None] * self.inverse[self.partner]
        running = np.cumsum(terms, axis=0)
        # The changes of the gains that `tm` gives the section's first function, and its second if it is a pair.
        shared = -(poles.conj() * shifts).real / (self.widths * (2 - self.widths))
        plus, minus = shared - paired * (shifts / (1 - poles)).real, shared + (shifts / (1 + poles)).real
        own = (change + plus[:, None]) * terms[self.first]
        own += paired[:, None] * (change + minus[:, None]) * terms[self.last]
        return own + 2j * change.imag * (running[-1] - running[self.last])

    @cached_property
    def sharpness(self) -> np.ndarray:
        """For each pole, -log of the mean share of its peak power at the samples; and beside it, the slope of that."""
        power = (self.widths[:, None] * np.abs(self.inverse[self.first])) ** 2
        power[np.arange(len(power)), power.argmax(axis=1)] = 0  # any pole can fit the nearest one
        total, shifts = power.sum(axis=1), np.where(self.side < 0, self.shifts.conj(), self.shifts)
        approach = (shifts * np.sum(power * self.inverse[self.first], axis=1)).real / total
        return np.column_stack([np.log(power.shape[1] / total), 2 * (1 + self.paired) * ((self.side >= 0) - approach)])


def moved(structure: Structure, step: np.ndarray, earliest: float) -> Structure:
    """Take a step along the moves, in the order of `Grid.slopes`. No delay falls below `earliest`."""
    steps, branches = iter(step.tolist()), []
    for branch in structure.branches:
        roots: list[complex] = []
        for pole, count in branch.multiplicities.items():
            width, outward = 1 - abs(pole), next(steps)
            radius = 1 - (width / (1 + outward) if outward > 0 else width * (1 - outward))
            arrival = cmath.rect(radius, cmath.phase(pole) + (next(steps) * width / abs(pole) if pole.imag else 0))
            roots += [complex(arrival.real, (abs(arrival.imag) or tm.CONJUGATE_TOLERANCE) * bool(pole.imag))] * count
        delay = max(branch.delay + next(steps), earliest) if branch.sliding else branch.delay
        branches.append(Branch(branch.taps, stable_poles(np.array(roots)), delay, branch.sliding, branch.fixed))
    return Structure(*branches)
