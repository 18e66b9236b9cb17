"""The losses that harmonics add, at the fundamental's resistances.

Those losses are a quadratic form of the currents. So the harmonics together cost what a few sine
currents do: the eigenvectors of the matrix of the harmonic currents' mean products.
"""

import math

from analytic.common import Array
from analytic.numerics.small_matrices import symmetric_eigenpairs


def equivalent_sines(currents: Array, mean_products: Array) -> list[Array]:
    """Sets of peak currents [A] that together lose what the harmonics do. `currents` are the
    fundamental's peak phasors, and `mean_products` [A²] are of each two windings' whole currents."""
    of_fundamental = (currents[:, None] * currents.conj()).real / 2
    sizes, shapes = symmetric_eigenpairs(mean_products - of_fundamental)
    pairs = zip(sizes.tolist(), shapes.T, strict=True)
    return [math.sqrt(2 * size) * shape for size, shape in pairs if size > 0]
