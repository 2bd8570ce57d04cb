import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from firtm_core import sampling


def test_grid_leaves_out_both_ends():
    assert_allclose(sampling.upper_half_circle(8), np.pi * np.array([1, 2, 3]) / 4)
    assert_allclose(sampling.upper_half_circle(5), np.pi * np.array([2, 4]) / 5)


def test_draws_are_without_replacement():
    assert np.array_equal(sampling.draw_frequencies(499, 0), sampling.upper_half_circle(1000))
    with pytest.raises(ValueError, match="only 499"):
        sampling.draw_frequencies(500, 0)


def test_real_parts_go_above_imaginary_parts():
    assert sampling.stack_parts([[1 + 2j], [3 + 4j]]).tolist() == [[1], [3], [2], [4]]


def test_noise_size_and_bound(rng):
    assert np.std(sampling.complex_noise(100_000, 2.0, rng)) == pytest.approx(2, rel=0.01)
    assert sampling.noise_bound(7, 3.0) == pytest.approx(3 / np.sqrt(2) * stats.chi(14).ppf(0.95))
