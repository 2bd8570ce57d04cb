"""A transfer function written in a dictionary."""

from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import display, state_space, tm
from .bases import Dictionary, h2_distance, split_in_time
from .checks import MAX_MATRIX_ENTRIES, finite_vector, numeric_array, positive_number, require, whole_number
from .frequency import Analog, Discrete, FrequencyResponse

BLOCK_ENTRIES = 1_000_000  # responses are evaluated in blocks, so that memory does not grow with the request


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A real, stable transfer function: a sum of FIR taps and TM functions. Call it for its response.

    `identify` returns one. Build one yourself from a dictionary and coefficients to use as a known system.

    Attributes
    ----------
    dictionary : Dictionary
    coefficients : ndarray
        One real number for each column of the dictionary.
    axis : Discrete or Analog
        The map from frequency to the unit circle: ``axis.fs`` for a discrete-time model, ``axis.centre`` otherwise.
    delay : float
        Transport delay of an analog model, in seconds. A discrete model holds its delays in the dictionary.
    validation_error : float or None
        Estimated relative error on unseen frequencies within the band of the data.
    noise : float or None
        Standard deviation of one complex sample, as given or as estimated.
    data : FrequencyResponse or None
        The samples that were fitted.

    Examples
    --------
    >>> model = Model(Dictionary(n_fir=3, poles=[0.6]), [0, 0, 2, 1])
    >>> model.order
    3
    >>> model.impulse_response(4).round(3)
    array([0.   , 0.8  , 2.48 , 0.288])
    """

    dictionary: Dictionary
    coefficients: np.ndarray
    _: KW_ONLY
    axis: Discrete | Analog = field(default_factory=Discrete)
    delay: float = 0.0
    validation_error: float | None = None
    noise: float | None = None
    data: FrequencyResponse | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.dictionary, Dictionary):
            raise ValueError(f"dictionary must be a Dictionary, not {type(self.dictionary).__name__}.")
        coefficients = self.dictionary.checked(self.coefficients).copy()
        if positive_number("delay", self.delay, or_zero=True) and not self.analog:
            raise ValueError("delay is for analog models; delay a discrete one with taps or with poles at zero.")
        coefficients.flags.writeable = False
        object.__setattr__(self, "coefficients", coefficients)

    @property
    def analog(self) -> bool:
        """Whether the model is continuous-time."""
        return isinstance(self.axis, Analog)

    @property
    def poles(self) -> np.ndarray:
        """The poles of the TM functions, in the z-plane, or in the s-plane (rad/s) for an analog model."""
        return self.axis.from_circle(self.dictionary.poles)

    @property
    def order(self) -> int:
        """The degree of the common denominator of the terms in use.

        That is the McMillan degree, unless the coefficients happen to cancel a pole.
        """
        taps, poles, _ = self._terms_in_use()
        return int(np.count_nonzero(poles) + max(len(taps) - 1, np.sum(poles == 0)))

    def __call__(self, freq: ArrayLike) -> np.ndarray:
        """Return the complex response at `freq`, in the units of the fit and with the shape of `freq`."""
        shaped = numeric_array("freq", freq)
        flat = finite_vector("freq", shaped.ravel())
        taps, poles, weights = self._terms_in_use()
        delays = np.flatnonzero(taps)
        response = np.empty(len(flat), complex)
        size = max(1, BLOCK_ENTRIES // (1 + len(delays) + len(poles)))
        for start in range(0, len(flat), size):
            omega = self.axis.angle(flat[start : start + size])
            echoes = np.exp(-1j * np.outer(omega, delays)) @ taps[delays]
            response[start : start + size] = echoes + tm.responses(poles, np.exp(1j * omega)) @ weights
        if self.delay:
            response *= np.exp(-2j * np.pi * flat * self.delay)
        return response.reshape(shaped.shape)[()]

    def impulse_response(self, length: int) -> np.ndarray:
        """Return the first `length` samples of a discrete model's impulse response."""
        if self.analog:
            raise ValueError("An analog model has no samples; use scipy.signal.impulse(model.to_scipy()).")
        length = whole_number("length", length, high=MAX_MATRIX_ENTRIES)
        return split_in_time(self.dictionary, self.coefficients, max(length, self.dictionary.n_fir, 1))[0][:length]

    def h2_error(self, other: "Model") -> float:
        """Return the H2 norm of the difference from another discrete model, with no truncation."""
        if not isinstance(other, Model) or self.analog or other.analog or self.axis != other.axis:
            raise ValueError("The H2 norm is computed for discrete Models of equal fs; compare responses instead.")
        return float(h2_distance(self.dictionary, self.coefficients, other.dictionary, other.coefficients))

    def h2_norm(self) -> float:
        """Return the H2 norm of a discrete model: the root of its impulse response's energy."""
        return self.h2_error(Model(Dictionary(n_fir=1), np.zeros(1), axis=self.axis))

    def pruned(self, threshold: float) -> "Model":
        """Return a copy with each coefficient of size `threshold` or less set to zero. It has not been validated."""
        keep = np.abs(self.coefficients) > positive_number("threshold", threshold, or_zero=True)
        return replace(self, coefficients=self.coefficients * keep, validation_error=None)

    def to_scipy(self, *, ignore_delay: bool = False) -> Any:
        """Return a `scipy.signal.StateSpace`.

        Simulating with it is accurate at any order. SciPy's own frequency-response functions first turn a state space
        into polynomials, which loses the accuracy; give those `to_zpk()`.
        """
        from scipy import signal

        return signal.StateSpace(*self._state_space(ignore_delay), **self._sample_time())

    def to_control(self, *, ignore_delay: bool = False) -> Any:
        """Return a python-control `StateSpace`. Needs the `control` extra."""
        return require("control", "control").ss(*self._state_space(ignore_delay), **self._sample_time())

    def to_zpk(self, *, ignore_delay: bool = False) -> Any:
        """Return a `scipy.signal.ZerosPolesGain`, after checking that it has the model's response."""
        from scipy import signal

        self._refuse_delay(ignore_delay)
        zeros, poles = self.zeros_and_poles()
        angles = np.concatenate([np.linspace(0.01, 3.13, 257), np.abs(np.angle(self.dictionary.poles)) * 0.999 + 1e-9])
        if isinstance(self.axis, Analog):
            freq = self.axis.centre * np.tan(angles / 2)
            points = 2j * np.pi * freq[:, None]
        else:
            freq, points = angles * self.axis.fs / (2 * np.pi), np.exp(1j * angles)[:, None]
        wanted = replace(self, delay=0.0)(freq)
        peak = np.argmax(np.abs(wanted))
        with np.errstate(all="ignore"):  # overflow fails the check below
            shape = np.prod(points - zeros, axis=1) / np.prod(points - poles, axis=1)
            gain = (wanted[peak] / shape[peak]).real
            accurate = np.abs(gain * shape - wanted).max() <= 1e-6 * np.abs(wanted[peak])
        if not accurate:
            raise ValueError("Zeros, poles and a gain cannot hold this model accurately in floats; use to_scipy().")
        return signal.ZerosPolesGain(zeros, poles, gain, **self._sample_time())

    def __repr__(self) -> str:
        return display.as_text(self._summary())

    def _repr_html_(self) -> str:
        return display.as_html(self._summary())

    def _summary(self) -> display.Summary:
        return display.summarise(
            *self._terms_in_use(), self.axis, self.delay, self.order, self.validation_error, self.noise
        )

    def _terms_in_use(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The taps, TM poles and TM coefficients, each cut after its last non-zero term; a pair stays whole."""
        taps, weights = np.split(self.coefficients, [self.dictionary.n_fir])
        count = len(np.trim_zeros(weights, "b"))
        count += int(np.count_nonzero(self.dictionary.poles[:count].imag)) % 2
        return np.trim_zeros(taps, "b"), self.dictionary.poles[:count], weights[:count]

    def zeros_and_poles(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the zeros and all the poles, those of the taps included, in the z-plane or the s-plane."""
        taps, poles, weights = self._terms_in_use()
        zeros = state_space.zeros(state_space.realise(taps, poles, weights))
        poles = np.concatenate([np.zeros(max(len(taps) - 1, 0)), poles])
        if isinstance(self.axis, Analog):  # z = infinity is a finite s, and z = -1 is not
            at_infinity = np.full(max(len(poles) - len(zeros), 0), 2 * np.pi * self.axis.centre)
            zeros = np.concatenate([self.axis.from_circle(zeros[np.abs(zeros + 1) > 1e-12]), at_infinity])
        return zeros, self.axis.from_circle(poles)

    def _state_space(self, ignore_delay: bool) -> state_space.StateSpace:
        self._refuse_delay(ignore_delay)
        system = state_space.realise(*self._terms_in_use())
        if isinstance(self.axis, Analog):
            return state_space.to_continuous(system, 2 * np.pi * self.axis.centre)
        return system

    def _sample_time(self) -> dict[str, float]:
        """As in SciPy, the default fs of 2 pi means rad/sample, and so a time step of 1."""
        if isinstance(self.axis, Analog):
            return {}
        return {"dt": 1.0 if self.axis == Discrete() else 1 / self.axis.fs}

    def _refuse_delay(self, ignore_delay: bool) -> None:
        if self.delay and not ignore_delay:
            raise ValueError(
                f"No rational form holds the model's transport delay of {self.delay:.6g} s. "
                "Pass ignore_delay=True for the rest of the model, and apply model.delay yourself."
            )
