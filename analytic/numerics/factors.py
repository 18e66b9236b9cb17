"""A small dense matrix, factored once and solved for many loads."""

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs, zgetrf, zgetrs

from analytic.common import Array


class Factors:
    """The LU factors of a real or complex `matrix`, which may be empty. Threads may share them.
    `in_place`, they may take the matrix's own memory."""

    def __init__(self, matrix: Array, *, in_place: bool = False) -> None:
        self._lu, self._pivots = matrix, np.empty(0, np.int32)
        self._is_complex = matrix.dtype.kind == "c"
        if len(matrix):
            factor = zgetrf if self._is_complex else dgetrf
            self._lu, self._pivots, failed = factor(matrix, overwrite_a=in_place)
            if failed:
                raise np.linalg.LinAlgError("a matrix is singular")

    @property
    def nbytes(self) -> int:
        return self._lu.nbytes

    def solve(self, loads: Array) -> Array:
        """For real or complex `loads` (rows, columns)."""
        if not loads.size:
            return loads
        pivots = self._pivots.copy()  # SciPy shifts them in place while it solves
        if self._is_complex:
            return zgetrs(self._lu, pivots, loads)[0]
        parts = np.ascontiguousarray(loads).view(float)
        return np.ascontiguousarray(dgetrs(self._lu, pivots, parts)[0]).view(loads.dtype)
