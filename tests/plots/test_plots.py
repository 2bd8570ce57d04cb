import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

import firtm_core as ft
from firtm_core.frequency import Analog
from firtm_core.plots import models


def test_bode_draws_the_model_and_the_data():
    freq = np.geomspace(1, 1e4, 30)
    magnitude, phase = models.bode(ft.identify(freq, 1 / (1 + 1j * freq / 100), analog=True))
    assert magnitude.get_xscale() == "log" and len(magnitude.lines) == len(phase.lines) == 2
    for gain, angle in zip(magnitude.lines, phase.lines, strict=True):
        assert_allclose(gain.get_ydata(), -10 * np.log10(1 + (gain.get_xdata() / 100) ** 2), atol=1e-6)
        assert_allclose(angle.get_ydata(), -np.degrees(np.arctan(angle.get_xdata() / 100)), atol=1e-6)


def test_analog_impulse_response_is_the_exponential():
    freq = np.geomspace(0.1, 100, 10)
    time, values = models.impulse(ft.identify(freq, 3 / (2j * np.pi * freq + 7), analog=True)).lines[0].get_data()
    assert_allclose(values, 3 * np.exp(-7 * time), atol=1e-8)


def test_pole_zero_marks():
    zeros, poles = models.pole_zero(ft.modal_system([0.5], [1], taps={0: 1})).lines
    assert_allclose([zeros.get_xdata(), poles.get_xdata()], [[-0.5], [0.5]])


@pytest.mark.parametrize(
    "model",
    [
        ft.modal_system(taps={0: 0}),
        ft.modal_system([0.9999], [1], taps={900: 1}),
        ft.Model(ft.Dictionary(1), [1], axis=Analog(1), delay=1),
        ft.Model(ft.Dictionary(1, [0.9999, -0.9999]), [1, 1, 1], axis=Analog(1)),
    ],
    ids=["zero", "long", "pure delay", "stiff"],
)
def test_any_model_renders_with_labels_and_a_literal_title(model):
    figure = ft.plot_model(model, title=r"$\not{maths$")
    figure.savefig(io.BytesIO())
    assert len(figure.axes) == 5 and all(ax.get_ylabel() for ax in figure.axes)
