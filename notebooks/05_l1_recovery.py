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
# # l1 recovery
#
# **Goals.** See why the l1 norm prefers sparse solutions; compare it with its rivals; prove that one recovery is
# exact; and measure how many samples it takes, beside Theorem 4.
#
# **Prerequisites:** [Sampling and computation](04_sampling.ipynb). **Duration:** 40 minutes.

# %% tags=["parameters"]
trials = 400
seed = 0
out = None  # a folder to save figures and tables in

# %%
from functools import partial

import cvxpy as cp
import matplotlib.pyplot as plt
import numpy as np
import seaborn as sns
from sklearn.linear_model import orthogonal_mp

import firtm_core as ft
from firtm_core.course.explorers import explore, pick_a_dictionary
from firtm_core.course.lesson import Lesson, rate_may_be, table
from firtm_core.paper import cases
from firtm_core.theory.recovery import dual_certificate, sample_bound
from firtm_core.theory.uniqueness import sparsest_solutions

lesson = Lesson(trials, seed, out)

# %% [markdown]
# ## The geometry
#
# One equation in two unknowns has a line of solutions. To pick the smallest, inflate a ball round the origin until it
# touches the line. The round ball of least squares touches at a point where both coordinates are non-zero. The l1
# ball, $|x_1| + |x_2| \le r$, is a diamond, and it touches with a corner. Corners lie on the axes: they are sparse.

# %%
A, b = np.array([[1.0, 2.0]]), np.array([2.0])
least_squares, least_l1 = np.linalg.pinv(A) @ b, ft.basis_pursuit(A, b).x
assert np.allclose(least_squares, [0.4, 0.8]) and np.allclose(least_l1, [0, 1], atol=1e-6)

turn = np.linspace(0, 2 * np.pi, 401)
circle = np.array([np.cos(turn), np.sin(turn)])
figure, axes = plt.subplots(1, 2, figsize=(7, 3.2), sharey=True)
for ax, point, p in zip(axes, (least_squares, least_l1), (2, 1), strict=True):
    ax.fill(*circle / np.linalg.norm(circle, p, axis=0) * np.linalg.norm(point, p), alpha=0.3)
    ax.plot([-1, 2], [1.5, 0], color="black")
    ax.plot(*point, "o", color="C3", markersize=8)
    ax.set(aspect="equal", xlabel="$x_1$", ylabel="$x_2$", title=f"least l{p} norm on $x_1 + 2 x_2 = 2$")
lesson.save("geometry", figure)

# %% [markdown]
# ## Four methods on one problem
#
# Minimising the l1 norm subject to $Ax = b$ is called *basis pursuit*. It is convex, so it is cheap. Here it is in
# full, for 3 terms among 31 and 16 equations.

# %%
dictionary = ft.Dictionary(n_fir=30, poles=[0.9])
truth = np.zeros(31)
truth[[4, 19, 30]] = 1, -0.7, 0.8
A = ft.stack_parts(dictionary.matrix(ft.draw_frequencies(8, rng=0)))
b = A @ truth

x = cp.Variable(31)
problem = cp.Problem(cp.Minimize(cp.norm1(x)), [A @ x == b])
problem.solve(solver=cp.CLARABEL)
assert A.shape == (16, 31) and np.allclose(x.value, ft.basis_pursuit(A, b).x, atol=1e-5)

# %% [markdown]
# Its rivals: least squares takes the solution of least energy; l0 tries every support; and *orthogonal matching
# pursuit* (OMP) keeps adding the column that best matches what is still unexplained.

# %%
lengths = np.linalg.norm(A, axis=0)
answers = {
    "least squares": np.linalg.pinv(A) @ b,
    "l0": sparsest_solutions(A, b, max_terms=3)[0],
    "l1": x.value,
    "OMP": orthogonal_mp(A / lengths, b, tol=1e-12) / lengths,
}
figure, axes = plt.subplots(2, 2, sharex=True, sharey=True, figsize=(8, 4.4))
for ax, (name, answer) in zip(axes.flat, answers.items(), strict=True):
    ax.bar(range(31), answer, label="found")
    ax.plot(np.flatnonzero(truth), truth[truth != 0], "x", color="C3", markersize=8, label="true")
    ax.set(title=name)
