"""Made-up analog responses that no small rational model fits: lines, pipes, rods and cavities."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from firtm_core.checks import rms
from firtm_core.sampling import complex_noise


class HardCase(NamedTuple):
    system: Callable[[np.ndarray], np.ndarray]
    band: tuple[float, float]  # Hz
    frequencies: int
    noise: float  # relative to each sample
    bad_samples: int = 0

    def draw(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Random frequencies with both ends of the band, and their samples; then dense ones, and the truth there."""
        freq = np.sort(np.r_[self.band, rng.uniform(*self.band, self.frequencies - 2)])
        response = self.system(freq) * (1 + complex_noise(len(freq), self.noise, rng))
        bad = rng.choice(len(freq), self.bad_samples, replace=False)
        response[bad] += rms(response) * np.exp(2j * np.pi * rng.random(len(bad)))
        dense = np.linspace(*self.band, 800)
        return freq, response, dense, self.system(dense)


def line(freq: np.ndarray, sections: dict[float, float], loss: float, load: float = 50) -> np.ndarray:
    """Reflection of lossy sections, each an impedance with its delay, listed from the load to the port."""
    impedance = np.full(len(freq), load, complex)
    for own, delay in sections.items():
        turn = np.tanh(delay * (2j * np.pi * freq + loss * np.sqrt(1j * freq)))
        impedance = own * (impedance + own * turn) / (own + impedance * turn)
    return (impedance - 50) / (impedance + 50)


def pipe(freq: np.ndarray, round_trip: float, loss: float, end: float) -> np.ndarray:
    """Input impedance of a pipe whose far end reflects by the factor `end`."""
    echo = end * np.exp(-2j * np.pi * freq * round_trip - loss * np.sqrt(1j * freq))
    return (1 + echo) / (1 - echo)


def arrivals(freq: np.ndarray, gains: dict[float, float], corner: float) -> np.ndarray:
    """A gain at each delay. The first arrival has passed a low-pass filter."""
    first, *others = (gain * np.exp(-2j * np.pi * freq * delay) for delay, gain in gains.items())
    return first / (1 + 1j * freq / corner) + sum(others)


def diffusion(freq: np.ndarray) -> np.ndarray:
    """An electrode: a depressed arc in series with finite diffusion."""
    root = np.sqrt(1j * freq / 30)
    return 0.2 + 1 / (1 + (1j * freq / 400) ** 0.8) + np.tanh(root) / root


def rod(freq: np.ndarray) -> np.ndarray:
    """Transmission along a rod with viscous damping: a delay, then a resonance at each odd quarter wave."""
    return 1 / np.cosh(2j * np.pi * freq * 4e-4 / np.sqrt(1 + 6e-6j * freq) + 0.08)


def etalon(freq: np.ndarray) -> np.ndarray:
    """Light through two mirrors, in a band far from DC."""
    one_way = np.exp(-2j * np.pi * freq * 11e-12)
    return 0.45 * one_way / (1 - 0.55 * one_way**2)


def beam(freq: np.ndarray) -> np.ndarray:
    """Mobility at the tip of a cantilever with structural damping, whose modes spread out as they rise."""
    x = np.sqrt(freq / 4) / (1 + 0.04j) ** 0.25
    return 1j * freq * (np.sin(x) - np.cos(x) * np.tanh(x)) / (x**3 * (1 / np.cosh(x) + np.cos(x)))


STEPS: dict[float, float] = {47: 0.21e-9, 55: 0.17e-9, 27: 0.14e-9, 54: 0.17e-9, 46: 0.21e-9}
OTHER_STEPS: dict[float, float] = {62: 0.4e-9, 35: 0.25e-9, 71: 0.3e-9, 44: 0.55e-9}
TUNING = {
    "stepped line": HardCase(partial(line, sections=STEPS, loss=2e3), (1e7, 1e10), 40, 0),
    "open pipe": HardCase(partial(pipe, round_trip=2.3e-3, loss=8e-3, end=-1), (50, 4000), 40, 0.01),
    "echo, one bad sample": HardCase(
        partial(arrivals, gains={5e-9: 1, 31e-9: 0.3}, corner=4e8), (1e6, 1e9), 120, 0.005, 1
    ),
    "smooth, 700 points": HardCase(partial(line, sections=STEPS, loss=2e3), (1e7, 6e9), 700, 0.0005),
    "another stepped line": HardCase(partial(line, sections=OTHER_STEPS, loss=4e3, load=40), (5e7, 6e9), 45, 0.001),
    "closed pipe": HardCase(partial(pipe, round_trip=5.1e-3, loss=1.2e-2, end=0.9), (20, 1500), 36, 0.02),
    "rod": HardCase(rod, (100, 9000), 40, 0.005),
    "etalon": HardCase(etalon, (193.0e12, 193.3e12), 40, 0.01),
    "two echoes, two bad samples": HardCase(
        partial(arrivals, gains={1e-3: 1, 9e-3: -0.4, 23e-3: 0.2}, corner=900), (20, 2000), 90, 0.01, 2
    ),
    "diffusion, 500 points": HardCase(diffusion, (1, 3000), 500, 0.0002),
}
TAPER: dict[float, float] = {90: 0.3e-9, 78: 0.35e-9, 68: 0.2e-9, 30: 0.1e-9, 58: 0.4e-9, 52: 0.3e-9}
SET_ASIDE = {
    "tapered line": HardCase(partial(line, sections=TAPER, loss=6e3, load=100), (2e7, 5e9), 42, 0.002),
    "short open pipe": HardCase(partial(pipe, round_trip=0.9e-3, loss=6e-3, end=-0.85), (100, 8000), 34, 0.015),
    "long closed pipe": HardCase(partial(pipe, round_trip=11e-3, loss=1e-2, end=0.75), (10, 1200), 60, 0.005),
    "beam": HardCase(beam, (5, 2000), 50, 0.01),
    "late echo, three bad samples": HardCase(
        partial(arrivals, gains={2e-6: 0.8, 47e-6: -0.25}, corner=3e5), (1e3, 1e6), 150, 0.02, 3
    ),
    "smooth, 400 points": HardCase(partial(line, sections=TAPER, loss=1e4, load=20), (1e7, 3e9), 400, 0.001),
}
