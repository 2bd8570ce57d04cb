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
# # Sampling and computation
#
# **Goals.** Turn complex samples into real equations; test Lemmas 1 and 2; see which samples add nothing; and meet
# the danger of a rank-deficient dictionary.
#
# **Prerequisites:** [Coherence](03_coherence.ipynb). **Duration:** 20 minutes.

# %% tags=["parameters"]
trials = 400
seed = 0
out = None  # a folder to save figures and tables in

# %%
import warnings

import cvxpy as cp
import matplotlib.pyplot as plt
import numpy as np

import firtm_core as ft
from firtm_core.course.lesson import Lesson, table
from firtm_core.paper import cases
from firtm_core.sampling import upper_half_circle
from firtm_core.theory.coherence import mutual_coherence

lesson = Lesson(trials, seed, out)

# %% [markdown]
# ## Lemma 1
#
# One complex sample is two facts: a real part and an imaginary part. The coefficients $x$ are real, so $Cx = h$
# splits into
#
# $$\begin{bmatrix} \operatorname{Re} C \\ \operatorname{Im} C \end{bmatrix} x = \begin{bmatrix} \operatorname{Re} h \\ \operatorname{Im} h \end{bmatrix}.$$
#
# Lemma 1 says that the l1 problems, exact or with a bound on the residual, are the same in both forms. We give the
# complex form to cvxpy and the stacked one to the library, with arbitrary data.

# %%
dictionary = ft.Dictionary(n_fir=20, poles=[0.8, 0.8])
omega = ft.draw_frequencies(6, rng=0)
C, h = dictionary.matrix(omega), np.random.default_rng(0).normal(size=(6, 2)) @ [1, 1j]

x = cp.Variable(len(dictionary))
for bound, fits in ((0.0, C @ x == h), (0.5, cp.norm2(C @ x - h) <= 0.5)):
    cp.Problem(cp.Minimize(cp.norm1(x)), [fits]).solve(solver=cp.CLARABEL)
    stacked = ft.basis_pursuit(ft.stack_parts(C), ft.stack_parts(h), residual=bound)
    assert np.allclose(stacked.x, x.value, atol=1e-3)

# %% [markdown]
# The paper's "measurements" are these real equations: two for each frequency.
#
# ## Conjugate and end points
#
# A real system answers at $-\omega$ with the conjugate of its answer at $\omega$, so the lower half of the circle
# repeats the upper. At $\omega = 0$ and $\pi$ the response is real, and the second equation reads $0 = 0$.

# %%
system = ft.modal_system([0.8], [1], taps={5: 1})
inside = ft.draw_frequencies(8, rng=0)
choices = {"8 inside": inside, "with their mirror images": [*inside, *-inside], "with 0 and pi": [*inside, 0, np.pi]}
rows = []
for name, points in choices.items():
    A, b = ft.stack_parts(dictionary.matrix(points)), ft.stack_parts(system(points))
    paper, precise = (ft.basis_pursuit(A, b, method=method) for method in ("paper", "precise"))
    rank, started = np.linalg.matrix_rank(A, tol=1e-9), bool(paper.iterations)
    rows.append({"frequencies": name, "equations": len(A), "rank": rank, "paper's solver starts": started})
    assert precise.converged and started == (rank == len(A))
assert [row["rank"] for row in rows] == [16, 16, 18]
table(rows)

# %% [markdown]
# The paper says that such samples make the optimisation fail. They do break its solver, which needs independent rows
# and cannot take a first step. The problem itself is sound: our precise solver handles all three, and the end points
# even add information.
#
# ## Lemma 2
#
# Lemma 2 says that stacking keeps the coherence. The stacked columns have inner product
# $\operatorname{Re}(\phi^*\psi)$, so that is true if $\phi^*\psi$ is real. On a grid that includes mirror images the
# imaginary parts cancel. On the upper half circle, where the paper samples, they do not.