figure.supxlabel("column of the dictionary", fontsize="medium")
figure.supylabel("coefficient", fontsize="medium")
axes[0, 0].legend(loc="lower left")
lesson.save("four_methods", figure)
assert np.linalg.norm(answers["least squares"] - truth) > 0.5
assert np.allclose(answers["l0"], truth) and np.allclose(answers["l1"], truth, atol=1e-5)

# %% [markdown]
# Least squares smears the answer over all columns. l0 is right but unaffordable in larger problems. OMP is quick, but
# a wrong early choice can mislead it.
#
# ## A certificate
#
# Can we *prove* that l1 will return a given $x$? Look for a combination $v = A^T y$ of the rows that equals
# $\operatorname{sign}(x_i)$ on the support, and is below 1 in magnitude elsewhere. Any other solution $x + h$ has
# $Ah = 0$, so $v^T h = 0$, and
#
# $$\|x + h\|_1 \ge v^T (x + h) = v^T x = \|x\|_1.$$
#
# The inequality is strict if $h$ leaves the support. If the support's columns are independent it must, and so $x$ is
# the only minimiser. Such a $v$ is a *dual certificate*.

# %%
certificate = dual_certificate(A, truth)
assert certificate.proves_recovery

figure, ax = plt.subplots(figsize=(8, 2.8))
ax.axhspan(-1, 1, color="C0", alpha=0.08)
ax.plot(certificate.correlations, "o", label="off the support")
ax.plot(np.flatnonzero(truth), certificate.correlations[truth != 0], "s", color="C3", markersize=7, label="on it")
ax.set(xlabel="column of the dictionary", ylabel="certificate $v$")
figure.legend(loc="outside upper right", ncols=2)
plt.show()

# %% [markdown]
# The converse holds too. With only five frequencies recovery is a gamble, yet the certificate calls every outcome.

# %% tags=["nbval-ignore-output"]
calls = []
for draw in range(60):
    few = ft.stack_parts(dictionary.matrix(ft.draw_frequencies(5, rng=draw)))
    recovered = np.allclose(ft.basis_pursuit(few, few @ truth).x, truth, atol=1e-3)
    calls.append((dual_certificate(few, truth).proves_recovery, recovered))
assert all(predicted == recovered for predicted, recovered in calls) and len(set(calls)) == 2
print(f"{sum(recovered for _, recovered in calls)} of {len(calls)} recovered, each as predicted.")

# %% [markdown]
# ## Theorem 4 against measurement
#
# How many samples are enough? Draw systems with a given number of terms, at random places and with random signs, and
# count the recoveries. Each cell below runs a twentieth of `trials`.

# %% tags=["nbval-ignore-output"]
slow = [0.9] * 30
dictionaries = {
    "60 taps": ft.Dictionary(60),
    "60 TM": ft.Dictionary(0, slow * 2),
    "30 of each": ft.Dictionary(30, slow),
}
term_counts, frequency_counts = range(1, 14, 2), range(2, 30, 3)


def random_system(dictionary, terms, rng):
    coefficients = np.zeros(len(dictionary))
    coefficients[rng.choice(len(dictionary), terms, replace=False)] = rng.choice([-1, 1], terms)
    return ft.Model(dictionary, coefficients)


