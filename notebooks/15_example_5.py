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
# # Example 5: repeated poles
#
# **The question.** Repeated poles make a long, winding impulse response. Can the joint dictionary cope, with the slow
# pole known and with it guessed?
#
# **Goals.** Reproduce Figures 2 and 3 and Tables 6 and 7, and see where the paper's method ends.
#
# **Prerequisites:** [Example 4](14_example_4.ipynb). **Duration:** 15 minutes.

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
# $$H(z) = \frac{1}{(z - 0.1)^8} + \frac{(2 - \sqrt3 z)^4}{(2z - \sqrt3)^5}.$$
#
# The first term is a short burst, which suits taps. The second is exactly $\psi_5$ for five poles at $\sqrt3/2$. The
# paper counts three taps, but more than that are needed to reach its threshold of 0.001.

# %%
system = cases.REPEATED_POLES
burst = signal.lfilter([0] * 8 + [1], np.poly([0.1] * 8), signal.unit_impulse(120))
psi_5 = ft.Dictionary(poles=[cases.SLOW_POLE] * 5).impulse_responses(120)[:, 4]
assert np.allclose(system.impulse_response(120), burst + psi_5)

left_out = np.sqrt(np.cumsum(np.sort(burst**2)))
print("taps needed:", np.sum(left_out >= 0.001))
assert np.sum(left_out >= 0.001) > 3

figure, ax = plt.subplots(figsize=(8, 2.8))
ax.plot(burst, ".-", label="burst")
ax.plot(psi_5, label=r"$\psi_5$")
ax.set(xlabel="time (samples)", ylabel="impulse response")
ax.legend()
plt.show()

# %% [markdown]
# ## The slow pole known
#
# One trial first. The dictionary starts with the true slow pole, five times.

# %% tags=["nbval-ignore-output"]
known, taps_only = cases.table(6)
trial = known.experiment().draw(seed, index=0)
A = ft.stack_parts(trial.dictionary.matrix(trial.omega))
b = ft.stack_parts(system(trial.omega))
x = ft.basis_pursuit(A, b, method="paper").x

print(f"H2 error {ft.Model(trial.dictionary, x).h2_error(system):.2g}")
one_trial(trial, x)
plt.show()

# %% [markdown]
# The full experiment gives Figure 2 and Table 6. The joint dictionary's errors are mostly below 0.1. Taps alone never
# succeed.

# %%
results = lesson.run([known, taps_only])
assert rate_may_be(results[known].error < 0.1, low=0.9)
assert rate_may_be(results[known].recovered(known.threshold), 0.5, 0.6)
assert rate_may_be(results[taps_only].recovered(taps_only.threshold), high=0.001)
lesson.save("figure_2", error_histograms(results))

# %% tags=["nbval-ignore-output"]
lesson.compare(results)

# %% [markdown]
# ## The slow pole guessed
#
# Now we guess the pole, and repeat it seven times. This gives Figure 3 and Table 7, with a looser threshold of 0.005.
#
# The paper does not say how many measurements its FIR row had. We use 150, *inferred* from its mean error, so that
# row cannot confirm anything.

# %%
results = lesson.run(cases.table(7))
closest = cases.find(7, "pole 0.85")
assert (closest.threshold, cases.find(7, "FIR").measurements) == (0.005, 150)
assert rate_may_be(results[closest].recovered(closest.threshold), 0.1, 0.17)
lesson.save("figure_3", error_histograms(results))

# %% tags=["nbval-ignore-output"]
lesson.compare(results)

# %% [markdown]
# Even the closest guess seldom succeeds. The orders scatter widely, because one small coefficient late in the
# dictionary is enough to raise the order.
#
# ## Takeaways
#
# - With the slow pole known, the joint dictionary succeeds where hundreds of taps fail.
# - A repeated pole is far more sensitive to a wrong guess than a simple one.
# - Without the poles, the paper's method does not solve this example, as its authors say.
#
# ## Exercises
#
# **1.** How much of $\psi_5$ can seven Laguerre functions with pole 0.85 not represent? Compare with a simple mode.

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
guessed = ft.Dictionary(poles=[0.85] * 7).impulse_responses(800)
exact = ft.Dictionary(poles=[cases.SLOW_POLE] * 5).impulse_responses(800)
left = np.linalg.norm(exact - guessed @ (guessed.T @ exact), axis=0)
# About 0.008, against next to nothing for the simple mode. Taps have to make up the difference.
assert 0.005 < left[4] < 0.01 and left[0] < 1e-8

# %% [markdown]
# **2.** Check the inferred count. Do 120 or 180 measurements give the published mean error of Table 7's FIR row?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
others = ft.sweep(system, ft.Dictionary(500), [60, 90], trials=40, seed=0)
mean = others.groupby("n_frequencies").error.mean()
# No: they miss it on either side.
assert mean[90] + 0.08 < cases.find(7, "FIR").published["mean"] < mean[60] - 0.08
