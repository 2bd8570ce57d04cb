# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Bases
#
# **Goals.** See why delays alone describe slow dynamics badly; build Takenaka-Malmquist (TM) functions; check that
# they are orthonormal and complete; and learn which formula for them to trust.
#
# **Prerequisites:** [Start here](00_start_here.ipynb). **Duration:** 30 minutes.

# %% tags=["parameters"]
trials = 400
seed = 0
out = None  # a folder to save figures and tables in

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import signal, special

import firtm_core as ft
from firtm_core.course.explorers import explore, move_a_pole
from firtm_core.course.lesson import Lesson, table
from firtm_core.theory.coherence import residue_formula

lesson = Lesson(trials, seed, out)

# %% [markdown]
# ## Why FIR needs many taps
#
# A finite impulse response (FIR) model lists the impulse response one sample, or *tap*, at a time. A pole $p$ near
# the unit circle rings for long, so the list is long.
#
# We measure size by the $H_2$ norm: the root of the impulse response's energy. The first $n$ samples of
# $1, p, p^2, \dots$ leave out a fraction $|p|^n$ of it, so a 1% model takes $\log 0.01 / \log |p|$ taps.

# %%
rows = []
for pole in (0.5, 0.9, 0.99, 0.999):
    response = signal.lfilter([1], [1, -pole], signal.unit_impulse(40_000))
    left_out = np.sqrt(np.cumsum(response[::-1] ** 2)[::-1]) / np.linalg.norm(response)
    rows.append({"pole": pole, "taps for 1%": int(np.argmax(left_out < 0.01))})
    assert rows[-1]["taps for 1%"] == np.ceil(np.log(0.01) / np.log(pole))
table(rows)

# %% [markdown]
# ## TM functions
#
# The cure is to build the pole into the basis. Start from $1/(z - \xi_1)$, scaled to norm 1. To add a second pole,
# first pass through an *all-pass* filter made from the first. That keeps every gain and only turns the phase, just
# enough to make the new function orthogonal to the old one:
#
# $$\psi_l(z) = \frac{\sqrt{1 - |\xi_l|^2}}{z - \xi_l} \prod_{j < l} \frac{1 - \bar\xi_j z}{z - \xi_j}.$$
#
# Here is that formula, beside the library's version.

# %%
poles = [0.9, 0.5, -0.3, 0.9]
omega = np.linspace(0, np.pi, 200)
z, all_pass, by_hand = np.exp(1j * omega), 1, []
for pole in poles:
    by_hand.append(np.sqrt(1 - pole**2) / (z - pole) * all_pass)
    all_pass = all_pass * (1 - pole * z) / (z - pole)

dictionary = ft.Dictionary(poles=poles)
assert np.allclose(dictionary.matrix(omega), np.transpose(by_hand))

figure, ax = plt.subplots()
ax.plot(dictionary.impulse_responses(50), marker=".", label=[rf"$\psi_{k + 1}$, pole {p}" for k, p in enumerate(poles)])
ax.set(xlabel="time (samples)", ylabel="impulse response")
ax.legend()
lesson.save("tm_functions", figure)

# %% [markdown]
# ## Orthonormality
#
# The inner product of two systems is the sum of the products of their impulse responses. By Parseval's theorem it is
# also the mean of $F \bar G$ round the unit circle. Both ways must give the identity matrix.

# %%
in_time = dictionary.impulse_responses(600)
on_circle = dictionary.matrix(2 * np.pi * np.arange(1024) / 1024)
assert np.allclose(in_time.T @ in_time, np.eye(4), atol=1e-12)
assert np.allclose(on_circle.conj().T @ on_circle / 1024, np.eye(4), atol=1e-12)

# %% [markdown]
# ## Special cases
#
# With every pole at zero, the TM functions are the delays $z^{-1}, z^{-2}, \dots$ With one real pole repeated, they
# are the **Laguerre** functions, whose impulse responses hold Jacobi polynomials.

# %%
assert np.array_equal(ft.Dictionary(poles=[0, 0, 0]).impulse_responses(5), np.eye(5, 3, k=-1))

a, k, d = 0.8, 3, np.arange(3, 40)
closed_form = np.sqrt(1 - a**2) * a ** (d - k) * special.eval_jacobi(k, d - k, 0, 1 - 2 * a**2)
assert np.allclose(ft.Dictionary(poles=[a] * 4).impulse_responses(41)[d + 1, k], closed_form)

# %% [markdown]
# A resonance needs a complex pole, which would make $\psi_l$ complex in time. So the library takes a conjugate pair
# together, and returns two real functions with the same span. A repeated pair gives the **Kautz** functions. They are
# fixed only up to a rotation within each pair, as we check against their usual form.

# %%
pole = 0.9 * np.exp(0.6j)
b, c = 2 * pole.real / (1 + abs(pole) ** 2), -(abs(pole) ** 2)
denominator, impulse = [1, b * (c - 1), -c], signal.unit_impulse(600)
numerators = np.sqrt(1 - c**2) * np.array([[0, 1, -b], [0, 0, np.sqrt(1 - b**2)]])
kautz = np.array([signal.lfilter(numerator, denominator, impulse) for numerator in numerators])

