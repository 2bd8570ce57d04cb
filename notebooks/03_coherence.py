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
# # Coherence
#
# **Goals.** Compute the coherence $\tilde\mu$ with certainty; see how it depends on the poles; test Theorem 3; and
# ask whether the theory covers the paper's own examples.
#
# **Prerequisites:** [Uniqueness](02_uniqueness.ipynb). **Duration:** 25 minutes.

# %% tags=["parameters"]
trials = 400
seed = 0
out = None  # a folder to save figures and tables in

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import firtm_core as ft
from firtm_core.course.lesson import Lesson, table
from firtm_core.paper import cases
from firtm_core.theory.coherence import gram_errors

lesson = Lesson(trials, seed, out)

# %% [markdown]
# ## Slow poles are incoherent
#
# Coherence asks how much a TM function can resemble a single tap. The inner product of $\psi_l$ with $z^{-d}$ is just
# sample $a_{dl}$ of its impulse response, so
#
# $$\tilde\mu = \sup_{d,\,l} |a_{dl}|.$$
#
# Every $\psi_l$ has energy 1. A slow one spreads that energy over many samples, so each is small. One fast pole
# anywhere in the list spoils this.

# %%
distance = np.geomspace(1e-3, 0.9, 25)
families = {
    "one pole": lambda p: [p],
    "five times repeated": lambda p: [p] * 5,
    "a pair at angle 1": lambda p: [p * np.exp(1j), p * np.exp(-1j)],
    "one pole, then a zero": lambda p: [p, 0],
}
curves = {name: [ft.Dictionary(poles=make(1 - d)).coherence() for d in distance] for name, make in families.items()}
assert np.allclose(curves["one pole"], np.sqrt(1 - (1 - distance) ** 2))
assert min(curves["one pole, then a zero"]) > 0.7

figure, ax = plt.subplots()
for (name, curve), style in zip(curves.items(), ["-", "o", "--", "-."], strict=True):
    ax.loglog(distance, curve, style, label=name)
ax.set(xlabel="distance of the pole from the unit circle", ylabel="coherence")
ax.legend()
lesson.save("coherence", figure)

# %% [markdown]
# ## Searching an infinite tail
#
# Remark 1 notes that $\tilde\mu$ needs one look at each TM function, and none at each pair of functions. But each
# look is a search over all time. When may it stop?
#
# The vector $(a_{d1}, \dots, a_{dn})$ is the state of a lossless filter whose input has ended, so its length can only
# shrink. Once that length is below the best value so far, no later sample can win. `Dictionary.coherence` stops by
# this rule.

# %%
dictionary = ft.Dictionary(poles=[0.95 * np.exp(0.2j), 0.95 * np.exp(-0.2j)] * 3)
states = dictionary.impulse_responses(3000)[1:]
largest, bound = np.abs(states).max(axis=1), np.linalg.norm(states, axis=1)
assert np.all(np.diff(bound) <= 1e-15) and np.isclose(dictionary.coherence(), largest.max())

figure, ax = plt.subplots()
ax.plot(np.arange(1, 201), largest[:200], label="largest sample at this time")
ax.plot(np.arange(1, 201), bound[:200], "--", label="bound on all later samples")
ax.axhline(dictionary.coherence(), color="black", linewidth=0.8, label="coherence")
ax.set(xlabel="time (samples)", ylabel="magnitude")
ax.legend()
plt.show()

# %% [markdown]
# So the remark's count leaves out a factor: by this rule, the length of the search grows like $1/(1 - |\xi|)$.

# %%
rows = []
for pole in (0.9, 0.99, 0.999):
    laguerre = ft.Dictionary(poles=[pole] * 5)
    lengths = np.linalg.norm(laguerre.impulse_responses(20_000)[1:], axis=1)
    rows.append({"pole, five times": pole, "samples searched": 1 + int(np.argmax(lengths <= laguerre.coherence()))})
