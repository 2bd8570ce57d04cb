"""Keeping BLAS on one thread."""

from contextlib import AbstractContextManager
from functools import cache

import scipy.linalg  # noqa: F401  (its BLAS must be loaded before the pools are listed)
from threadpoolctl import ThreadpoolController

_pools = cache(ThreadpoolController)


def one_thread() -> AbstractContextManager[object]:
    """On small matrices threads only get in each other's way, and their number changes how BLAS rounds."""
    return _pools().limit(limits=1, user_api="blas")
