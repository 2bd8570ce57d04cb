"""Sparsity and uniqueness: Definition 1, Theorem 1 and Corollary 1."""

import math
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from ..bases import Dictionary
from ..checks import finite_vector, numeric_array, positive_number, whole_number

MAX_SUPPORTS = 1_000_000


def epsilon_support(sequence: ArrayLike, epsilon: float = 0.0) -> np.ndarray:
    """Definition 1: the indices, from 0, of the non-zero entries before a tail whose l1 norm is at most `epsilon`."""
    sizes = np.abs(finite_vector("sequence", sequence))
    tails = np.cumsum(sizes[::-1])[::-1]
    return np.flatnonzero((sizes > 0) & (tails > positive_number("epsilon", epsilon, or_zero=True)))


def epsilon_norm(sequence: ArrayLike, epsilon: float = 0.0) -> int:
    """Definition 1: the size of the epsilon-support."""
    return len(epsilon_support(sequence, epsilon))


def uniqueness_condition(dictionary: Dictionary, coefficients: ArrayLike, epsilon: float = 0.0) -> tuple[float, float]:
    """Return both sides of Theorem 1's condition, which holds if the first is less. Epsilon 0 gives Corollary 1."""
    parts = np.split(dictionary.checked(coefficients), [dictionary.n_fir])
    counts = [epsilon_norm(part, epsilon) for part in parts]
    coherence = dictionary.coherence()
    left = sum(count + 2 * epsilon * math.sqrt(count) + epsilon**2 for count in counts)  # exact at epsilon = 0
    return float(left), 1 / coherence if coherence else math.inf


def sparsest_solutions(A: ArrayLike, b: ArrayLike, max_terms: int, *, tolerance: float = 1e-9) -> np.ndarray:
    """Solve the l0 problem by trying every support: return all the sparsest solutions of A x = b, as rows.

    There are no rows if every solution has more than `max_terms` terms.
    """
    A, b = numeric_array("A", A), finite_vector("b", b)
    if A.ndim != 2 or len(A) != len(b):
        raise ValueError(f"A must be a matrix with {len(b)} rows, to match b; its shape is {A.shape}.")
    n, found = A.shape[1], []
    sizes = range(min(whole_number("max_terms", max_terms), n) + 1)
    if (count := sum(math.comb(n, size) for size in sizes)) > MAX_SUPPORTS:
        raise ValueError(f"That is {count:,} supports to try, above the limit of {MAX_SUPPORTS:,}; lower max_terms.")
    for size in sizes:
        for support in map(list, combinations(range(n), size)):
            x = np.zeros(n)
            x[support] = np.linalg.lstsq(A[:, support], b)[0]
            if np.linalg.norm(A @ x - b) <= tolerance * np.linalg.norm(b):
                found.append(x)
        if found:
            break
    return np.reshape(found, (-1, n))