assert 8 < rows[2]["samples searched"] / rows[1]["samples searched"] < 12
table(rows)

# %% [markdown]
# ## Theorem 3 on a finite grid
#
# A computer sees the functions only at the $N$ roots of unity, as the columns of matrices $\Phi$ (taps) and $\Psi$
# (TM). Theorem 3 says that little is lost if $N$ is large: (i) $\Phi^*\Phi/N \approx I$; (ii)
# $\Psi^*\Psi/N \approx I$; (iii) $\Phi^*\Psi/N$ holds the impulse responses; and (iv) the largest cosine between a
# column of each is about $\tilde\mu$.
#
# How large is large? Sampling in frequency wraps time round with period $N$. So (i) is exact once all taps fit in a
# period, and the other errors fall as the impulse responses decay.

# %%
grids = np.arange(10, 401, 10)
errors = pd.DataFrame([gram_errors(ft.Dictionary(30, [0.9, 0.9, 0.8]), grid) for grid in grids], index=grids)
assert errors.loc[20].min() > 0.01 and errors.loc[400].max() < 1e-10
assert errors.loc[30:, "(i) FIR with FIR"].max() < 1e-12

ax = errors.clip(lower=1e-16).plot(logy=True, style=["o-", "s-", "^-", "x-"])
ax.set(xlabel="grid points $N$", ylabel="largest error")
lesson.save("theorem_3", ax.figure)

# %% [markdown]
# Part (iv) has a hidden condition. The matrix has finitely many taps, and the peak that sets $\tilde\mu$ has to fall
# among them. Otherwise no $N$ helps.

# %%
late_peak = ft.Dictionary(n_fir=2, poles=[0.7, 0.7, 0.7, 0])
misses = [gram_errors(late_peak, grid)["(iv) coherence"] for grid in (500, 50_000)]
assert misses[0] > 0.03 and np.isclose(*misses)
print(f"coherence {late_peak.coherence():.3f}, missed by {misses[0]:.3f} on both grids")

# %% [markdown]
# ## Are the examples covered
#
# Corollary 1 needs fewer than $1/\tilde\mu$ terms. Here is that limit for each dictionary in the paper's section 5;
# for the random ones, for one draw.

# %%
limits = {}
for case in cases.CASES:
    used = case.experiment().draw(seed=0, index=0).dictionary
    if used.n_fir and used.poles.size:
        limits[case] = 1 / used.coherence()
assert max(limits.values()) < 2

shown = [case for case in limits if case.table != 5 or case.name == "pole 0.85 x 3"]
table([{"table": c.table, "case": c.name, "coherence": 1 / limits[c], "limit": limits[c]} for c in shown], digits=5)

# %% [markdown]
# Every limit is below 2, so the theory guarantees uniqueness for one term at most. The examples have more. They work
# anyway, because the theorem guards against the worst case; but they are not evidence for it.
#
# ## Takeaways
#
# - Coherence is small only if *all* the poles are slow.
# - A finite grid behaves like the circle once it is longer than the impulse responses.
# - The paper's guarantees and its experiments concern different dictionaries.
#
# ## Exercises
#
# **1.** How many terms does Corollary 1 cover for a single pole at 0.99, and at 0.999?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
covered = [int(np.ceil(1 / ft.Dictionary(poles=[pole]).coherence())) - 1 for pole in (0.99, 0.999)]
assert covered == [7, 22]

# %% [markdown]
# **2.** The paper uses $N = 1000$. Is that large, in the sense of Theorem 3, for a pole at 0.9? At 0.999?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
error = {pole: gram_errors(ft.Dictionary(10, [pole]), 1000)["(ii) TM with TM"] for pole in (0.9, 0.999)}
# The error is 2 q / (1 - q) with q = p^N: nothing for 0.9, but above 1 for 0.999.
assert error[0.9] < 1e-12 and np.isclose(error[0.999], 2 * 0.999**1000 / (1 - 0.999**1000)) and error[0.999] > 1
