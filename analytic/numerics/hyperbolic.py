"""A complex tanh for large arguments, where the one in Windows' C library overflows."""

import numpy as np

from analytic.common import Array


def tanh(z: Array | complex) -> Array:
    """For Re z ≥ 0."""
    decay = np.expm1(-2 * z)
    return -decay / (2 + decay)
