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
# # Uniqueness
#
# **Goals.** Count the terms of an infinite expansion; learn when a sparse expansion in two bases is the only one; and
# watch that fail.
#
# **Prerequisites:** [Bases](01_bases.ipynb). **Duration:** 25 minutes.

# %% tags=["parameters"]
trials = 400
seed = 0
out = None  # a folder to save figures and tables in

# %%
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np

import firtm_core as ft
from firtm_core.course.lesson import Lesson, table
from firtm_core.theory.uniqueness import epsilon_norm, epsilon_support, sparsest_solutions, uniqueness_condition

lesson = Lesson(trials, seed, out)

# %% [markdown]
# ## Counting what matters
#
# The *l0 norm* of a sequence is its number of non-zero entries, and the *support* is where they are. A decaying
# impulse response never reaches zero, so its l0 norm is infinite, though only its start matters.
#
# Definition 1 therefore first cuts off the longest tail whose magnitudes sum to at most $\varepsilon$. What is left
# is the *$\varepsilon$-support*, and its size is the *$\varepsilon$-0 norm* $\|\alpha\|_{0(\varepsilon)}$. In an
# orthonormal basis the cut changes the system by at most $\varepsilon$; in two bases, by at most $2\varepsilon$.

# %%
slow_mode = 0.8 ** np.arange(400)
rows = []
for epsilon in (1, 0.1, 0.01, 0.001):
    cut_off = np.delete(slow_mode, epsilon_support(slow_mode, epsilon))
    rows.append({"epsilon": epsilon, "terms": epsilon_norm(slow_mode, epsilon), "H2 change": np.linalg.norm(cut_off)})
    assert np.linalg.norm(cut_off) <= epsilon
    assert rows[-1]["terms"] == np.ceil(np.log(0.2 * epsilon) / np.log(0.8))
table(rows)

# %% [markdown]
# It is not a threshold on single entries. A tiny entry counts if something large comes after it.

# %%
assert epsilon_norm([1, 1e-9, 1], 0.01) == 3
assert epsilon_norm([1, 1, 1e-9], 0.01) == 2

# %% [markdown]
# ## Two bases, many expansions
#
# In one basis every system has one expansion. Join two, and it has many: any TM function can be swapped for its taps.
# But if every TM function is spread thinly over time, such a swap costs many terms, and a *short* expansion has no
# short rival.
#
# The measure of thinness is the *coherence* $\tilde\mu$: the largest sample of any TM impulse response. With FIR
# coefficients $\alpha$ and TM coefficients $\beta$, Theorem 1 says that an expansion is the only one that satisfies
#
# $$\Big(\sqrt{\|\alpha\|_{0(\varepsilon)}} + \varepsilon\Big)^2 + \Big(\sqrt{\|\beta\|_{0(\varepsilon)}} + \varepsilon\Big)^2 < \frac{1}{\tilde\mu}.$$
#
# At $\varepsilon = 0$ this is Corollary 1: fewer than $1/\tilde\mu$ terms in all.
#
# ## Trying every support
#
# A small case can refute the corollary, if it is false. For *every* support of three terms we make a system, and
# search all supports for another expansion that is as short.

# %%
dictionary = ft.Dictionary(n_fir=8, poles=[0.97, -0.97])
A = dictionary.impulse_responses(300)
rng = np.random.default_rng(0)
supports = list(combinations(range(len(dictionary)), 3))
for support in supports:
    x = np.zeros(len(dictionary))
    x[list(support)] = rng.uniform(0.5, 1, 3)
    terms, limit = uniqueness_condition(dictionary, x)
    found = sparsest_solutions(A, A @ x, max_terms=3)
    assert terms < limit and len(found) == 1 and np.allclose(found[0], x)
print(f"{terms:.0f} terms, limit {limit:.2f}: each of the {len(supports)} systems has just one such expansion.")

# %% [markdown]
# That search is the *l0 problem*, and it does not scale: the number of supports grows exponentially with the number
# of terms.
#
# ## When the condition fails
#
# Put a pole at zero behind a pole $p$, as the paper's examples do. Then
# $p\,\psi_2 + z^{-1} = \sqrt{1 - p^2}\,\psi_1$, and three columns are dependent. Any mix of two of them has other
# two-term expansions.

# %%
padded = ft.Dictionary(n_fir=4, poles=[0.8, 0])
A = padded.impulse_responses(200)
x = np.array([0, 1, 0, 0, 1, 0])
rivals = sparsest_solutions(A, A @ x, max_terms=2)
terms, limit = uniqueness_condition(padded, x)
assert terms > limit and len(rivals) == 3

figure, axes = plt.subplots(1, 3, sharey=True, figsize=(9, 2.8))
for ax, rival in zip(axes, rivals, strict=True):
    ax.bar(["1", "$z^{-1}$", "$z^{-2}$", "$z^{-3}$", r"$\psi_1$", r"$\psi_2$"], rival)
    ax.set(xlabel="term", title=f"l1 norm {np.abs(rival).sum():.2f}")
axes[0].set(ylabel="coefficient")
lesson.save("one_system_three_expansions", figure)

# %% [markdown]
# The three bar charts are one system. This is why later notebooks judge a model by its $H_2$ error, and not by its
# coefficients.
#
# ## Unique up to epsilon
#
# For $\varepsilon > 0$, Theorem 1 must be read with care: the count is blind to a small tail, so it cannot pin that
# tail down. Take $H = \psi_1 + \delta\psi_2$ with a tiny $\delta$, and write the second term once as itself and once
# as taps.

# %%
epsilon, delta = 0.01, 1e-4
wide = ft.Dictionary(n_fir=1500, poles=[0.97, -0.97])
as_itself = np.concatenate([np.zeros(1500), [1, delta]])
as_taps = np.concatenate([delta * wide.impulse_responses(1500)[:, -1], [1, 0]])

assert ft.Model(wide, as_itself).h2_error(ft.Model(wide, as_taps)) < 1e-15
for x in (as_itself, as_taps):
    left, right = uniqueness_condition(wide, x, epsilon)
    assert left < right
assert 0 < np.abs(as_itself - as_taps).sum() < 2 * epsilon

# %% [markdown]
# Both expansions meet the condition, and they differ. The difference is smaller than the tails that were ignored, so
# we read "unique" as "unique up to those tails".
#
# ## Takeaways
#
# - Sparse means few terms, after a tail of total size $\varepsilon$ is ignored.
# - With fewer than $1/\tilde\mu$ terms, an expansion is the sparsest and has no equal.
# - The condition is sufficient, not necessary; and padding with zero poles really can destroy uniqueness.
#
# ## Exercises
#
# **1.** For one real pole, $\tilde\mu = \sqrt{1 - p^2}$. How slow must the pole be for Corollary 1 to cover five
# terms?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
critical = np.sqrt(1 - 1 / 5**2)  # about 0.98
assert (
    1 / ft.Dictionary(poles=[critical + 1e-4]).coherence() > 5 > 1 / ft.Dictionary(poles=[critical - 1e-4]).coherence()
)

# %% [markdown]
# **2.** Find an expansion that breaks the condition and is still the only sparsest one.

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
fast = ft.Dictionary(n_fir=5, poles=[0.5])
x = np.array([0, 1, 0, 1, 0, 1])
A = fast.impulse_responses(100)
terms, limit = uniqueness_condition(fast, x)
# Five taps cannot imitate an endless response, so these columns are independent and every expansion is unique.
assert terms > limit and len(sparsest_solutions(A, A @ x, max_terms=3)) == 1
