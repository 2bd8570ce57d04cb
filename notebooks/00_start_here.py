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
# # Start here
#
# How many measurements does it take to identify a system of order 60? If the system is *sparse*, far fewer than 60.
# This course shows how and why, and checks the paper that proposed the method: D. Xiong, L. Chai and J. Zhang,
# "Sparse System Identification in Pairs of FIR and TM Bases", arXiv:1805.03853.
#
# **Goals.** Recover a system from a few samples of its frequency response, and find your way around the course.
#
# **Prerequisites:** z-transforms and linear algebra. **Duration:** 5 minutes.

# %% tags=["parameters"]
trials = 400
seed = 0
out = None  # a folder to save figures and tables in

# %%
import matplotlib.pyplot as plt
import numpy as np

import firtm_core as ft
from firtm_core.course.lesson import Lesson
from firtm_core.plots.experiments import recovery

lesson = Lesson(trials, seed, out)

# %% [markdown]
# ## A five minute tour
#
# Our system has two echoes and one slow mode:
#
# $$H(z) = 0.8\,z^{-23} - 0.6\,z^{-59} + \frac{0.4}{z - 0.9}.$$
#
# We measure it at 20 frequencies chosen at random.

# %%
system = ft.modal_system(poles=[0.9], residues=[0.4], taps={23: 0.8, 59: -0.6})
omega = ft.draw_frequencies(20, rng=0)
samples = system(omega)
assert system.order == 60

# %% [markdown]
# Now list the terms that the system *might* contain: 100 delays, and the slow mode. That list is a *dictionary*. With
# 101 unknown coefficients and only 40 real equations, endlessly many models fit the samples exactly. `identify` takes
# the one whose coefficients have the least sum of magnitudes, the *l1 norm*.

# %% tags=["nbval-ignore-output"]
model = ft.identify(omega, samples, poles=[0.9], n_fir=100)
assert len(model.coefficients) == 101
assert np.count_nonzero(model.coefficients) == 3 and model.h2_error(system) < 1e-9
model

# %% [markdown]
# It has found the three true terms and set all the others to zero. The picture shows how little the samples seem to
# say about the curve through them.

# %%
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), width_ratios=[3, 2])
recovery(system, model, omega, samples, ax=left)
right.plot(system.impulse_response(80), color="#BBBBBB", linewidth=3.5)
right.plot(model.impulse_response(80), linewidth=1)
right.set(xlabel="time (samples)", ylabel="impulse response")
lesson.save("tour", figure)

# %% [markdown]
# We cheated a little, as the paper does, by putting the true pole in the dictionary. Leave it out, and the library
# learns it.

# %%
learned = ft.identify(omega, samples)
assert learned.h2_error(system) < 1e-6
print("learned pole:", learned.poles.round(6))

