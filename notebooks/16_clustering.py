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
# # Clustering
#
# **The question.** We have many reconstructions of an unknown system, and most are poor. Which do we trust?
#
# **Goals.** Reproduce Figure 4; spot the flaw in the paper's rule; and repair it.
#
# **Prerequisites:** [Example 5](15_example_5.ipynb). **Duration:** 10 minutes.

# %% tags=["parameters"]
trials = 400
seed = 0
out = None  # a folder to save figures and tables in
checkpoint = None  # a folder to keep finished trials in
workers = 1
n_clusters = 10

# %%
import matplotlib.pyplot as plt
import numpy as np

import firtm_core as ft
from firtm_core.course.lesson import Lesson, rate_may_be, table
from firtm_core.paper import cases, clustering, scorecard
from firtm_core.plots.experiments import clusters, one_trial

lesson = Lesson(trials, seed, out, checkpoint, workers)

# %% [markdown]
# ## One trial
#
# We return to Example 5 with the pole guessed as 0.85. A single reconstruction always passes through its own samples,
# so nothing in it tells us whether it is right.

# %%
case = cases.find(7, "pole 0.85")
results = lesson.run([case])[case]
trial = case.experiment().draw(seed, index=0)
assert np.allclose(ft.Model(trial.dictionary, results.x[0])(trial.omega), trial.system(trial.omega), atol=1e-3)
one_trial(trial, results.x[0])
plt.show()

# %% [markdown]
# ## Two rules
#
# Good reconstructions resemble the truth, and so each other. Bad ones are each bad in their own way. So group the
# coefficient vectors by k-means, and look in the largest group.
#
# The paper then takes that group's member of *least error*. But the error needs the true system, which is what we
# lack. The *medoid*, the member nearest to all the others, needs nothing.

# %%
runs = scorecard.replications(trials)
x, errors = results.x[runs[0]], results.error[runs[0]]
labels = clustering.cluster(x, n_clusters, seed)
picks = {
    "least error (needs the truth)": clustering.least_error(labels, errors),
    "medoid": clustering.medoid(labels, x),
}
lesson.save("figure_4", clusters(labels, errors, picks))

# %% [markdown]
# ## The full experiment
#
# Here are the $H_2$ errors of both rules in every replication. There is also a simpler use of the same data: together
# the trials have sampled nearly the whole grid, so fit all their frequencies at once.

# %% tags=["nbval-ignore-output"]
rows = []
for number, run in enumerate(runs, 1):
    x, errors = results.x[run], results.error[run]
    labels = clustering.cluster(x, n_clusters, seed)
    omega = np.unique([case.experiment().draw(seed, index).omega for index in run])
    pooled = (
        ft.identify(omega, trial.system(omega), poles=trial.dictionary.poles, n_fir=100) if len(omega) > 150 else None
    )
    rows.append(
        {
            "replication": number,
            "median trial": np.median(errors),
            "paper's rule": errors[clustering.least_error(labels, errors)],
            "medoid": errors[clustering.medoid(labels, x)],
            "frequencies used": len(omega),
            "one fit to all": pooled.h2_error(trial.system) if pooled else np.nan,
        }
    )
full = [row for row, run in zip(rows, runs, strict=True) if len(run) >= scorecard.PAPER_TRIALS]
assert rate_may_be([row["medoid"] < row["median trial"] / 5 for row in full], low=0.7)
assert all(row["frequencies used"] > 480 and row["one fit to all"] < row["paper's rule"] for row in full)
table(rows, digits=2)

# %% [markdown]
# The medoid is usually far better than a typical trial. It is not safe, though: trials that miss the slow mode also
# resemble each other, and with some seeds they form the largest cluster. One fit to all the samples beats both rules,
# even the one that peeks.
#
# ## Beside the paper
#
# The paper says that the orders in its largest cluster are about 20. Cluster numbers are arbitrary, so we number ours
# by size.

# %% tags=["nbval-ignore-output"]
table(scorecard.side_by_side(scorecard.cluster_row(results, seed)))

# %% [markdown]
# By our usual rule, which drops coefficients up to $10^{-4}$, we disagree. The order is fragile: one tiny coefficient
# late in the dictionary sets it. A coarser cut gives the paper's figure, and is perhaps what it used here.

# %% tags=["nbval-ignore-output"]
members = results.x[runs[0]][clustering.cluster(results.x[runs[0]], n_clusters, seed) == 0]
table(
    {"cut": cut, "median order": np.median([ft.Model(trial.dictionary, x).pruned(cut).order for x in members])}
    for cut in (1e-4, 1e-3, 1e-2)
)

# %% [markdown]
# ## Takeaways
#
# - Agreement between independent fits is evidence, though not proof. The medoid uses it without the truth.
# - Compare methods at equal cost: many trials are many samples.
#
# ## Exercises
#
# **1.** Skip k-means: take the medoid of *all* the trials. Is it worse?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
overall = results.error[clustering.medoid(np.zeros(trials, int), results.x)]
# Yes. Most trials are poor, so the centre of them all is poor too. The good ones are a tight minority.
assert trials < 400 or overall > 5 * results.error.min()

# %% [markdown]
# **2.** A trial draws 30 of the grid's 499 frequencies. What fraction do you expect 100 trials to leave unused?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
expected = (1 - 30 / 499) ** 100
unused = 499 - len(np.unique([case.experiment().draw(seed, index).omega for index in range(100)]))
# About 0.2%, or one frequency.
assert round(499 * expected) == 1 and unused <= 10
