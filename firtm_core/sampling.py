"""Where the frequency response is sampled, and how complex samples become real equations."""

import numpy as np
from numpy.typing import ArrayLike

from .checks import MAX_SAMPLES, whole_number


def upper_half_circle(grid: int = 1000) -> np.ndarray:
    """Return the angles of the `grid`-th roots of unity that lie strictly between 0 and pi."""
    grid = whole_number("grid", grid, low=3, high=2 * MAX_SAMPLES)
    return 2 * np.pi * np.arange(1, (grid + 1) // 2) / grid


def draw_frequencies(count: int, rng: np.random.Generator | int, *, grid: int = 1000) -> np.ndarray:
    """Draw `count` distinct angles of `upper_half_circle(grid)`, in ascending order. `rng` may be a seed."""
    angles = upper_half_circle(grid)
    if whole_number("count", count, low=1) > len(angles):
        raise ValueError(f"count is {count}, but grid={grid} has only {len(angles)} frequencies; use a finer grid.")
    return np.sort(np.random.default_rng(rng).choice(angles, count, replace=False))


def stack_parts(values: ArrayLike) -> np.ndarray:
    """Put the imaginary parts below the real parts, so that each complex row becomes two real rows."""
    values = np.asarray(values)
    return np.concatenate([values.real, values.imag])


def complex_noise(count: int, deviation: float, rng: np.random.Generator) -> np.ndarray:
    """Draw circular Gaussian noise; `deviation` is the standard deviation of one complex sample."""
    return deviation / np.sqrt(2) * (rng.standard_normal(count) + 1j * rng.standard_normal(count))


def noise_bound(count: int, deviation: float, confidence: float = 0.95) -> float:
    """Return the norm that the noise on `count` complex samples stays below, with the given confidence."""
    from scipy.special import gammaincinv

    return deviation * float(np.sqrt(gammaincinv(count, confidence)))
