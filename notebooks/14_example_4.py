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
# # Example 4: the pole only roughly known
#
# **The question.** We can only guess the slow pole. Does repeating the guess make up for being wrong?
#
# **Goals.** Understand the trade between accuracy and sparsity, and reproduce Figure 1 and Table 5.
#
# **Prerequisites:** [Example 3](13_example_3.ipynb). **Duration:** 15 minutes.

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
from firtm_core.paper import cases, scorecard
from firtm_core.plots.experiments import errors_by_multiplicity, one_trial

lesson = Lesson(trials, seed, out, checkpoint, workers)

# %% [markdown]
# ## Repeating a guess
#
# Each repeat of a guess $a$ corrects part of what the earlier ones missed, like one more term of a Taylor series.
# After $k$ repeats, what is left of a mode at $p$ is $\big|\frac{p - a}{1 - ap}\big|^k$. So a closer guess needs
# fewer terms.

# %%
mode, rows = ft.modal_system([cases.SLOW_POLE], [0.5]).impulse_response(800), []
for guess in (0.9, 0.85, 0.8):
    functions = ft.Dictionary(poles=[guess] * 6).impulse_responses(800)
    left = {k: np.linalg.norm(mode - functions[:, :k] @ (mode @ functions[:, :k])) for k in cases.MULTIPLICITIES}
    ratio = abs(cases.SLOW_POLE - guess) / (1 - guess * cases.SLOW_POLE)
    assert np.allclose(list(left.values()), ratio ** np.array(cases.MULTIPLICITIES))
    rows.append({"guess": guess} | {f"{k} repeats": value for k, value in left.items()})
table(rows, digits=2)

# %% [markdown]
# ## One trial
#
# The system is that of Example 1. We guess 0.85, three times, and sample 27 frequencies.

# %% tags=["nbval-ignore-output"]
case = cases.find(5, "pole 0.85 x 3")
trial = case.experiment().draw(seed, index=0)
A = ft.stack_parts(trial.dictionary.matrix(trial.omega))
b = ft.stack_parts(cases.TWO_POLES(trial.omega))
x = ft.basis_pursuit(A, b, method="paper").x

assert len(trial.omega) == 27
print(f"H2 error {ft.Model(trial.dictionary, x).h2_error(cases.TWO_POLES):.2g}")
one_trial(trial, x)
plt.show()

# %% [markdown]
# ## The full experiment
#
# This is the paper's Figure 1: three guesses, each repeated two to six times.

# %%
results = lesson.run(cases.table(5))
assert rate_may_be(results[case].recovered(case.threshold), 0.6, 0.7)
assert rate_may_be(results[cases.find(5, "pole 0.8 x 2")].recovered(case.threshold), high=0.005)
lesson.save("figure_1", errors_by_multiplicity(results))

# %% [markdown]
# The smallest error falls with the multiplicity, as the table above predicts. The largest and the mean are set by a
# few trials that miss the slow mode, so read their trends with caution.
#
# ## Beside the paper
#
# The entries are recovery rates. The order is that of the best trial at the paper's best multiplicity.

# %% tags=["nbval-ignore-output"]
lesson.compare(results)

# %%
rates = scorecard.compare(results).query("statistic == 'rate'")
figure, axes = plt.subplots(1, 3, sharey=True, figsize=(9, 3))
for ax, pole in zip(axes, cases.BEST_MULTIPLICITY, strict=True):
    row = rates[rates.case.str.startswith(f"pole {pole} x")]
    ax.plot(cases.MULTIPLICITIES, row.ours, "o-", label="ours")
    ax.plot(cases.MULTIPLICITIES, row.published, "s--", label="published")
    ax.set(title=f"pole {pole}", xlabel="multiplicity", xticks=cases.MULTIPLICITIES)
axes[0].set(ylabel="recovery rate")
axes[0].legend()
lesson.save("table_5_rates", figure)

# %% [markdown]
# Too few repeats cannot represent the mode. Too many add columns that all peak near $\omega = 0$, and the few samples
# there cannot tell them apart. So each guess has a best multiplicity, though neighbouring rates are often close.
#
# ## The orders
#
# A good model has the repeated guess and a few taps for the fast pole, so its order is the multiplicity plus two or
# three. The paper gives 8 for three repeats of 0.85, and 5 for five repeats of 0.9, which would leave no tap at all.
# We find the reverse, and infer that the two numbers were swapped.

# %% tags=["nbval-ignore-output"]
rows = []
for pole, count in cases.BEST_MULTIPLICITY.items():
    best = cases.find(5, cases.table_5_name(pole, count))
    orders = [results[best].order[run][results[best].error[run].argmin()] for run in scorecard.replications(trials)]
    assert trials < 100 or rate_may_be(np.isin(orders, [count + 2, count + 3]), low=0.9)
    rows.append({"case": best.name, "published": best.published["order"], "ours, by replication": np.array(orders)})
table(rows)

# %% [markdown]
# ## Takeaways
#
# - A repeated guess works as a series expansion about the guess.
# - There is a best multiplicity, and it depends on an error that we do not know.
# - Even the best setting fails in about a third of the trials. [Unknown poles](20_unknown_poles.ipynb) does better by
#   learning the pole.
#
# ## Exercises
#
# **1.** How many repeats does a guess of 0.7 need, to leave less than the threshold of 0.0005?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
ratio = (cases.SLOW_POLE - 0.7) / (1 - 0.7 * cases.SLOW_POLE)
assert np.ceil(np.log(5e-4) / np.log(ratio)) == 9

# %% [markdown]
# **2.** How much of the failure at the best setting is the solver's? Run that case with `method="precise"`.

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
precise = lesson.run([case], method="precise")[case].recovered(case.threshold)
# A good part of it: more than three quarters of the trials are now recovered.
assert rate_may_be(precise, low=0.76, high=0.9)
