"""Integers in kernels."""

from collections.abc import Callable
from typing import cast

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

# Wraps a constant that a kernel passes on. numba would compile the callee once more, for that very value.
as_variable = cast(Callable[[int], int], np.intp)
# The number of an integer's lowest set bit.
lowest_bit = cast(Callable[[int], int], trailing_zeros)
