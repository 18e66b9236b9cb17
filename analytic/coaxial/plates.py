"""The plates' own matrix, V + N, which knows of no winding.

V holds the mutual inductances of the surface currents, and N each plate's interior response. They
depend only on the plates, their meshes and the frequency, so they are built and factored once for those.
"""

import numpy as np

from analytic.coaxial.interior import interior_of
from analytic.coaxial.meshing import PlateMesh
from analytic.coaxial.outline import Outline
from analytic.coaxial.panels import Panels, fluxes_of
from analytic.common import Array
from analytic.numerics.blocks import block_diagonal, slices_of
from analytic.numerics.factors import Factors, PartlyRealFactors
from analytic.numerics.remembering import remembered
from analytic.numerics.small_matrices import is_positive_definite

MOST_KEPT, MOST_BYTES = 80, 100_000_000
"""Of plates, and of pads. The optimizer keeps fewer in use at once; a usual pad takes half a megabyte."""
_JOINT_MARGIN = 0.3  # the share of the true least value that must be left
_MATRICES_HELD = 4  # V + N or its factors, and the outlines' and interiors' own, in its size


class Plates:
    """`rows` says where each plate's functions lie among all `size`. `system` is V + N [m³]: its
    factors if the plates are `alone`, and the matrix itself where flat turns are to join it."""

    def __init__(self, meshes: tuple[PlateMesh, ...], frequency: float, alone: bool) -> None:
        self._bodies = [mesh.body for mesh in meshes]
        self.outlines = outlines = [
            Outline(
                np.array(mesh.radii), mesh.bottom, mesh.top, mesh.levels, has_joint=mesh.has_joint
            )
            for mesh in meshes
        ]
        insides = [
            interior_of(*pair, frequency) for pair in zip(outlines, self._bodies, strict=True)
        ]
        self.interiors, responses = [own for own, _ in insides], [own for _, own in insides]
        self.rows = rows = slices_of([outline.size for outline in outlines])
        self.size = rows[-1].stop if rows else 0
        matrix = self._matrix(responses)
        self.panels = Panels.joined([own.panels for own in outlines]) if outlines else None
        """Of all the plates together, if there are any."""
        self.nbytes = _MATRICES_HELD * matrix.nbytes
        self.resolves_joints = self._resolves_joints(matrix, responses)
        self.system = self._factors(matrix) if alone else matrix

    def _matrix(self, responses: list[Array]) -> Array:
        """V + N. Between two plates, the larger one's flux is integrated over the smaller."""
        outlines, rows = self.outlines, self.rows
        by_size = sorted(range(len(outlines)), key=[own.radius for own in outlines].__getitem__)
        rules, wanted = [], []
        for place, large in enumerate(by_size):
            source = outlines[large]
            rules.append([outlines[small].rule_for(source) for small in by_size[:place]])
            rules[-1].append(source.own_rule())
            wanted.append((source.panels, np.concatenate([rule.points for rule in rules[-1]])))
        is_complex = "c" in [own.dtype.kind for own in responses]
        matrix = np.empty((self.size, self.size), complex if is_complex else float)
        for large, own_rules, flux in zip(by_size, rules, fluxes_of(wanted), strict=True):
            for small, rule in zip(by_size, own_rules, strict=False):
                block, flux = rule.integrals(flux[: len(rule.points)]), flux[len(rule.points) :]
                if small == large:
                    block = outlines[large].own_inductance(block) + responses[large]
                    matrix[rows[large], rows[large]] = 0.5 * (block + block.T)
                else:
                    matrix[rows[small], rows[large]] = block
                    matrix[rows[large], rows[small]] = block.T
        return matrix.T  # the same, in the order that LAPACK factors in place

    def _factors(self, matrix: Array) -> Factors | PartlyRealFactors:
        lossy = [
            rows.start for rows, own in zip(self.rows, self._bodies, strict=True) if own.is_lossy
        ]
        if lossy and lossy[0]:
            return PartlyRealFactors(matrix, lossy[0])
        return Factors(matrix, in_place=True)

    def _resolves_joints(self, matrix: Array, responses: list[Array]) -> bool:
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
        rows = np.concatenate([np.arange(self.size)[self.rows[i]] for i in jointed])
        least = block_diagonal(
            [responses[i] / self._bodies[i].relative_permeability for i in jointed]
        )
        slack = _JOINT_MARGIN * (least + least.T) / 2 - matrix[np.ix_(rows, rows)].real
        return is_positive_definite(slack)


@remembered(MOST_KEPT, MOST_BYTES)
def plates_of(meshes: tuple[PlateMesh, ...], frequency: float, alone: bool) -> Plates:
    return Plates(meshes, frequency, alone)