# %% [markdown]
# ## Course map
#
# Durations are estimates for reading and running, without the exercises.
#
# | class | notebook | question | needs | minutes |
# |---|---|---|---|---|
# | 1 | [Bases](01_bases.ipynb) | Which functions make a system sparse? | this page | 30 |
# | 1 | [Uniqueness](02_uniqueness.ipynb) | When is a sparse model the only one? | Bases | 25 |
# | 1 | [Coherence](03_coherence.ipynb) | How alike are the two bases? | Uniqueness | 25 |
# | 2 | [Sampling and computation](04_sampling.ipynb) | How do samples become equations? | Coherence | 20 |
# | 2 | [l1 recovery](05_l1_recovery.ipynb) | Why does the l1 norm find sparse models? | Sampling | 40 |
# | 2 | [Noise](06_noise.ipynb) | What survives measurement noise? | l1 recovery | 25 |
# | home | [Random coefficients](10_random_coefficients.ipynb) | Are random spikes recovered? | l1 recovery | 10 |
# | home | [Example 1](11_example_1.ipynb) | Do unneeded taps do harm? | l1 recovery | 10 |
# | home | [Example 2](12_example_2.ipynb) | Do unneeded poles do harm? | l1 recovery | 10 |
# | home | [Example 3](13_example_3.ipynb) | Is the slow pole enough? | Example 1 | 10 |
# | 3 | [Example 4](14_example_4.ipynb) | What if the pole is only roughly known? | Example 3 | 15 |
# | 3 | [Example 5](15_example_5.ipynb) | What if poles repeat? | Example 4 | 15 |
# | home | [Clustering](16_clustering.ipynb) | Which of many fits should we trust? | Example 5 | 10 |
# | 3 | [Scorecard](17_scorecard.ipynb) | Does the paper reproduce? | the examples | 15 |
# | 3 | [Unknown poles](20_unknown_poles.ipynb) | Which method suits which system? | Noise | 20 |
# | 3 | [Your own data](21_your_own_data.ipynb) | How do I fit a measurement? | Unknown poles | 15 |
#
# ## Index of the paper
#
# Names are relative to `firtm_core`. Where we read the paper otherwise than it is printed, the
# [errata](../docs/errata.md) say why.
#
# | item | subject | notebook | code |
# |---|---|---|---|
# | Definition 1 | the epsilon-0 norm | [Uniqueness](02_uniqueness.ipynb#Counting-what-matters) | `theory.uniqueness.epsilon_norm` |
# | Theorem 1 | uniqueness | [Uniqueness](02_uniqueness.ipynb#Unique-up-to-epsilon) | `theory.uniqueness.uniqueness_condition` |
# | Remark 1 | the cost of the coherence | [Coherence](03_coherence.ipynb#Searching-an-infinite-tail) | `Dictionary.coherence` |
# | Corollary 1 | uniqueness at epsilon 0 | [Uniqueness](02_uniqueness.ipynb#Trying-every-support) | `theory.uniqueness.sparsest_solutions` |
# | Theorem 2 | impulse responses by residues | [Bases](01_bases.ipynb#Theorem-2-and-its-digits) | `theory.coherence.residue_formula` |
# | Theorem 3 | the sampled bases | [Coherence](03_coherence.ipynb#Theorem-3-on-a-finite-grid) | `theory.coherence.gram_errors` |
# | Theorem 4 | how many samples | [l1 recovery](05_l1_recovery.ipynb#Theorem-4-against-measurement) | `theory.recovery.sample_bound` |
# | Lemma 1 | real equations | [Sampling](04_sampling.ipynb#Lemma-1) | `stack_parts` |
# | Lemma 2 | coherence after stacking | [Sampling](04_sampling.ipynb#Lemma-2) | `theory.coherence.mutual_coherence` |
# | Equations 2.1 to 2.3 | TM functions | [Bases](01_bases.ipynb#TM-functions) | `Dictionary.impulse_responses` |
# | Equation 2.4 | coherence | [Coherence](03_coherence.ipynb#Slow-poles-are-incoherent) | `Dictionary.coherence` |
# | Equation 3.1 | truncation | [Uniqueness](02_uniqueness.ipynb#Counting-what-matters) | `theory.uniqueness.epsilon_support` |
# | Equations 3.2 and 3.5 | the sample matrix | [Coherence](03_coherence.ipynb#Theorem-3-on-a-finite-grid) | `theory.coherence.gram_errors` |
# | Equations 3.3 and 4.1 | basis pursuit | [l1 recovery](05_l1_recovery.ipynb#Four-methods-on-one-problem) | `basis_pursuit` |
# | Equations 3.4 and 4.2 | BPDN | [Noise](06_noise.ipynb#Fitting-only-as-closely-as-the-noise-allows) | `basis_pursuit` |
# | Table 1 | random coefficients | [Random coefficients](10_random_coefficients.ipynb#Beside-the-paper) | `paper.cases.table` |
# | Example 1, Equation 5.1, Table 2 | a TM system | [Example 1](11_example_1.ipynb#Beside-the-paper) | `paper.cases.TWO_POLES` |
# | Example 2, Table 3 | an FIR system | [Example 2](12_example_2.ipynb#Beside-the-paper) | `paper.cases.THREE_TAPS` |
# | Example 3, Table 4 | one pole known | [Example 3](13_example_3.ipynb#Beside-the-paper) | `paper.cases.table` |
# | Example 4, Figure 1, Table 5 | no pole known | [Example 4](14_example_4.ipynb#The-full-experiment) | `paper.cases.table` |
# | Example 5, Figure 2, Table 6 | a repeated pole, known | [Example 5](15_example_5.ipynb#The-slow-pole-known) | `paper.cases.REPEATED_POLES` |
# | Figure 3, Table 7 | a repeated pole, guessed | [Example 5](15_example_5.ipynb#The-slow-pole-guessed) | `paper.cases.table` |
# | Figure 4 | clustering | [Clustering](16_clustering.ipynb#Two-rules) | `paper.clustering.medoid` |
#
# ## Takeaways
#
# - A system of high order can be a short sum of well-chosen terms.
# - The number of samples needed follows the number of terms, not the order.
#
# ## Exercises
#
# **1.** Fit the same 20 samples with 100 taps and no pole (`poles=[]`). What goes wrong, and does the library notice?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
import warnings

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    taps_only = ft.identify(omega, samples, poles=[], n_fir=100)
# The slow mode takes dozens of taps, so the system is not sparse in this dictionary. The library warns.
assert taps_only.h2_error(system) > 0.1
assert any("poor" in str(warning.message) for warning in caught)

# %% [markdown]
# **2.** Move the second echo from delay 59 to delay 95. Do you need more samples?

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
later = ft.modal_system([0.9], [0.4], taps={23: 0.8, 95: -0.6})
# No: the order rises, but there are still three terms.
assert ft.identify(omega, later(omega), poles=[0.9], n_fir=100).h2_error(later) < 1e-9
