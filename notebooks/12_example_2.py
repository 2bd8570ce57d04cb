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
# # Example 2: a system of three taps
#
# **The question.** The system needs only taps. What do we lose by offering it TM functions with arbitrary poles?
#
# **Goals.** Reproduce Table 3, and tell the solver's error from the method's.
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

import firtm_core as ft
from firtm_core.course.lesson import Lesson, rate_may_be, table
from firtm_core.paper import cases
from firtm_core.plots.experiments import error_histograms, one_trial

lesson = Lesson(trials, seed, out, checkpoint, workers)

# %% [markdown]
# ## One trial
#
# The system is $H(z) = z^{-3} + z^{-5} + 3z^{-8}$. Its terms are spread evenly over all frequencies, so every sample
# is informative. If all the poles were zero, the TM functions would merely repeat the taps; so the first three are
# drawn between 0 and 1, anew for each trial.

# %% tags=["nbval-ignore-output"]
both, taps_only = cases.table(3)
trial = both.experiment().draw(seed, index=0)
A = ft.stack_parts(trial.dictionary.matrix(trial.omega))
b = ft.stack_parts(cases.THREE_TAPS(trial.omega))
x = ft.basis_pursuit(A, b, method="paper").x

error = ft.Model(trial.dictionary, x).h2_error(cases.THREE_TAPS)
print(f"random poles {trial.dictionary.poles[:3].round(2)}, H2 error {error:.2g}")
one_trial(trial, x)
plt.show()

# %% [markdown]
# ## The full experiment

# %%
results = lesson.run([both, taps_only])
for case, found in results.items():
    assert rate_may_be(found.recovered(case.threshold), low=0.97)
error_histograms(results)
plt.show()

# %% [markdown]
# ## Beside the paper

# %% tags=["nbval-ignore-output"]
lesson.compare(results)

# %% [markdown]
# ## Whose error is it
#
# With exact samples a successful recovery has no error at all. What the table shows is the distance at which the
# solver stopped. The precise solver, on the same trials, confirms it.

# %% tags=["nbval-ignore-output"]
precise = lesson.run([both, taps_only], method="precise")
assert all(rate_may_be(found.error < 1e-6, low=0.98) for found in precise.values())
table(
    {
        "case": case.name,
        "median error, paper's solver": np.median(results[case].error),
        "precise": np.median(found.error),
    }
    for case, found in precise.items()
)

# %% [markdown]
# ## Takeaways
#
# - Spare TM functions cost almost nothing, even with wrong poles.
# - The small errors in Table 3 measure the solver's tolerance, not the dictionaries.
#
# ## Exercises
#
# **1.** The trials use 15 frequencies. How do 4 and 25 fare, with taps alone?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
rates = ft.sweep(cases.THREE_TAPS, ft.Dictionary(100), [4, 25], trials=50, seed=seed)
# Eight equations are too few for three terms among 100; fifty are ample.
assert rate_may_be(rates.query("n_frequencies == 4").recovered, high=0.2)
assert rate_may_be(rates.query("n_frequencies == 25").recovered, low=0.99)

# %% [markdown]
# **2.** Show that with all poles at zero the coherence is 1. Does the recovered *system* suffer?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
twins = cases.padded([])
# No. A coefficient is split between two equal columns, and their sum is still right.
assert twins.coherence() == 1
assert rate_may_be(ft.sweep(cases.THREE_TAPS, twins, 15, trials=50, seed=seed).recovered, low=0.97)
