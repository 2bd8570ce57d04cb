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
# # Example 1: a system of two poles
#
# **The question.** The system needs only TM functions. What do we lose by offering it taps as well?
#
# **Goals.** Write a rational function in a TM basis, reproduce Table 2, and find out why trials fail.
#
# **Prerequisites:** [l1 recovery](05_l1_recovery.ipynb). **Duration:** 10 minutes.

# %% tags=["parameters"]
trials = 400
seed = 0
out = None  # a folder to save figures and tables in
checkpoint = None  # a folder to keep finished trials in
workers = 1

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import signal

import firtm_core as ft
from firtm_core.course.lesson import Lesson, rate_may_be
from firtm_core.paper import cases
from firtm_core.plots.experiments import error_histograms, one_trial

lesson = Lesson(trials, seed, out, checkpoint, workers)

# %% [markdown]
# ## The system
#
# It has one very fast pole and one slow one:
#
# $$H(z) = \frac{1}{z - 0.01} + \frac{1}{2z - \sqrt3}.$$
#
# The paper also prints it as a ratio of polynomials. Those are rounded, by enough to matter beside the errors in
# Table 2, so we use the fractions.

# %%
system = cases.TWO_POLES
printed = signal.lfilter([0, 1.5, -0.871], [1, -0.876, 0.00866], signal.unit_impulse(500))
rounding = np.linalg.norm(printed - system.impulse_response(500))
assert 1e-4 < rounding < 2e-4
print(f"H2 distance between the two forms: {rounding:.1e}")

# %% [markdown]
# ## One trial
#
# The dictionary's first two poles are the true ones, so $H$ is a mix of just $\psi_1$ and $\psi_2$. The other poles
# are zero. The paper calls a dictionary with both taps and TM functions *two-ortho*.

# %% tags=["nbval-ignore-output"]
both, tm_only = cases.table(2)
trial = both.experiment().draw(seed, index=0)
A = ft.stack_parts(trial.dictionary.matrix(trial.omega))
b = ft.stack_parts(system(trial.omega))
x = ft.basis_pursuit(A, b, method="paper").x

print(f"{A.shape[0]} equations, {A.shape[1]} unknowns, H2 error {ft.Model(trial.dictionary, x).h2_error(system):.2g}")
one_trial(trial, x)
plt.show()

# %% [markdown]
# A pole at 0.01 is almost a plain delay, so the solver may well use the tap $z^{-1}$ in place of $\psi_1$. The $H_2$
# error does not mind which.
#
# ## The full experiment

# %%
results = lesson.run([both, tm_only])
for case, found in results.items():
    assert rate_may_be(found.recovered(case.threshold), 0.88, 0.95)
error_histograms(results)
plt.show()

# %% [markdown]
# ## Beside the paper

# %% tags=["nbval-ignore-output"]
lesson.compare(results)

# %% [markdown]
# The two dictionaries do about equally well, as the paper says.
#
# ## Why trials fail
#
# The slow mode is a narrow peak at $\omega = 0$. If no sample comes near it, a few taps explain the data more cheaply
# than the mode does.

# %%
lowest = np.array([both.experiment().draw(seed, index).omega[0] for index in range(trials)])
errors = results[both].error
assert rate_may_be(errors[lowest < 0.25] < 0.01, low=0.98)

figure, ax = plt.subplots()
ax.semilogy(lowest, errors, ".")
ax.set(xlabel="lowest frequency sampled (rad/sample)", ylabel="$H_2$ error")
lesson.save("example_1_failures", figure)

# %% [markdown]
# ## Takeaways
#
# - Spare taps cost almost nothing.
# - Most large errors come from having no sample where the slow mode lives.
#
# ## Exercises
#
# **1.** Compute the $H_2$ norm of the slow mode. Compare it with the largest errors above.

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
# It is 0.5 / sqrt(1 - 3/4) = 1. The worst trials have lost nearly the whole mode.
assert np.isclose(ft.modal_system([cases.SLOW_POLE], [0.5]).h2_norm(), 1)

# %% [markdown]
# **2.** Move each trial's lowest frequency to 0.1. What happens to the failures?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
errors = []
for index in range(50):
    omega = np.append(0.1, both.experiment().draw(seed, index).omega[1:])
    x = ft.basis_pursuit(ft.stack_parts(trial.dictionary.matrix(omega)), ft.stack_parts(system(omega))).x
    errors.append(ft.Model(trial.dictionary, x).h2_error(system))
# They all but vanish. If you know where the dynamics are, sample there.
assert rate_may_be(np.array(errors) < both.threshold, low=0.98)
