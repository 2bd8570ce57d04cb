"""Takenaka-Malmquist (TM) functions, as the states of a cascade of all-pass sections.

A real pole p is one section, with the function sqrt(1 - p^2) / (z - p). A conjugate pair is one section too, with the
two real-valued functions g+ (z + 1) / D(z) and g- (z - 1) / D(z), where D(z) = (z - p)(z - conj p) and
g+- = |1 -+ p| sqrt((1 - |p|^2) / 2). Each is multiplied by the all-pass factors of the sections before it.

Only `arrange_poles` checks its input; the rest expect poles as it returns them.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from .checks import MAX_POLES, finite_vector, whole_number

CONJUGATE_TOLERANCE = 1e-12


def arrange_poles(poles: ArrayLike) -> np.ndarray:
    """Check the poles and move each conjugate next to its partner. The result is real if all poles are."""
    given = finite_vector("poles", poles, complex)
    whole_number("the number of poles", given.size, high=MAX_POLES)
    if (outside := given[np.abs(given) >= 1]).size:
        raise ValueError(
            f"poles must lie strictly inside the unit circle, but one has radius {abs(outside[0]):.6g}; "
            "move it inside, or pass analog=True for poles in the s-plane."
        )
    if np.all(np.abs(given.imag) <= CONJUGATE_TOLERANCE):
        return given.real.copy()
    waiting, arranged = list(given), []
    while waiting:
        pole = waiting.pop(0)
        if abs(pole.imag) <= CONJUGATE_TOLERANCE:
            arranged.append(pole.real)
            continue
        partners = np.flatnonzero(np.abs(np.conj(waiting) - pole) <= CONJUGATE_TOLERANCE)
        if not partners.size:
            raise ValueError(f"poles holds {pole:.6g} without its conjugate; add it, as a real system has both.")
        del waiting[partners[0]]
        arranged += [pole, pole.conjugate()]
    return np.array(arranged)


def sections(poles: np.ndarray) -> Iterator[tuple[int, complex]]:
    """Yield the first column and the pole of each section."""
    numbered = enumerate(poles.tolist())
    for column, pole in numbered:
        yield column, pole
        if pole.imag:
            next(numbered)


def _gain(pole: complex) -> float:
    return math.sqrt((1 - abs(pole)) * (1 + abs(pole)))


def _pair_gains(pole: complex) -> tuple[float, float]:
    shared = _gain(pole) / math.sqrt(2)
    return shared * abs(1 - pole), shared * abs(1 + pole)


def responses(poles: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Evaluate the TM functions at the points z of the unit circle: (len(z), len(poles))."""
    column = poles[:, None]
    values = 1 / (z - column)
    all_pass = np.cumprod((1 - column.conj() * z) * values, axis=0)
    for first, pole in sections(poles) if poles.dtype.kind == "c" else ():
        if pole.imag:
            plus, minus = _pair_gains(pole)
            shared = values[first] * values[first + 1] / _gain(pole)
            values[first], values[first + 1] = plus * (z + 1) * shared, minus * (z - 1) * shared
            all_pass[first] = all_pass[first - 1] if first else 1
    values[1:] *= all_pass[:-1]
    values *= np.sqrt((1 - np.abs(column)) * (1 + np.abs(column)))
    return values.T


def realisation(poles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return (A, B) such that (zI - A)^-1 B lists the TM functions.

    The rows of [A B] are orthonormal, so powers of A never amplify a rounding error.
    """
    n = len(poles)
    rows = np.zeros((n, n + 1))
    feed = np.zeros(n + 1)  # the next section's input, in terms of the states and the cascade's input
    feed[n] = 1.0
    for k, pole in sections(poles):
        if not pole.imag:
            rows[k] = _gain(pole) * feed
            rows[k, k] = pole.real
            feed *= -pole.real
            feed[k] = _gain(pole)
            continue
        plus, minus = _pair_gains(pole)
        square, ratio = abs(pole) ** 2, plus / minus
        below, above = abs(1 - pole) ** 2 / 2, abs(1 + pole) ** 2 / 2
        rows[k], rows[k + 1] = plus * feed, minus * feed
        rows[k : k + 2, k : k + 2] = [[1 - below, above * ratio], [-below / ratio, above - 1]]
        feed *= square
        feed[k : k + 2] = plus, -minus
    return rows[:, :n], rows[:, n]


def impulse_responses(poles: np.ndarray, length: int) -> np.ndarray:
    """Run the all-pass recursion x[d + 1] = A x[d] from x[0] = 0, x[1] = B: (length, len(poles))."""
    power, B = realisation(poles)
    states = np.zeros((length, len(poles)))
    states[1:2] = B
    done = 1
    while done < length - 1:  # power is A ** done, so each pass doubles the samples known
        count = min(done, length - 1 - done)
        states[1 + done : 1 + done + count] = states[1 : 1 + count] @ power.T
        power, done = power @ power, done + count
    return states


def inner_products(poles: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return the H2 inner products of two sets of TM functions, summing the infinite series by doubling."""
    (A, B), (A_other, B_other) = realisation(poles), realisation(other)
    total = np.outer(B, B_other)
    while np.linalg.norm(A) * np.linalg.norm(A_other) > 1e-18:
        total += A @ total @ A_other.T
        A, A_other = A @ A, A_other @ A_other
    return total
