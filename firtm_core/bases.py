"""The dictionary of FIR taps and TM functions."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from . import tm
from .checks import MAX_TAPS, FitWarning, finite_vector, matrix_fits, whole_number

COHERENCE_WORK = 2e9  # impulse-response values searched before the tail's bound is returned instead


class Dictionary:
    """FIR taps joined with Takenaka-Malmquist (TM) functions.

    Parameters
    ----------
    n_fir : int
        Number of taps: the first columns are 1, 1/z, ..., 1/z^(n_fir - 1).
    poles : array_like
        One pole for each TM column, strictly inside the unit circle. Poles may repeat or be zero. A complex pole
        needs its conjugate, which is moved next to it; the pair gives two real-valued functions.

    Examples
    --------
    >>> d = Dictionary(n_fir=100, poles=[0.85, 0.85, 0.85])
    >>> d.matrix([0.1, 0.2]).shape
    (2, 103)
    >>> round(d.coherence(), 3)
    0.527
    """

    def __init__(self, n_fir: int = 0, poles: ArrayLike = ()) -> None:
        self.n_fir = whole_number("n_fir", n_fir, high=MAX_TAPS)
        self.poles = tm.arrange_poles(poles)
        self.poles.flags.writeable = False
        if not len(self):
            raise ValueError("The dictionary is empty; give n_fir above 0, or some poles.")

    def __len__(self) -> int:
        return self.n_fir + len(self.poles)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Dictionary) and self.n_fir == other.n_fir and np.array_equal(self.poles, other.poles)

    def __hash__(self) -> int:
        return hash((self.n_fir, *self.poles.tolist()))

    def __repr__(self) -> str:
        poles = np.array2string(self.poles, separator=", ", threshold=8, precision=4, max_line_width=200)
        return f"Dictionary(n_fir={self.n_fir}, poles={poles})"

    def checked(self, coefficients: ArrayLike) -> np.ndarray:
        """Return the coefficients as an array, after checking that there is one real number for each column."""
        values = finite_vector("coefficients", coefficients)
        if len(values) != len(self):
            raise ValueError(f"coefficients has {len(values)} entries; give one for each of {len(self)} columns.")
        return values

    def matrix(self, omega: ArrayLike) -> np.ndarray:
        """Return every function's response at `omega` (rad/sample): complex, (len(omega), len(self))."""
        omega = finite_vector("omega", omega)
        matrix_fits(omega.size, len(self), "use fewer frequencies, taps or poles")
        taps = np.exp(-1j * np.outer(omega, np.arange(self.n_fir)))
        return np.hstack([taps, tm.responses(self.poles, np.exp(1j * omega))])

    def impulse_responses(self, length: int) -> np.ndarray:
        """Return the first samples of every function's impulse response: real, (length, len(self))."""
        length = whole_number("length", length)
        matrix_fits(length, len(self), "use a smaller length")
        return np.hstack([np.eye(length, self.n_fir), tm.impulse_responses(self.poles, length)])

    def coherence(self) -> float:
        """Return the paper's mu-tilde: the largest magnitude in any TM impulse response, over all time.

        Notes
        -----
        It is the coherence with the whole FIR basis, so `n_fir` plays no part. The responses at one instant are the
        state of a lossless filter whose input has ended. The state's norm cannot grow, so it bounds every later
        value, and the search ends once it falls below the largest value seen.
        """
        if not self.poles.size:
            return 0.0
        block = tm.impulse_responses(self.poles, 1 + 4096)[1:]
        leap = np.linalg.matrix_power(tm.realisation(self.poles)[0], len(block))
        peak = 0.0
        for _ in range(max(1, int(COHERENCE_WORK / block.size))):
            peak, tail = max(peak, np.abs(block).max()), np.linalg.norm(block[-1])
            if tail <= peak * (1 + 1e-12):
                return float(peak)
            block = block @ leap.T
        warnings.warn("The poles are too slow to search to the end; this is an upper bound.", FitWarning, stacklevel=2)
        return float(tail)


def h2_distance(first: Dictionary, x: np.ndarray, second: Dictionary, y: np.ndarray) -> np.ndarray:
    """Return the H2 norm of the difference of two expansions, or of two stacks of them.

    Nothing is truncated and no squared norms are subtracted. The impulse responses are compared sample by sample
    while any tap is active, and what remains of both is written in one orthonormal TM basis.
    """
    length = max(first.n_fir, second.n_fir, 1)
    (head_x, tail_x), (head_y, tail_y) = split_in_time(first, x, length), split_in_time(second, y, length)
    joint = np.concatenate([first.poles, second.poles])
    tail_x = tail_x @ np.eye(len(first.poles), len(joint))
    tail_y = tail_y @ tm.inner_products(second.poles, joint)
    return np.hypot.reduce(np.concatenate([head_x - head_y, tail_x - tail_y], axis=-1), axis=-1, initial=0.0)


def split_in_time(dictionary: Dictionary, x: np.ndarray, length: int) -> tuple[np.ndarray, np.ndarray]:
    """Return `length` >= n_fir samples of an expansion's impulse response, and the TM coefficients of the rest."""
    matrix_fits(length, max(len(dictionary.poles), 1), "use a smaller length")
    taps, weights = x[..., : dictionary.n_fir], x[..., dictionary.n_fir :]
    head = weights @ tm.impulse_responses(dictionary.poles, length).T
    head[..., : dictionary.n_fir] += taps
    return head, weights @ np.linalg.matrix_power(tm.realisation(dictionary.poles)[0], length - 1)
