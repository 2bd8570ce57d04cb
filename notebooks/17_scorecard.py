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
# # Scorecard
#
# **The question.** Does the paper reproduce, and how do we know that we ran the experiment it ran?
#
# **Goals.** Compare every published number with ours, and test the two readings of the paper on which the match
# depends.
#
# **Prerequisites:** the examples, from [Random coefficients](10_random_coefficients.ipynb) on. **Duration:** 15
# minutes.

# %% tags=["parameters"]
trials = 400
seed = 0
out = None  # a folder to save figures and tables in
checkpoint = None  # a folder to keep finished trials in
workers = 1

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from firtm_core.course.lesson import Lesson, rate_may_be, table
from firtm_core.paper import cases, scorecard
from firtm_core.plots.experiments import rates_against_published

lesson = Lesson(trials, seed, out, checkpoint, workers)

# %% [markdown]
# ## When do two rates agree
#
# A rate from 100 trials is itself noisy, so equality is too much to ask. Fisher's exact test asks how often one
# common rate would give two counts this far apart. We say that they agree if that chance is at least 0.01. For
# example, 60% of 400 trials agrees with a published 66%, and 50% does not.

# %%
assert scorecard.rate_p_value(0.66, np.arange(400) < 240) >= 0.01 > scorecard.rate_p_value(0.66, np.arange(400) < 200)

# %% [markdown]
# ## The recovery rates

# %% tags=["nbval-ignore-output"]
results = lesson.run(cases.CASES)
card = pd.concat([scorecard.compare(results), scorecard.cluster_row(results[cases.find(7, "pole 0.85")], seed)])
lesson.save_table("reproduction", card)

rates = card.query("statistic == 'rate'")
assert len(rates) == 28 and rate_may_be(rates.verdict == "disagrees", high=0.04)
print(f"{(rates.verdict == 'agrees').sum()} of {len(rates)} rates agree.")
figure, ax = plt.subplots(figsize=(4.8, 4.4))
rates_against_published(rates, ax=ax)
lesson.save("rates", figure)

# %% [markdown]
# The bars are 95% intervals for our rates. These are the closest calls;
# [Random coefficients](10_random_coefficients.ipynb#Why-our-rate-is-lower) looks into Table 1.

# %% tags=["nbval-ignore-output"]
table(rates.nsmallest(4, "p_value")[["table", "case", "published", "ours", "p_value", "verdict"]])

# %% [markdown]
# ## The other numbers
#
# A maximum or a minimum is far noisier than a rate. We only note whether the published one lies in the range of our
# replications. With four of them, a perfect reproduction would still be out of range two times in five: of five
# exchangeable values, two are the extremes.

# %% tags=["nbval-ignore-output"]
others = card.query("statistic != 'rate'")
table(pd.crosstab(others.statistic, others.verdict).reset_index())

# %% [markdown]
# Our minima are mostly lower than the paper's, and some orders differ. [Example 3](13_example_3.ipynb#What-order-means)
# and [Example 4](14_example_4.ipynb#The-orders) give likely reasons. Every row is in `reproduction.csv`, among the saved figures.
#
# ## Evidence for the protocol
#
# The paper leaves two things open. We read its "measurements" as real equations, two for each frequency. And we stop
# the solver early, as its l1-magic package does. To test these readings we change one at a time. The last change doubles
# the equations, so we give it an eighth of the trials.

# %% tags=["nbval-ignore-output"]
protocols = {
    "the paper's protocol": {},
    "precise solver": {"method": "precise"},
    "measurements as frequencies": {"measurements_are_frequencies": True, "trials": max(1, trials // 8)},
}
variants, rows = {}, []
figure, axes = plt.subplots(1, 3, figsize=(10.5, 3.8))
for ax, (name, changes) in zip(axes.flat, protocols.items(), strict=True):
    variants[name] = lesson.run(cases.CASES, **changes)
    found = scorecard.compare(variants[name]).query("statistic == 'rate'")
    shift = found.ours - found.published
    rows.append(
        {
            "protocol": name,
            "trials": found.trials.iloc[0],
            "rates that agree": sum(found.verdict == "agrees"),
            "mean gap": shift.abs().mean(),
            "mean shift": shift.mean(),
        }
    )
    rates_against_published(found, ax=ax)
    ax.set(title=name)
lesson.save("protocols", figure)
lesson.save_table("protocols", pd.DataFrame(rows))
table(rows, digits=2)

# %%
hard, mild = cases.find(7, "pole 0.8"), cases.find(5, "pole 0.85 x 5")
assert rate_may_be(results[hard].recovered(hard.threshold), high=0.005)
assert rate_may_be(variants["measurements as frequencies"][hard].recovered(hard.threshold), low=0.6)
assert rate_may_be(variants["precise solver"][mild].recovered(mild.threshold), low=mild.published["rate"] + 0.15)

# %% [markdown]
# Counting frequencies misses badly: cases that never succeed in the paper now mostly do. The precise solver misses
# more gently, and in one direction. It recovers *more* often than the paper reports, so the published rates undersell
# the method.
#
# ## Takeaways
#
# - The paper's rates reproduce, except that of Table 1.
# - They do so only if measurements are real equations and the solver stops early.
# - A solver's tolerance is part of an experiment, and belongs in its description.
#
# ## Exercises
#
# **1.** If all 28 rates were reproduced perfectly, how often could at least one still fail at the 0.01 level?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
# Up to about one time in four. Fisher's test is conservative, so somewhat less in practice.
assert round(1 - 0.99**28, 2) == 0.25

# %% [markdown]
# **2.** A published rate is 0 of 100. What is the most successes in 400 trials that still agrees with it?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
agreeing = [count for count in range(60) if scorecard.rate_p_value(0, np.arange(400) < count) >= 0.01]
# Over 20, a rate above 5%: "agrees" is a modest claim.
assert 20 < max(agreeing) < 30