# %%
half = upper_half_circle(1000)
rows = []
for name, points in {"both halves": np.concatenate([half, -half]), "upper half": half}.items():
    Phi, Psi = np.hsplit(ft.Dictionary(10, [0.8]).matrix(points), [10])
    stacked = mutual_coherence(ft.stack_parts(Phi), ft.stack_parts(Psi))
    rows.append({"grid": name, "complex": mutual_coherence(Phi, Psi), "stacked": stacked})
assert np.isclose(rows[0]["complex"], rows[0]["stacked"])
assert rows[1]["complex"] > rows[1]["stacked"] + 0.1 and np.isclose(rows[1]["stacked"], rows[0]["stacked"])
table(rows)

# %% [markdown]
# So the lemma is false as stated, but harmlessly: the stacked matrix on half the circle has the coherence of the
# whole circle, and that is the one that matters.
#
# ## Rank deficiency
#
# Each zero pole in the paper's dictionaries adds a function that taps and the other TM functions could already make.
# So 200 columns span barely more than 100 dimensions.

# %%
padded = cases.padded([0.5, 0.5])
singular = np.linalg.svd(ft.stack_parts(padded.matrix(half)), compute_uv=False)
assert len(padded) == 200 and np.sum(singular > 1e-10 * singular[0]) == 102

# %% [markdown]
# With few equations that is harmless. As their number nears the rank, no freedom is left to choose a sparse model. If
# the pole is not exactly right, an exact fit is then forced, whatever it does between the samples. We try Example 5's
# system with its pole guessed as 0.5.

# %% tags=["nbval-ignore-output"]
table_of_errors = ft.sweep(cases.REPEATED_POLES, padded, [20, 30, 40, 45, 50], trials=20, seed=0)
solved = table_of_errors[table_of_errors.status == "solved"]
assert solved.error.max() > 100

figure, ax = plt.subplots()
ax.semilogy(2 * solved.n_frequencies, solved.error, "o", alpha=0.5)
ax.axhline(cases.REPEATED_POLES.h2_norm(), color="black", linestyle="--", label="error of the model H = 0")
ax.set(xlabel="real equations", ylabel="$H_2$ error of fits reported as solved")
ax.legend()
lesson.save("wild_models", figure)

# %% [markdown]
# More data made the worst models far worse, and the solver had no complaint. `identify` checks its result, and says
# so.

# %% tags=["nbval-ignore-output"]
omega = ft.draw_frequencies(50, rng=0)
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    wild = ft.identify(omega, cases.REPEATED_POLES(omega), poles=padded.poles, n_fir=100)
assert caught and wild.validation_error > 0.1
print(*(warning.message for warning in caught), sep="\n\n")

# %% [markdown]
# ## Takeaways
#
# - Each frequency strictly between 0 and $\pi$ gives two real equations.
# - Stacking changes no solution. It keeps the complex coherence only on a symmetric grid.
# - A model that fits the samples exactly can be wild between them.
#
# ## Exercises
#
# **1.** Show that stacking can never *raise* the coherence. Test it on random complex matrices.

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
# Column lengths are unchanged, and |Re w| <= |w|.
for Phi, Psi in np.random.default_rng(0).normal(size=(200, 2, 5, 3, 2)) @ [1, 1j]:
    assert mutual_coherence(ft.stack_parts(Phi), ft.stack_parts(Psi)) <= mutual_coherence(Phi, Psi) + 1e-12

# %% [markdown]
# **2.** Why sample at random? Take the evenly spaced $\omega = 2\pi k/20$, and compare the taps $z^{-3}$ and
# $z^{-23}$.

# %% jupyter={"source_hidden": true} tags=["solution", "hide-cell"]
# Solution
even = ft.Dictionary(n_fir=30).matrix(upper_half_circle(20))
random = ft.Dictionary(n_fir=30).matrix(ft.draw_frequencies(9, rng=0))
# On the even grid the two columns are equal, so no method could tell the delays apart.
assert np.allclose(even[:, 3], even[:, 23]) and mutual_coherence(random[:, [3]], random[:, [23]]) < 0.9
