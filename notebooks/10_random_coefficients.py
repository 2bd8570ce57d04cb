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
# # Random sparse coefficients
#
# **The question.** If we plant a few terms in a dictionary of taps and random TM functions, does l1 minimisation find
# them?
#
# **Goals.** Follow one trial from system to error; reproduce Table 1; and explain the one published rate that we do
# not match.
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
# The dictionary has 50 taps and 50 TM functions, whose poles are drawn between 0 and 1. Three taps and two TM
# functions get the coefficient 1. Then we draw 15 frequencies, which give the paper's 30 "measurements".

# %%
(case,) = cases.table(1)
trial = case.experiment().draw(seed, index=0)
truth = trial.system.coefficients
assert (truth[:50].sum(), truth[50:].sum(), len(truth), len(trial.omega)) == (3, 2, 100, 15)

# %% [markdown]
# Sample the dictionary and the system, stack real and imaginary parts, and solve. `method="paper"` stops early, as
# the paper's solver does.

# %% tags=["nbval-ignore-output"]
A = ft.stack_parts(trial.dictionary.matrix(trial.omega))
b = ft.stack_parts(trial.system(trial.omega))
x = ft.basis_pursuit(A, b, method="paper").x

print(f"relative error of the coefficients: {np.linalg.norm(x - truth) / np.linalg.norm(truth):.2g}")
one_trial(trial, x)
plt.show()

# %% [markdown]
# ## The full experiment
#
# Every trial draws new poles, spikes and frequencies. A trial counts as recovered if its error is below the
# threshold.

# %%
results = lesson.run([case])
recovered = results[case].recovered(case.threshold)
assert rate_may_be(recovered, 0.75, 0.81)
error_histograms(results)
plt.show()

# %% [markdown]
# The errors form two heaps: recoveries, limited only by where the solver stopped, and plain failures.
#
# ## Beside the paper
#
# Our trials are cut into replications of the paper's length. Brackets give their range; for the rate, they give
# the verdict of Fisher's exact test.

# %% tags=["nbval-ignore-output"]
lesson.compare(results)

# %% [markdown]
# ## Why our rate is lower
#
# Our rate is lower than the paper's, and on most seeds it fails the test. Part of the gap is the solver.
# The precise one, on the same trials, shows which failures were due to stopping early.

# %% tags=["nbval-ignore-output"]
precise = lesson.run([case], method="precise")[case].recovered(case.threshold)
gave_up = results[case].stopped("ill conditioned")
shares = {
    "recovered": recovered,
    "lost by stopping at an ill-conditioned matrix": precise & ~recovered & gave_up,
    "lost by stopping at the loose gap": precise & ~recovered & ~gave_up,
    "l1 itself fails": ~precise & ~recovered,
}
assert rate_may_be(precise, 0.83, 0.89)
table([{"outcome": name, "share of trials": mask.mean()} for name, mask in shares.items()])

# %% [markdown]
# Even the precise solver falls a little short of the published rate. The rest may lie in what was repeated. The paper
# does not say whether each trial had a new system. If one system served for all, its rate would depend on the luck of
# that one draw:

# %% tags=["nbval-ignore-output"]
systems = {index: case.experiment().draw(seed, index).system for index in range(20)}
each = ft.sweep(systems, None, 15, grid=case.grid, method="paper", trials=max(1, trials // 4), seed=seed)
rates = np.sort(each.groupby("system", observed=True).recovered.mean())

figure, ax = plt.subplots(figsize=(8, 2.8))
ax.bar(np.arange(1, 21), rates)
ax.axhline(case.published["rate"], color="C3", linestyle="--", label="published")
ax.set(xlabel="one system held fixed, sorted by rate", ylabel="rate (by $H_2$ error)", xticks=range(1, 21), ylim=(0, 1))
figure.legend(loc="outside upper right")
lesson.save("table_1_fixed_systems", figure)

# %% [markdown]
# The published rate is about what the easiest systems reach. That is an inference and not a finding, so the scorecard
# keeps a new system for each trial, and reports the difference.
#
# ## Takeaways
#
# - A few random spikes are usually recovered from six equations for each.
# - Failures are large, not marginal, so a mean error mostly counts failures.
# - A recovery rate depends on the solver's stopping rule, and on what is held fixed.
#
# ## Exercises
#
# **1.** Does the precise solver do better with 30 frequencies? Use `ft.sweep`, with `None` for the system's own
# dictionary.

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
more = ft.sweep(cases.random_spikes, None, 30, grid=case.grid, trials=50, seed=seed)
# Yes: nearly every trial is recovered.
assert rate_may_be(more.recovered, low=0.95)

# %% [markdown]
# **2.** The paper's solver stops at an absolute gap. Multiply `b` by 1000 and divide the answer by 1000. Which
# solver's answer changes?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
change = {}
for method in ("paper", "precise"):
    plain, scaled = (ft.basis_pursuit([[1.0, 2.0]], [size], method=method).x / size for size in (1, 1000))
    change[method] = np.abs(plain - scaled).max()
# Shown on the smallest problem: only the paper's solver depends on the units of the data.
assert change["paper"] > 1e-6 > 1e-12 > change["precise"]
