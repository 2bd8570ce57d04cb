"""The shape of a model: everything about it but its coefficients."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from firtm_core import tm

from .constants import PRECISION


@dataclass(eq=False)
class Branch:
    """One way from input to output: a delay, then taps beside the TM functions of some poles.

    The delay is in samples; for analog data a sample is 1 / (2 bandwidth). Only a `sliding` delay may be fractional.
    `fixed` holds further poles, which are set beforehand and so cost no parameter.
    """

    taps: tuple[int, ...] = ()
    poles: np.ndarray = field(default_factory=lambda: np.empty(0, complex))
    delay: float = 0
    sliding: bool = False
    fixed: tuple[complex, ...] = ()

    def __post_init__(self) -> None:
        self.all_poles = np.concatenate([self.poles, self.fixed]) if self.fixed else self.poles
        self.distinct = list(dict.fromkeys(self.poles.tolist()))  # equal poles move together, as one parameter
        self.size = len(self.taps) + len(self.all_poles)

    @property
    def multiplicities(self) -> Counter[complex]:
        """How often each real pole, or each pair, occurs."""
        return Counter(pole for pole in self.poles.tolist() if pole.imag >= 0)

    def tied(self, rows: np.ndarray) -> np.ndarray:
        """From a row for each of `all_poles` to one for each of the `distinct` ones: those of equal poles add up."""
        rows = rows[: len(self.poles)]
        return rows if len(self.distinct) == len(rows) else (np.array(self.distinct)[:, None] == self.poles) @ rows


class Structure:
    """The main branch, then any echoes. It has `size` coefficients, and `moves` parameters that enter nonlinearly."""

    def __init__(self, *branches: Branch) -> None:
        self.branches = branches or (Branch(),)
        self.main, self.size = self.branches[0], sum(branch.size for branch in branches)
        self.order = sum(len(branch.all_poles) for branch in branches)
        self.moves = sum(len(branch.distinct) + branch.sliding for branch in branches)
        self.parameters = self.size + self.moves

    def changed(self, index: int, **changes: Any) -> "Structure":
        """Return a copy with one branch changed. An echo that is left empty goes."""
        branch = replace(self.branches[index], **changes)
        kept = (branch,) if branch.size or not index else ()
        return Structure(*self.branches[:index], *kept, *self.branches[index + 1 :])

    def split(self, rows: np.ndarray) -> Iterator[tuple[Branch, np.ndarray]]:
        """Each branch, with its part of the coefficients or of anything else that has an entry for each."""
        for branch in self.branches:
            yield branch, rows[: branch.size]
            rows = rows[branch.size :]


class Remainder(NamedTuple):
    """Fixed resonances behind the main branch's delay. Their coefficients are `scale` times as large as the noise."""

    poles: np.ndarray = np.empty(0, complex)
    scale: float = 0

    def functions(self, z: np.ndarray) -> np.ndarray:
        return self._combined(1 / (z - self.poles[:, None]))

    def in_tm_basis(self, poles: np.ndarray) -> np.ndarray:
        """Each function as a row of TM coefficients. The inner product of 1 / (z - p) and psi is psi(1 / p) / p."""
        return self._combined(tm.responses(poles, 1 / self.poles) / self.poles[:, None]).real

    def _combined(self, fractions: np.ndarray) -> np.ndarray:
        """From a row for each 1 / (z - p) to the two real systems of each pair, with peaks of equal height."""
        rows = self.scale * (1 - np.abs(self.poles[:, None])) * fractions
        return np.vstack([rows[::2] + rows[1::2], 1j * (rows[::2] - rows[1::2])])


def stable_poles(roots: np.ndarray) -> np.ndarray:
    """Reflect the roots of a real polynomial into the unit disc, and arrange them as `tm` expects."""
    arranged: list[complex] = []
    for root in sorted(roots[roots.imag >= 0].tolist(), key=abs, reverse=True):
        radius = abs(root)
        pole = root * (min(1 / radius, radius, 1 - PRECISION) / radius) if radius else root
        if not root.imag:
            arranged.append(pole.real)
        else:
            arranged += [pole, pole.conjugate()] if pole.imag > tm.CONJUGATE_TOLERANCE else [pole.real] * 2
    return np.array(arranged, dtype=complex)
