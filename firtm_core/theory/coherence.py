"""Impulse responses and coherence: Theorems 2 and 3, and Lemma 2."""

import numpy as np
from numpy.typing import ArrayLike

from ..bases import Dictionary
from ..checks import finite_vector, matrix_fits, whole_number


def residue_formula(poles: ArrayLike, length: int) -> np.ndarray:
    """Theorem 2: the impulse responses of the paper's TM functions for distinct poles, (length, len(poles)).

    It is here to be studied: its terms cancel catastrophically. `Dictionary.impulse_responses` is the one to use.
    For complex poles it gives the paper's complex-valued functions.
    """
    poles = finite_vector("poles", poles, complex if np.iscomplexobj(poles) else float)
    if len(np.unique(poles)) < len(poles) or np.any(np.abs(poles) >= 1):
        raise ValueError("poles must be distinct and inside the unit circle for the residue formula.")
    matrix_fits(max(whole_number("length", length, low=1), len(poles)), len(poles), "use a smaller length")
    responses = np.zeros((length, len(poles)), poles.dtype)
    powers = poles ** np.arange(length - 1)[:, None]
    for last in range(len(poles)):
        own = poles[: last + 1, None]
        residues = np.prod(1 - poles[:last].conj() * own, axis=1) / np.prod(own - own.T + np.eye(last + 1), axis=1)
        responses[1:, last] = np.sqrt(1 - abs(poles[last]) ** 2) * powers[:, : last + 1] @ residues
    return responses


def mutual_coherence(first: ArrayLike, second: ArrayLike) -> float:
    """The largest cosine between a column of one matrix and a column of the other."""
    first, second = np.asarray(first), np.asarray(second)
    if first.ndim != 2 or second.ndim != 2 or len(first) != len(second):
        raise ValueError(f"first and second must be matrices of equal height, not {first.shape} and {second.shape}.")
    lengths = np.outer(np.linalg.norm(first, axis=0), np.linalg.norm(second, axis=0))
    if not lengths.all():
        raise ValueError("A column of zeros has no direction; remove it from first or second.")
    return float(np.max(np.abs(first.conj().T @ second) / lengths))


def gram_errors(dictionary: Dictionary, grid: int) -> dict[str, float]:
    """Theorem 3: by how much each of its four parts misses, on the whole circle of `grid` points."""
    if not (dictionary.n_fir and dictionary.poles.size):
        raise ValueError("dictionary must have both taps and poles.")
    omega = 2 * np.pi * np.arange(whole_number("grid", grid, low=1)) / grid
    fir, tm = np.hsplit(dictionary.matrix(omega), [dictionary.n_fir])
    impulses = dictionary.impulse_responses(dictionary.n_fir)[:, dictionary.n_fir :]
    return {
        "(i) FIR with FIR": float(np.abs(fir.conj().T @ fir / grid - np.eye(fir.shape[1])).max()),
        "(ii) TM with TM": float(np.abs(tm.conj().T @ tm / grid - np.eye(tm.shape[1])).max()),
        "(iii) FIR with TM": float(np.abs(fir.conj().T @ tm / grid - impulses).max()),
        "(iv) coherence": abs(mutual_coherence(fir, tm) - dictionary.coherence()),
    }
