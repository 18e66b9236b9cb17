"""The plates' own matrix, V + N, which knows of no winding.

V holds the mutual inductances of the surface currents, and N each plate's interior response. They
depend only on the plates, their meshes and the frequency, so they are built and factored once for those.
"""

from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.linalg.lapack import dpotrf

from analytic.coaxial.interior import Interior
from analytic.coaxial.meshing import PlateMesh
from analytic.coaxial.outline import Outline
from analytic.numerics.blocks import block_diagonal, slices_of
from analytic.numerics.factors import Factors
from analytic.numerics.remembering import remembered

MOST_KEPT, MOST_BYTES = 80, 100_000_000
"""Of plates, and of pads. The optimizer keeps fewer in use at once; a usual pad takes half a megabyte."""
_JOINT_MARGIN = 0.3  # the share of the true least value that must be left
_MATRICES_HELD = 5  # V + N, its factors, and the outlines' and interiors' own, in its size


class Plates:
    """`rows` says where each plate's functions lie in `matrix` [m³]."""

    def __init__(self, meshes: tuple[PlateMesh, ...], frequency: float) -> None:
        self._bodies = [mesh.body for mesh in meshes]
        self.outlines = outlines = [
            Outline(np.array(mesh.radii), np.array(mesh.heights), has_joint=mesh.has_joint)
            for mesh in meshes
        ]
        self.interiors = [
            Interior(outline, body, frequency)
            for outline, body in zip(outlines, self._bodies, strict=True)
        ]
        self.rows = rows = slices_of([outline.size for outline in outlines])
        blocks = [
            outline.own_inductance() + interior.response
            for outline, interior in zip(outlines, self.interiors, strict=True)
        ]
        self.matrix = block_diagonal([(own + own.T) / 2 for own in blocks])
        by_size = sorted(range(len(outlines)), key=lambda index: outlines[index].radius)
        for small, large in combinations(by_size, 2):
            block = outlines[small].mutual_inductance(outlines[large])
            self.matrix[rows[small], rows[large]] = block
            self.matrix[rows[large], rows[small]] = block.T
        self.nbytes = _MATRICES_HELD * self.matrix.nbytes

    @cached_property
    def factors(self) -> Factors:
        return Factors(self.matrix)

    @cached_property
    def resolves_joints(self) -> bool:
        """Whether the errors in V + N stay well under the part in μr that is left of it at a joint.

        For ferrite, -(V + N) is truly no less than -N/μr. If an error outweighs that, the joint acts
        as a negative air gap, which can resonate with a real one.
        """
        jointed = [
            index
            for index, body in enumerate(self._bodies)
            if self.outlines[index].has_joint and not body.is_lossy
        ]
        if not jointed:
            return True
        rows = np.concatenate([np.arange(len(self.matrix))[self.rows[i]] for i in jointed])
        least = block_diagonal(
            [self.interiors[i].response / self._bodies[i].relative_permeability for i in jointed]
        )
        slack = _JOINT_MARGIN * (least + least.T) / 2 - self.matrix[np.ix_(rows, rows)].real
        return bool(dpotrf(slack)[1] == 0)


@remembered(MOST_KEPT, MOST_BYTES)
def plates_of(meshes: tuple[PlateMesh, ...], frequency: float) -> Plates:
    return Plates(meshes, frequency)
