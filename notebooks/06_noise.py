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
# # Noise
#
# **Goals.** Recover a sparse system from noisy samples; choose the one setting that this takes; undo the bias of the
# l1 norm; and handle systems that are only nearly sparse.
#
# **Prerequisites:** [l1 recovery](05_l1_recovery.ipynb). **Duration:** 25 minutes.

# %% tags=["parameters"]
trials = 400
seed = 0
out = None  # a folder to save figures and tables in

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

import firtm_core as ft
from firtm_core.course.explorers import explore, samples_and_noise
from firtm_core.course.lesson import Lesson, rate_may_be
from firtm_core.sampling import complex_noise, noise_bound

lesson = Lesson(trials, seed, out)
repeats = max(3, trials // 10)

# %% [markdown]
# ## Fitting only as closely as the noise allows
#
# An exact fit to noisy samples spends terms on the noise. Instead, accept any model whose residual could *be* the
# noise, and take the one of least l1 norm. This is *basis pursuit denoising* (BPDN), which the paper states but never
# runs:
#
# $$\min_x \|x\|_1 \quad \text{subject to} \quad \|Ax - b\|_2 \le \epsilon.$$
#
# If each of $m$ complex samples has noise of standard deviation $\sigma$, the noise vector has a length near
# $\sigma\sqrt{m}$. `noise_bound` gives the length that it stays below 95% of the time.

# %%
system = ft.modal_system([0.9], [0.5], taps={12: 0.8, 31: -0.6})
dictionary = ft.Dictionary(n_fir=80, poles=[0.9])
sigma, count = 0.05, 25


def noisy_equations(rng):
    omega = ft.draw_frequencies(count, rng)
    return ft.stack_parts(dictionary.matrix(omega)), ft.stack_parts(system(omega) + complex_noise(count, sigma, rng))


A, b = noisy_equations(np.random.default_rng(0))
exact, denoised = ft.basis_pursuit(A, b).x, ft.basis_pursuit(A, b, residual=noise_bound(count, sigma)).x
assert np.sum(np.abs(denoised) > 1e-5) < 15 and np.sum(np.abs(exact) > 1e-5) > 45

figure, axes = plt.subplots(1, 2, sharey=True)
for ax, x, title in zip(axes, (exact, denoised), ("exact fit", "BPDN"), strict=True):
    ax.bar(range(len(x)), np.abs(x), log=True)
    ax.set(title=title, xlabel="column of the dictionary", ylim=(1e-4, 2))
axes[0].set(ylabel="size of the coefficient")
plt.show()

# %% [markdown]
# ## Error against noise
#
# Recovery can no longer be exact, but it is *stable*: the error grows in proportion to the noise. With too few
# samples it stays large however small the noise is. The bands hold the middle half of the trials.

# %% tags=["nbval-ignore-output"]
levels = [1e-4, 1e-3, 1e-2, 1e-1]
results = ft.sweep(system, dictionary, [3, 25, 50], noise=levels, trials=repeats, seed=seed)
ax = sns.lineplot(
    results.astype({"n_frequencies": str}),
    x="noise",
    y="error",
    hue="n_frequencies",
    style="n_frequencies",
    estimator="median",
    errorbar=("pi", 50),
    markers=True,
)
ax.set(xscale="log", yscale="log", xlabel="noise on one sample", ylabel="$H_2$ error")
ax.get_legend().set_title("frequencies")
lesson.save("error_against_noise", ax.figure)

assert rate_may_be(results.query("n_frequencies == 50").eval("0.1 * noise < error < 3 * noise"), low=0.9)
assert rate_may_be(results.query("n_frequencies == 3").error > 0.3, low=0.9)

# %% [markdown]
# ## Choosing the bound and refitting
#
# Too small a bound fits the noise. Too large a one lets the l1 norm shrink the true coefficients toward zero. That
# shrinkage has an easy cure: keep the support that BPDN found, and refit its coefficients by least squares.

# %% tags=["nbval-ignore-output"]
rng, rows = np.random.default_rng(seed), []
for _ in range(repeats):
    A, b = noisy_equations(rng)
    for factor in (0.125, 0.25, 0.5, 1, 2, 4, 8):
        x = ft.basis_pursuit(A, b, residual=factor * sigma * np.sqrt(count)).x
        support, refitted = np.abs(x) > 1e-5, np.zeros_like(x)
        refitted[support] = np.linalg.lstsq(A[:, support], b)[0]
        for name, found in (("BPDN", x), ("refitted", refitted)):
            rows.append({"factor": factor, "method": name, "error": ft.Model(dictionary, found).h2_error(system)})
errors = pd.DataFrame(rows)
ax = sns.lineplot(
    errors, x="factor", y="error", hue="method", style="method", markers=True, estimator="median", errorbar=("pi", 50)
)
ax.set_xscale("log", base=2)
ax.set(yscale="log", xlabel=r"bound, in units of $\sigma\sqrt{m}$", ylabel="$H_2$ error")
lesson.save("residual_bound", ax.figure)

loose = errors.query("factor == 2")
assert rate_may_be(loose.error.to_numpy()[1::2] < loose.error.to_numpy()[::2] / 2, low=0.8)

# %% [markdown]
# Alone, BPDN wants a bound near the true size of the noise. With a refit, a generous bound is safe.
# `ft.identify(..., poles=..., noise=sigma)` does both steps, and also drops terms that explain no more than noise
# would.
#
# ### Explorer: samples and noise
#
# Lower the number of frequencies until recovery fails, then see whether less noise rescues it. In a running notebook,
# sliders follow the picture.

# %%
samples_and_noise()
plt.show()

# %% tags=["explorer", "nbval-ignore-output"]
explore(samples_and_noise)

# %% [markdown]
# ## Compressible systems
#
# Real systems are seldom exactly sparse. A *compressible* one has a few large coefficients and many small ones, which
# act like noise. Here the $k$-th largest has size $k^{-q}$, and the samples are exact. The yardstick is an oracle
# that knows the system and keeps its largest terms, one for every two frequencies.


# %% tags=["nbval-ignore-output"]
def compressible(decay):
    sizes = np.arange(1, len(dictionary) + 1) ** -decay
    return lambda rng: ft.Model(dictionary, rng.permutation(sizes) * rng.choice([-1, 1], len(sizes)))


counts, decays = [6, 12, 18, 24, 30], (1.0, 2.0, 3.0)
results = ft.sweep({q: compressible(q) for q in decays}, dictionary, counts, trials=repeats, seed=seed)
figure, ax = plt.subplots()
for colour, q in enumerate(decays):
    found = results[results.system == q]
    oracle = pd.Series({m: np.linalg.norm(np.arange(m // 2 + 1, len(dictionary) + 1) ** -q) for m in counts})
    ax.semilogy(found.groupby("n_frequencies").error.median(), "o-", color=f"C{colour}", label=f"l1, q = {q:g}")
    ax.semilogy(oracle, ":", color=f"C{colour}", label=f"oracle, q = {q:g}")
    assert rate_may_be(found.error < 5 * found.n_frequencies.map(oracle), low=0.5)
ax.set(xlabel="frequencies", ylabel="median $H_2$ error", xticks=counts)
figure.legend(loc="outside right center")
lesson.save("compressible", figure)

# %% [markdown]
# There is no sharp transition now. The error falls steadily, and its median stays within a small factor of the
# oracle's.
#
# ## Takeaways
#
# - With enough samples, the error of BPDN is proportional to the noise.
# - Set the bound generously, above $\sigma\sqrt{m}$, and refit on the support.
# - Nearly sparse is nearly as good as sparse.
#
# ## Exercises
#
# **1.** What is the smallest bound for which BPDN returns $x = 0$?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
# Zero has the least l1 norm of all, so it wins as soon as it is allowed: when the bound reaches the norm of b.
assert not ft.basis_pursuit(A, b, residual=1.001 * np.linalg.norm(b)).x.any()
assert np.abs(ft.basis_pursuit(A, b, residual=0.99 * np.linalg.norm(b)).x).max() > 1e-3

# %% [markdown]
# **2.** Check by simulation that the noise stays below `noise_bound` 95% of the time.

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
rng = np.random.default_rng(seed)
lengths = np.array([np.linalg.norm(complex_noise(count, sigma, rng)) for _ in range(5000)])
assert rate_may_be(lengths < noise_bound(count, sigma), low=0.95, high=0.95)