rotation = kautz @ ft.Dictionary(poles=[pole, pole.conjugate()]).impulse_responses(600)
assert np.allclose(rotation @ rotation.T, np.eye(2))

# %% [markdown]
# ### Explorer: move a pole
#
# The radius sets how long the functions last, and the angle how fast they swing. In a running notebook, sliders
# follow the picture.

# %%
move_a_pole()
plt.show()

# %% tags=["explorer", "nbval-ignore-output"]
explore(move_a_pole)

# %% [markdown]
# ## Completeness
#
# Can enough TM functions describe *any* stable, strictly proper system? Only if the poles do not rush to the circle:
# the condition is $\sum_l (1 - |\xi_l|) = \infty$. Let us try to build the plain delay $z^{-1}$. What $n$ functions
# miss of it is exactly $\prod_{l \le n} |\xi_l|$, which vanishes under just that condition.

# %%
count = np.arange(1, 31)
families = {"0.7 throughout": 0.7 + 0 * count, "1 - 1/(l + 1)": 1 - 1 / (count + 1), "1 - 1/2^l": 1 - 0.5**count}
figure, ax = plt.subplots()
for (name, family), marker in zip(families.items(), "os^", strict=True):
    coefficients = ft.Dictionary(poles=family).impulse_responses(2)[1]  # the inner products with 1/z
    missed = np.sqrt(1 - np.cumsum(coefficients**2))
    assert np.allclose(missed, np.cumprod(family), atol=1e-9)
    ax.semilogy(count, missed, marker=marker, label=f"poles {name}")
ax.set(xlabel="TM functions used", ylabel="$H_2$ error")
ax.legend()
lesson.save("completeness", figure)

# %% [markdown]
# No TM function responds at time 0, so a constant is out of reach for any poles. The first FIR tap supplies it.
#
# ## Theorem 2 and its digits
#
# For distinct poles, partial fractions give sample $d \ge 1$ of $\psi_l$ in closed form. This is the paper's Theorem
# 2:
#
# $$a_{dl} = \sqrt{1 - |\xi_l|^2} \sum_{i \le l} \xi_i^{\,d-1} \frac{\prod_{j < l} (1 - \bar\xi_j \xi_i)}{\prod_{j \le l,\, j \ne i} (\xi_i - \xi_j)}.$$
#
# It is correct. But close poles make the denominators tiny, so huge terms must cancel to leave a number that cannot
# exceed 1. The library instead runs the chain of all-pass filters, a recursion that never amplifies an error.

# %% tags=["nbval-ignore-output"]
poles = np.random.default_rng(0).uniform(0, 1, 50)
recursion = ft.Dictionary(poles=poles).impulse_responses(100)
difference = np.abs(residue_formula(poles, 100) - recursion).max(axis=0)
assert difference[:3].max() < 1e-12 and difference[-1] > 1e6
assert np.abs(recursion).max() <= 1

figure, ax = plt.subplots()
ax.semilogy(np.arange(1, 51), np.maximum(difference, 1e-17), "o")
ax.axhline(1, color="black", linestyle="--", label="no true value is larger")
ax.set(xlabel="function number $l$ (random poles between 0 and 1)", ylabel="error of the residue formula")
ax.legend()
lesson.save("residue_formula", figure)
print(f"At l = 50 the formula is off by about 1e{np.log10(difference[-1]):.0f}.")

# %% [markdown]
# ## Takeaways
#
# - Taps suit echoes and fast dynamics. TM functions suit slow dynamics, if you know the poles.
# - Each family is orthonormal. Laguerre and Kautz functions are TM functions with repeated poles.
# - Compute impulse responses by recursion, not by residues.
#
# ## Exercises
#
# **1.** Expand $1/(z - 0.9)$ in Laguerre functions with pole 0.8. By what factor do the coefficients shrink? Compare
# with the 0.9 of the taps.

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
target = ft.modal_system([0.9], [1]).impulse_response(600)
coefficients = target @ ft.Dictionary(poles=[0.8] * 8).impulse_responses(600)
# The factor is (p - a) / (1 - a p), about 0.36: a rough pole is already far better than none.
assert np.allclose(coefficients[1:] / coefficients[:-1], (0.9 - 0.8) / (1 - 0.8 * 0.9))

# %% [markdown]
# **2.** What do poles at zero do when they *follow* a pole at 0.8? The paper pads its dictionaries this way.

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
padded = ft.Dictionary(poles=[0.8, 0, 0, 0]).impulse_responses(30)
# They are delayed copies of one all-pass response. Each is a few taps plus a multiple of the first function.
assert np.allclose(padded[1:, 2], padded[:-1, 1])
assert np.allclose(padded[5:, 3] / padded[5:, 0], padded[5, 3] / padded[5, 0])
