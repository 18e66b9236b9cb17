"""The plates' own matrix, V + N, which knows of no winding.

V holds the mutual inductances of the surface currents, and N each plate's interior response. They
depend only on the plates, their meshes and the frequency, so they are built and factored once for those.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytic.coaxial.interior import Inside, inside_of
from analytic.coaxial.meshing import PlateMesh
from analytic.coaxial.modes import PlateModes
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


class PlatesKey(NamedTuple):
    """All that `Plates` depend on. They are `alone` unless flat turns are to join their matrix."""

    meshes: tuple[PlateMesh, ...]
    frequency: float
    alone: bool


class Plates:
    """`rows` says where each plate's functions lie among all `size`. `system` is V + N [m³]: its
    factors if the plates are alone, and otherwise the `matrix` itself."""

    def __init__(
        self, key: PlatesKey, outlines: list[Outline], insides: list[Inside], matrix: Array
    ) -> None:
        self._bodies, self.outlines = [mesh.body for mesh in key.meshes], outlines
        self.interiors = [own.interior for own in insides]
        self.rows, self.size = slices_of([outline.size for outline in outlines]), len(matrix)
        self.nbytes = _MATRICES_HELD * matrix.nbytes
        self.resolves_joints = self._resolves_joints(matrix, insides)
        self.system = self._factors(matrix) if key.alone else matrix

    def panels(self) -> Panels | None:
        """Of all the plates together, if there are any."""
        return Panels.joined([own.panels for own in self.outlines]) if self.outlines else None

    def _factors(self, matrix: Array) -> Factors | PartlyRealFactors:
        lossy = [
            rows.start for rows, own in zip(self.rows, self._bodies, strict=True) if own.is_lossy
        ]
        if lossy and lossy[0]:
            return PartlyRealFactors(matrix, lossy[0])
        return Factors(matrix, in_place=True)

    def _resolves_joints(self, matrix: Array, insides: list[Inside]) -> bool:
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
            [insides[i].response / self._bodies[i].relative_permeability for i in jointed]
        )
        slack = _JOINT_MARGIN * (least + least.T) / 2 - matrix[np.ix_(rows, rows)].real
        return is_positive_definite(slack)


@remembered(MOST_KEPT, MOST_BYTES)
def plates_of(keys: Sequence[PlatesKey]) -> list[Plates]:
    """They go through each stage together, for the reason that `groups_of` gives."""
    outlines = [list(map(_outline_of, key.meshes)) for key in keys]
    modes = list(map(_modes_of, keys, outlines))
    insides = [list(map(inside_of, each)) for each in modes]
    matrices = list(map(_matrix_of, outlines, insides))
    return list(map(Plates, keys, outlines, insides, matrices))


def _outline_of(mesh: PlateMesh) -> Outline:
    radii = np.array(mesh.radii)
    return Outline(radii, mesh.bottom, mesh.top, mesh.levels, has_joint=mesh.has_joint)


def _modes_of(key: PlatesKey, outlines: list[Outline]) -> list[PlateModes]:
    pairs = zip(outlines, key.meshes, strict=True)
    return [PlateModes(outline, mesh.body, key.frequency) for outline, mesh in pairs]


def _matrix_of(outlines: list[Outline], insides: list[Inside]) -> Array:
    """V + N. Between two plates, the larger one's flux is integrated over the smaller."""
    rows = slices_of(sizes := [own.size for own in outlines])
    by_size = sorted(range(len(outlines)), key=[own.radius for own in outlines].__getitem__)
    rules, wanted = [], []
    for place, large in enumerate(by_size):
        source = outlines[large]
        rules.append([outlines[small].rule_for(source) for small in by_size[:place]])
        rules[-1].append(source.own_rule())
        wanted.append((source.panels, np.concatenate([rule.points for rule in rules[-1]])))
    is_complex = "c" in [own.response.dtype.kind for own in insides]
    matrix = np.empty((sum(sizes),) * 2, complex if is_complex else float)
    for large, own_rules, flux in zip(by_size, rules, fluxes_of(wanted), strict=True):
        for small, rule in zip(by_size, own_rules, strict=False):
            block, flux = rule.integrals(flux[: len(rule.points)]), flux[len(rule.points) :]
            if small == large:
                block = outlines[large].own_inductance(block) + insides[large].response
                matrix[rows[large], rows[large]] = 0.5 * (block + block.T)
            else:
                matrix[rows[small], rows[large]] = block
                matrix[rows[large], rows[small]] = block.T
    return matrix.T  # the same, in the order that LAPACK factors in place
