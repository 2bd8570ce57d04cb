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
# # Example 3: one pole known
#
# **The question.** We know the slow pole of Example 1, but not the fast one. Is that enough?
#
# **Goals.** See the two bases share a system between them, reproduce Table 4, and learn what the paper's "order"
# means.
#
# **Prerequisites:** [Example 1](11_example_1.ipynb). **Duration:** 10 minutes.

# %% tags=["parameters"]
trials = 400
seed = 0
out = None  # a folder to save figures and tables in
checkpoint = None  # a folder to keep finished trials in
workers = 1

# %%
import matplotlib.pyplot as plt

import firtm_core as ft
from firtm_core.course.lesson import Lesson, rate_may_be
from firtm_core.paper import cases
from firtm_core.plots.experiments import error_histograms, one_trial

lesson = Lesson(trials, seed, out, checkpoint, workers)

# %% [markdown]
# ## One trial
#
# A fast pole dies out within a few samples, so taps can stand in for it. One TM function takes the slow pole:
#
# $$\frac{1}{z - 0.01} + \frac{1}{2z - \sqrt3} = z^{-1} + 0.01\,z^{-2} + 0.0001\,z^{-3} + \dots + \psi_1(z).$$

# %%
system = cases.TWO_POLES
by_hand = ft.Model(ft.Dictionary(4, [cases.SLOW_POLE]), [0, 1, 0.01, 0.0001, 1])
assert by_hand.h2_error(system) < 2e-6

# %% tags=["nbval-ignore-output"]
both, taps_only = cases.table(4)
trial = both.experiment().draw(seed, index=0)
A = ft.stack_parts(trial.dictionary.matrix(trial.omega))
b = ft.stack_parts(system(trial.omega))
x = ft.basis_pursuit(A, b, method="paper").x

print(f"H2 error {ft.Model(trial.dictionary, x).h2_error(system):.2g}")
one_trial(trial, x)
plt.show()

# %% [markdown]
# ## The full experiment
#
# The rival has 500 taps and six times as many measurements. The paper's text gives the joint dictionary 40
# measurements and its table 30; we follow the table.

# %%
assert taps_only.measurements == 6 * both.measurements == 180 and len(taps_only.dictionary) == 500
results = lesson.run([both, taps_only])
assert rate_may_be(results[both].recovered(both.threshold), 0.95, 0.99)
assert rate_may_be(results[taps_only].recovered(taps_only.threshold), 0.42, 0.55)
error_histograms(results)
plt.show()

# %% [markdown]
# ## Beside the paper

# %% tags=["nbval-ignore-output"]
lesson.compare(results)

# %% [markdown]
# ## What order means
#
# The paper reports the "reconstruction order" of its best trial without defining it. We take the McMillan degree
# after dropping coefficients of size $10^{-4}$ or less. That rule is inferred: it turns the true expansions into the
# published orders.

# %%
as_taps = ft.Model(ft.Dictionary(500), system.impulse_response(500))
assert (by_hand.pruned(1e-4).order, as_taps.pruned(1e-4).order) == (3, 60)

# %% [markdown]
# Our smallest errors are well below the published ones. Those are about what the same pruning costs, so the paper
# may have pruned before it measured the error. That too is an inference; our errors are of the unpruned solutions.

# %%
pruning_costs = [round(model.pruned(1e-4).h2_error(system), 4) for model in (by_hand, as_taps)]
assert pruning_costs == [both.published["min"], taps_only.published["min"]]

# %% [markdown]
# ## Takeaways
#
# - Only the slow poles need to be known. Taps absorb the fast ones.
# - The joint dictionary recovers more often, from a sixth of the samples, with a far smaller model.
#
# ## Exercises
#
# **1.** Run the text's 40 measurements with `ft.sweep`. Could the published rate tell 30 from 40?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
from firtm_core.paper.scorecard import rate_p_value

forty = ft.sweep(system, both.dictionary, 20, method="paper", trials=100, seed=0)
# Hardly: one run of 100 trials at 40 measurements is also compatible with it.
assert rate_p_value(both.published["rate"], forty.recovered) >= 0.01

# %% [markdown]
# **2.** Suppose that we knew the fast pole and not the slow one. Predict the outcome, then try.

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
wrong_one = ft.sweep(system, cases.padded([0.01]), 15, trials=50, seed=seed)
# The slow mode still takes dozens of taps, which 30 equations cannot find.
assert rate_may_be(wrong_one.recovered, high=0.01)