maps = {}
figure, axes = plt.subplots(1, 3, figsize=(10, 3.6), sharey=True)
for ax, (name, used) in zip(axes, dictionaries.items(), strict=True):
    systems = {terms: partial(random_system, used, terms) for terms in term_counts}
    maps[name] = ft.sweep(systems, used, frequency_counts, trials=max(1, trials // 20), seed=seed)
    rates = maps[name].pivot_table("recovered", "n_frequencies", "system", observed=True)
    sns.heatmap(
        rates[::-1], vmin=0, vmax=1, cmap="cividis", ax=ax, cbar=ax is axes[-1], cbar_kws={"label": "recovery rate"}
    )
    ax.set(title=name, xlabel="terms", ylabel="frequencies" if ax is axes[0] else "")
    ax.grid(False)
lesson.save("phase_transitions", figure)

taps = maps["60 taps"].astype({"system": int})
assert rate_may_be(taps.query("n_frequencies >= 20 and system <= 7").recovered, low=0.97)
assert rate_may_be(taps.query("2 * n_frequencies <= system").recovered, high=0.03)
assert rate_may_be(maps["60 TM"].query("n_frequencies == 20 and system == 7").recovered, high=0.5)

# %% [markdown]
# For taps, failure turns into success across a narrow band: a *phase transition*. TM functions with a slow pole need
# more samples, because they hold their energy near $\omega = 0$, where few random samples fall.
#
# Theorem 4 has that effect as its first factor. For a support $T$, $n$ columns and largest pole radius $r$, it
# promises recovery with probability $1 - 6\delta$ from
#
# $$m \ge C\, \frac{1 + r}{1 - r}\, \max\Big\{|T|,\ \log\frac{n}{\delta},\ \frac{4}{B^2}\Big\}^2, \qquad B = \frac{\frac12 + \|\Phi_{T_1}^* \Psi_{T_2} / N\|}{\sqrt{2 \log(2n/\delta)}} - \tilde\mu \sqrt{|T|},$$
#
# where $T_1$ and $T_2$ are the FIR and TM parts of $T$. The constant $C$ is not given; we try $C = 1$ and
# $\delta = 0.01$. The bracket $B$ is a margin left after coherence has taken its share, so we give no bound where it
# is negative.

# %% tags=["nbval-ignore-output"]
rows = []
for name, used in dictionaries.items():
    rates = maps[name].query("system == 3").groupby("n_frequencies").recovered.mean()
    bound = sample_bound(used, [5, 20, 40])
    measured = str(rates[rates >= 0.9].index.min()).replace("nan", f"above {frequency_counts[-1]}")
    rows.append({"dictionary": name, "B": bound.bracket, "bound": bound.samples, "measured, for 90%": measured})
very_slow = sample_bound(ft.Dictionary(30, [0.999]), [5, 20, 30])
rows.append(
    {
        "dictionary": "30 taps, pole 0.999",
        "B": very_slow.bracket,
        "bound": very_slow.samples,
        "measured, for 90%": "not run",
    }
)
assert rows[0]["bound"] > 1e4 and rows[1]["B"] < 0 and rows[2]["B"] < 0 and very_slow.samples > 1e8
table(rows)

# %% [markdown]
# These are frequencies for three terms. Where the bound exists, it is thousands of times what the measurement needs.
# No experiment can refute a bound whose constant is unknown, but this one cannot be used to plan an experiment
# either. For the paper's own dictionaries $B$ is negative even for two terms, whatever they are.

# %%
for case in cases.CASES:
    used = case.experiment().draw(seed=0, index=0).dictionary
    if used.n_fir and used.poles.size:
        mu = used.coherence()  # it also bounds the overlap of one tap with one TM function
        assert (0.5 + mu) / np.sqrt(2 * np.log(2 * len(used) / 0.01)) - mu * np.sqrt(2) < 0

# %% [markdown]
# ### Explorer: pick a dictionary
#
# An unknown system has been sampled at 14 frequencies. Find a dictionary in which it is sparse: when you do, the
# error and the number of terms collapse together. In a running notebook, sliders follow the picture.

# %%
pick_a_dictionary()
plt.show()

# %% tags=["explorer", "nbval-ignore-output"]
explore(pick_a_dictionary)

# %% [markdown]
# ## Takeaways
#
# - The corners of the l1 ball make its minimisers sparse.
# - Recovery is exact precisely when a dual certificate exists.
# - Measure the number of samples you need with `ft.sweep`; Theorem 4 gives the trend and no usable number.
#
# ## Exercises
#
# **1.** Does recovery depend on the *sizes* of the true coefficients? Predict from the certificate, then try.

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
# The certificate sees only the support and the signs, so sizes do not matter.
resized = truth * np.geomspace(0.05, 20, 31)
assert np.allclose(ft.basis_pursuit(A, A @ resized).x, resized, atol=1e-4)

# %% [markdown]
# **2.** In the two-dimensional picture, which line makes l1 fail to choose?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
# One parallel to an edge of the diamond: the whole edge is optimal, and no certificate exists.
assert not dual_certificate([[1.0, 1.0]], [1, 0]).proves_recovery
assert np.allclose(ft.basis_pursuit([[1.0, 1.0]], [1.0]).x, [0.5, 0.5])
