"""LAPACK, called directly. On a few windings, or a circuit's few states, NumPy's and SciPy's checks
take several times as long as the arithmetic."""

import math
from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from analytic.common import Array


def solved(matrix: Array, sides: Array) -> Array:
    """As `numpy.linalg.solve`, for one matrix. Raises LinAlgError if that is singular."""
    is_complex = "c" in (matrix.dtype.kind, sides.dtype.kind)
    *_, solution, status = (lapack.zgesv if is_complex else lapack.dgesv)(matrix, sides)
    if status:
        raise np.linalg.LinAlgError("Singular matrix")
    return solution


@lru_cache(maxsize=64)
def identity(size: int) -> Array:
    """It is shared, and so cannot be written to."""
    matrix = np.eye(size)
    matrix.setflags(write=False)
    return matrix


def inverse(matrix: Array) -> Array:
    return solved(matrix, identity(len(matrix)))


def least_squares(matrix: Array, side: Array) -> Array:
    """As `numpy.linalg.lstsq`, for a real square matrix that may be singular."""
    _, solution, *_, status = lapack.dgelss(matrix, side, cond=len(matrix) * math.ulp(1.0))
    if status:
        raise np.linalg.LinAlgError("The singular values did not converge")
    return solution


def cholesky_factor(matrix: Array) -> Array:
    """The upper triangle U of a real matrix UᵀU."""
    factor, status = lapack.dpotrf(matrix)
    if status:
        raise np.linalg.LinAlgError("Matrix is not positive definite")
    return factor


def is_positive_definite(matrix: Array) -> bool:
    """Of a real symmetric one."""
    return bool(lapack.dpotrf(matrix, lower=True)[1] == 0)


def norm(vector: Array) -> float:
    """Of a real one."""
    return math.sqrt(vector.dot(vector))


def symmetric_eigenpairs(matrix: Array) -> tuple[Array, Array]:
    """As `numpy.linalg.eigh`, for a real matrix."""
    values, vectors, status = lapack.dsyev(matrix, lower=True)
    if status:
        raise np.linalg.LinAlgError("The eigenvalues did not converge")
    return values, vectors


def schur_form(matrix: Array) -> tuple[Array, Array]:
    """The upper triangle T and the unitary Q of a complex matrix Q T Qᴴ."""
    triangle, _, _, unitary, _, status = lapack.zgees(bool, matrix)
    if status:
        raise np.linalg.LinAlgError("The eigenvalues did not converge")
    return triangle, unitary


def eigenpairs(matrix: Array) -> tuple[Array, Array]:
    """A real matrix's complex eigenvalues, and its eigenvectors as columns.

    It is solved as a pencil, since LAPACK would otherwise rescale it, and spoil the vectors with the
    rounding errors that are left where a leak's terms cancel.
    """
    real, imaginary, scales, _, packed, _, status = lapack.dggev(
        matrix, identity(len(matrix)), compute_vl=False
    )
    if status:
        raise np.linalg.LinAlgError("The eigenvalues did not converge")
    vectors = packed.astype(complex)
    # A conjugate pair comes as its real part and then its imaginary part.
    for column, own in enumerate(imaginary.tolist()):
        if own > 0:
            vectors.imag[:, column] = packed[:, column + 1]
            vectors[:, column + 1] = vectors[:, column].conj()
    return (real + 1j * imaginary) / scales, vectors
