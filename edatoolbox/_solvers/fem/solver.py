"""The `fem` solver behind the common interface. NGSolve loads on first use."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import ClassVar

from edatoolbox._errors import SolverError
from edatoolbox._model.coupler import Coupler
from edatoolbox._model.placement import is_aligned, place
from edatoolbox._solvers.base import Solution
from edatoolbox._solvers.facing_wires import facing_wire_warnings
from edatoolbox._solvers.fem.spatial.settings import SETTINGS as SPATIAL_SETTINGS

INSTALL_NGSOLVE = 'NGSolve is not installed; run: pip install "edatoolbox[fem]"'
SETTINGS = {"draft": (3, 1.0, 0.5, 1), "normal": (4, 1.0, 0.5, 3), "fine": (5, 0.8, 0.4, 4)}
"""The fields of the axisymmetric route's `mesh.Settings`."""
_THINNEST_GAP = 2e-6  # of its length; this takes Netgen seconds, and a tenth of it many minutes


@dataclass(frozen=True)
class FemSolver:
    """Axisymmetric for round pads on one axis, and in three dimensions for all else."""

    name: ClassVar[str] = "fem"
    mesh: str = "normal"

    def objection(self, coupler: Coupler, *, exactly: bool = False) -> str | None:
        if find_spec("ngsolve") is None:  # `solve` says what to install
            return None
        if is_aligned(coupler):
            from edatoolbox._solvers.regions import thin_gap

            return thin_gap(place(coupler), _THINNEST_GAP)
        with _ngsolve():
            from edatoolbox._solvers.fem.spatial.objections import objection_to

            return objection_to(coupler, self.mesh)

    def solve(self, coupler: Coupler) -> Solution:
        with _ngsolve():
            if is_aligned(coupler):
                from edatoolbox._solvers.fem.mesh import Settings
                from edatoolbox._solvers.fem.problem import Solved

                solved = Solved(place(coupler), coupler.frequency, Settings(*SETTINGS[self.mesh]))
                return Solution(solved.impedance, solved.heat, solved.field)
            from edatoolbox._solvers.fem.spatial.solution import SpatialSolved

            spatial = SpatialSolved(place(coupler), coupler.frequency, SPATIAL_SETTINGS[self.mesh])
            warnings = tuple(facing_wire_warnings(coupler))
            return Solution(spatial.impedance, spatial.heat, spatial.field, warnings)


@contextmanager
def _ngsolve() -> Iterator[None]:
    """Loads NGSolve, and turns its failures into ours."""
    try:
        import ngsolve  # noqa: F401
        from netgen.meshing import NgException
    except (ImportError, OSError) as error:
        raise SolverError(f"{INSTALL_NGSOLVE} ({error})") from None
    try:
        yield
    except NgException as error:
        raise SolverError(
            f"NGSolve failed ({error}); try another --mesh, or --solver analytic"
        ) from None
