"""A small dense matrix, factored once and solved for many loads."""

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs, zgetrf, zgetrs

from analytic.common import Array, real_times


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


class PartlyRealFactors:
    """The same for a complex symmetric `matrix` whose first `count` rows are real. Those are eliminated
    first, in real arithmetic, which halves the memory that a pad of ferrite and metal keeps."""

    def __init__(self, matrix: Array, count: int) -> None:
        self._count, coupling = count, matrix.real[:count, count:].copy()
        self._first = Factors(matrix.real[:count, :count])
        self._across = self._first.solve(coupling)
        self._rest = Factors(matrix[count:, count:] - coupling.T.dot(self._across))
        self.nbytes = self._first.nbytes + self._across.nbytes + self._rest.nbytes

    def solve(self, loads: Array) -> Array:
        first, rest = loads[: self._count], loads[self._count :]
        rest = self._rest.solve(rest - self._across.T.dot(first))
        return np.concatenate([self._first.solve(first) - real_times(self._across, rest), rest])
