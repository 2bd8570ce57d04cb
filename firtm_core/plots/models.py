"""Views of one model. Each takes the axes to draw on."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.linalg import expm

from ..frequency import Analog, Discrete
from ..model import Model
from .style import BLUE, GREY, ORANGE, STYLE

MAX_ZEROS = 500  # finding more takes too long for a plot
MAX_STEMS = 600
STEPS_PER_OCTAVE = 200


def plot_model(model: Model, *, title: str = "") -> Figure:
    """Draw a Bode plot with the fitted data, the poles and zeros, the impulse response and the coefficients.

    For one of these on your own axes, use `bode`, `pole_zero`, `impulse` or `coefficients` in
    `firtm_core.plots.models`.
    """
    with plt.rc_context(STYLE):
        figure, axes = plt.subplot_mosaic("mmm;ppp;zic", figsize=(10, 7.5), height_ratios=[1, 0.8, 1.2])
        bode(model, ax=(axes["m"], axes["p"]))
        pole_zero(model, ax=axes["z"])
        impulse(model, ax=axes["i"])
        coefficients(model, ax=axes["c"])
        if title:
            figure.suptitle(title, parse_math=False, usetex=False)
    return figure


def bode(model: Model, *, ax: tuple[Axes, Axes] | None = None) -> tuple[Axes, Axes]:
    """Magnitude and phase, on a pair of axes."""
    magnitude, phase = plt.subplots(2, sharex=True)[1] if ax is None else ax
    freq, logarithmic = _frequencies(model)
    response = model(freq)
    angle = np.unwrap(np.angle(response))
    magnitude.plot(freq, _decibels(response), color=BLUE, label="model", zorder=3, linewidth=1.2)
    phase.plot(freq, np.degrees(angle), color=BLUE, zorder=3, linewidth=1.2)
    if (data := model.data) is not None:
        turn = np.interp(data.freq, freq, angle)  # each sample is drawn on the model's own turn of the phase
        size = 5 if len(data.freq) < 200 else 2
        magnitude.plot(data.freq, _decibels(data.response), "o", label="data", color=ORANGE, markersize=size)
        phase.plot(
            data.freq,
            np.degrees(turn + np.angle(data.response * np.exp(-1j * turn))),
            "o",
            color=ORANGE,
            markersize=size,
        )
    for axes in (magnitude, phase):
        axes.set_xscale("log" if logarithmic else "linear")
    unit = "rad/sample" if model.axis == Discrete() else "Hz"
    magnitude.set(ylabel="magnitude (dB)")
    phase.set(xlabel=f"frequency ({unit})", ylabel="phase (degrees)")
    magnitude.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
    return magnitude, phase


def pole_zero(model: Model, *, ax: Axes | None = None) -> Axes:
    """Poles and zeros; in the z-plane, zeros beyond radius 2 are out of view."""
    ax = ax or plt.subplots()[1]
    zeros, poles = model.zeros_and_poles() if model.order <= MAX_ZEROS else (np.empty(0), model.poles)
    label = "zeros" if model.order <= MAX_ZEROS else "zeros (too many)"
    ax.plot(zeros.real, zeros.imag, "o", color=ORANGE, markerfacecolor="none", label=label)
    ax.plot(poles.real, poles.imag, "x", color=BLUE, markersize=7, label="poles")
    if isinstance(model.axis, Analog):
        sizes = np.abs(poles) if poles.size else np.array([2 * np.pi * model.axis.centre])
        ax.axvline(0, color=GREY, linewidth=0.8)
        if sizes.max() > 100 * sizes.min():
            low, high = np.floor(np.log10([sizes.min(), sizes.max()]))
            ticks = 10 ** np.array([np.floor((low + high) / 2), high])
            for set_scale, axis in ((ax.set_xscale, ax.xaxis), (ax.set_yscale, ax.yaxis)):
                set_scale("symlog", linthresh=10**low)
                axis.set_ticks([*-ticks, 0, *ticks])
            ax.tick_params(labelsize="x-small")
        ax.set(xlim=(-3 * sizes.max(), 3 * sizes.max()), ylim=(-3 * sizes.max(), 3 * sizes.max()))
        ax.set(xlabel="Re s (rad/s)", ylabel="Im s (rad/s)")
    else:
        ax.add_patch(plt.Circle((0, 0), 1, fill=False, color=GREY, linewidth=0.8))
        reach = 1.1 * np.abs(zeros[np.abs(zeros) < 2]).max(initial=1)
        ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="Re z", ylabel="Im z")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
    return ax


def impulse(model: Model, *, ax: Axes | None = None) -> Axes:
    """The impulse response; for an analog model, without the Dirac impulse of its direct term."""
    ax = ax or plt.subplots()[1]
    if model.analog:
        time, values = _analog_impulse(model)
        ax.semilogx(time, values, color=BLUE, linewidth=1)
        ax.set(xlabel="time after the delay (s)" if model.delay else "time (s)", ylabel="impulse response")
    else:
        settling = 4 / (1 - np.abs(model.poles).max(initial=0))
        length = int(max(1.2 * model.order + 5, min(len(model.poles) + settling, 5000)))
        _stems(ax, np.arange(length), model.impulse_response(length), BLUE, "")
        ax.set(xlabel="time (samples)", ylabel="impulse response")
    return ax


def coefficients(model: Model, *, ax: Axes | None = None) -> Axes:
    """The coefficients by column of the dictionary: FIR, then TM."""
    ax = ax or plt.subplots()[1]
    columns = np.flatnonzero(model.coefficients)
    is_tap = columns < model.dictionary.n_fir
    for part, colour, label in ((columns[is_tap], BLUE, "FIR"), (columns[~is_tap], ORANGE, "TM")):
        _stems(ax, part, model.coefficients[part], colour, label)
    margin = 0.5 + 0.03 * len(model.dictionary)
    ax.set(xlabel="column of the dictionary", ylabel="coefficient", xlim=(-margin, len(model.dictionary) - 1 + margin))
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
    return ax


def _analog_impulse(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """Step through time evenly within each octave, from the fastest pole's time scale to the slowest one's."""
    system = model.to_scipy(ignore_delay=True)
    if not system.A.size:
        return np.ones(1), np.zeros(1)
    rates = np.abs(np.linalg.eigvals(system.A))
    now, times, values = 0.1 / rates.max(), [], []
    state = expm(system.A * now) @ system.B
    while now < 50 / rates.min():
        step = now / STEPS_PER_OCTAVE
        advance = expm(system.A * step)
        for _ in range(STEPS_PER_OCTAVE):
            now, state = now + step, advance @ state
            times.append(now)
            values.append((system.C @ state).item())
    return np.array(times), np.array(values)


def _stems(ax: Axes, positions: np.ndarray, values: np.ndarray, colour: str, label: str) -> None:
    if len(values) <= MAX_STEMS:
        ax.vlines(positions, 0, values, color=colour, linewidth=1)
    ax.plot(positions, values, "o" if len(values) <= MAX_STEMS else "-", color=colour, markersize=3, label=label)


def _decibels(response: np.ndarray) -> np.ndarray:
    return 20 * np.log10(np.where(response == 0, np.nan, np.abs(response)))


def _frequencies(model: Model) -> tuple[np.ndarray, bool]:
    """A grid over the data's band, or over the whole axis; and whether it is logarithmic."""
    if model.data is not None and len(np.unique(model.data.freq)) > 2:
        band = model.data.freq
        if band[0] > 0 and np.median(band) < 0.1 * band[-1]:
            return np.geomspace(band[0], band[-1], 4000), True
        if model.analog or band[-1] < model.axis.fs / 4:  # type: ignore[union-attr]
            return np.linspace(band[0], band[-1], 4000), False
    if isinstance(model.axis, Analog):
        corners = np.append(np.abs(model.poles) / (2 * np.pi), model.axis.centre)
        return np.geomspace(corners.min() / 10, corners.max() * 10, 4000), True
    return np.linspace(0, model.axis.fs / 2, 4000), False
