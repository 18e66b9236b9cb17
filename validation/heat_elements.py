"""Steady conduction in a potted pad by NGSolve. It shares no code with `analytic.heat`.

    -div(k grad T) = p,    with -k ∂T/∂n = q(T) on each face in the air.

The elements are of second order, and k is a tensor in litz. A round pad is solved in its section; off
the other pad's axis, each Fourier mode m of the angle adds k m² T / r². Each pass corrects T by its
residual, through one matrix with a fixed coefficient in place of q.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import ngsolve as ng
import numpy as np

from analytic.common import COPPER_THERMAL_CONDUCTIVITY, Array
from analytic.geometry.parts import Pad, Winding
from edatoolbox._model.placement import is_coaxial, pad_geometry, place
from edatoolbox._pipeline import Job
from edatoolbox._solvers.base import Solution
from edatoolbox._spec.thermal_schema import CoolingTable
from validation.heat_losses import Source, sources_in
from validation.heat_meshes import POTTING, quarter_mesh, section_mesh

AIR = np.array(
    [
        (250, 0.02256, 1.1348e-05, 0.7147),
        (300, 0.02638, 1.5750e-05, 0.7071),
        (350, 0.03000, 2.0691e-05, 0.7019),
        (400, 0.03345, 2.6131e-05, 0.6989),
        (450, 0.03676, 3.2038e-05, 0.6979),
        (500, 0.03994, 3.8385e-05, 0.6984),
    ]
)
"""T [K], k [W/(m K)], ν [m²/s] and Pr at one atmosphere, from CoolProp 8.1."""

_ANGLES = 12  # off the axis
_STILL_AIR = 16.0  # W/(m² K). Any converges that is over half of dq/dT
_TOLERANCE, _MOST_PASSES = 2e-5, 200


class Rises(NamedTuple):
    """[K] Over the ambient: the highest of the windings' means, the hottest spot, and the hottest
    on the surface."""

    winding: float
    hottest: float
    surface: float


@dataclass(frozen=True)
class Reference:
    """The model of the pad of that `index` in `job`, whose losses lie as the field of `solution` says."""

    job: Job
    index: int
    solution: Solution

    def model(self, fineness: float) -> tuple["Model", list[Source]]:
        """Its mesh is `fineness` times as fine as the coarsest that serves."""
        coupler, table = self.job.coupler, self.job.drive.thermal
        assert table
        pad = coupler.pads[self.index]
        model = Model(
            pad_geometry(pad),
            [pad.plates[entry].material.heat_conductivity for entry in pad.piece_entries],
            table.of_pad(coupler.roles[self.index]),
            fineness,
            faces_up=place(coupler)[self.index].facing > 0,
            coaxial=is_coaxial(coupler),
        )
        return model, sources_in(self.job, self.index, self.solution, model.parts, model.points)

    def rises(self, fineness: float) -> Rises:
        model, sources = self.model(fineness)
        return model.rises(sources)


class Model:
    """`conductivities` [W/(m K)] are the bodies'. A pad that is not round must be its own mirror image
    in x and y, and so must its losses."""

    def __init__(
        self,
        pad: Pad,
        conductivities: Sequence[float],
        table: CoolingTable,
        fineness: float,
        *,
        faces_up: bool,
        coaxial: bool,
    ) -> None:
        self._pad, self._bodies, self._table, self._faces_up = pad, conductivities, table, faces_up
        drawn = (section_mesh if pad.is_round else quarter_mesh)(pad, table.cover, fineness)
        self._mesh, self.parts, self._extents = drawn.mesh, drawn.parts, drawn.extents
        self._angles = _ANGLES if pad.is_round and not coaxial else 1
        self._weight = 2 * math.pi * ng.x if pad.is_round else ng.CF(4.0)
        self._faces = {"back": table.back, "front": table.front, "side": "air"}
        self._held = {
            n: at - table.ambient for n, at in self._faces.items() if isinstance(at, float)
        }
        self._in_air = [name for name, face in self._faces.items() if face == "air"]
        self._space = ng.H1(self._mesh, order=2, dirichlet="|".join(self._held))
        self._constants = ng.L2(self._mesh, order=0)

    @property
    def points(self) -> Array:
        """Where the field is read: (angles, elements, points in each, 3)."""
        is_round = self._pad.is_round
        rule = ng.IntegrationRule([(1 / 3, 1 / 3, 1 / 2)], [1.0])
        if is_round and self._angles == 1:
            rule = ng.IntegrationRule(ng.TRIG, 4)
        at = self._mesh.MapToAllElements(rule, ng.VOL)
        x, y, z = ng.CF((ng.x, ng.y, ng.z))(at).T.reshape(3, 1, len(self.parts), -1)
        if not is_round:
            return np.stack([x, y, z], axis=-1)
        angles = 2 * np.pi * np.arange(self._angles)[:, None, None] / self._angles
        return np.stack([x * np.cos(angles), x * np.sin(angles), y + 0 * angles], axis=-1)

    def rises(self, sources: Sequence[Source]) -> Rises:
        mesh, (u, v) = self._mesh, self._space.TnT()
        fields = [ng.GridFunction(self._space) for _ in range(self._angles)]
        for field in fields if self._held else ():
            field.Set(mesh.BoundaryCF(self._held), ng.BND)
        volumes = ng.Integrate(self._weight, mesh, element_wise=True).NumPy().copy()
        to_loads = ng.BilinearForm(self._constants.TrialFunction() * v * self._weight * ng.dx)
        to_loads = to_loads.Assemble().mat
        fixed = self._table.heat_transfer or _STILL_AIR
        cooling = fixed * u * v * self._weight * ng.ds("|".join(self._in_air))
        matrices = [
            ng.BilinearForm(self._conduction(mode) + cooling, symmetric=True).Assemble().mat
            for mode in range(self._angles // 2 + 1)
        ]
        inverses = [each.Inverse(self._space.FreeDofs(), "sparsecholesky") for each in matrices]
        for _ in range(_MOST_PASSES):
            now = np.array([field.vec.FV().NumPy() for field in fields])
            means = np.array([_times(to_loads.T, each) for each in now]) / volumes
            densities = _densities(sources, self._table.ambient + means, volumes)
            loads = np.array([_times(to_loads, each) for each in densities])
            modes = np.fft.rfft(loads - self._beyond_fixed(fields, fixed), axis=0)
            for mode, last in enumerate(np.fft.rfft(now, axis=0)):
                modes[mode] = _times(inverses[mode], modes[mode] - _times(matrices[mode], last))
            change = np.fft.irfft(modes, self._angles, axis=0)
            for field, step in zip(fields, change, strict=True):
                field.vec.FV().NumPy()[:] += step
            if np.abs(change).max() < _TOLERANCE * np.abs(now).max():
                in_windings = [self.parts == part for part in range(len(self._pad.windings))]
                return Rises(
                    max(float(np.average(means.mean(0), weights=volumes * k)) for k in in_windings),
                    self._highest(fields, ng.VOL),
                    self._highest(fields, mesh.Boundaries("back|front|side")),
                )
        raise ArithmeticError("the finite elements' temperatures do not settle")

    def _conduction(self, mode: int) -> Any:
        potting, (u, v) = self._table.potting_conductivity, self._space.TnT()
        wires = [_wire_conductivities(winding, potting) for winding in self._pad.windings]
        by_part = np.array([*wires, *((k, k) for k in self._bodies), (potting, potting)])
        assert POTTING == -1
        across, along = (self._constant(values) for values in by_part[self.parts].T)
        energy = across * ng.grad(u) * ng.grad(v)
        if self._pad.is_round:
            energy += mode**2 * along * u * v / ng.x**2
        else:
            wire = ng.CF((0, 0, 0))
            for part, winding in enumerate(self._pad.windings):
                wire += self._constant(self.parts == part) * _direction(winding)
            energy += (along - across) * (wire * ng.grad(u)) * (wire * ng.grad(v))
        return energy.Compile() * self._weight * ng.dx(bonus_intorder=1)

    def _constant(self, in_elements: Array) -> Any:
        function = ng.GridFunction(self._constants)
        function.vec.FV().NumPy()[:] = in_elements
        return function

    def _beyond_fixed(self, fields: Sequence[Any], fixed: float) -> Array | float:
        """The load of what still air takes beyond the `fixed` coefficient."""
        if self._table.heat_transfer:
            return 0.0
        ambient, grey = self._table.ambient, self._table.emissivity * 5.670374e-8
        convection = {}
        for name in self._in_air:
            face = ng.ds(name)
            rise = np.mean([ng.Integrate(f * self._weight * face, self._mesh) for f in fields])
            rise /= ng.Integrate(self._weight * face, self._mesh)
            convection[name] = self._convection(name, float(rise))
        loads = []
        for field in fields:
            flux = (self._mesh.BoundaryCF(convection) - fixed) * field
            flux += grey * ((ambient + field) ** 4 - ambient**4)
            load = flux * self._space.TestFunction() * self._weight * ng.ds("|".join(self._in_air))
            loads.append(ng.LinearForm(load).Assemble().vec.FV().NumPy().copy())
        return np.array(loads)

    def _convection(self, face: str, rise: float) -> float:
        """[W/(m² K)] By the correlations that docs/heat.md names, for that mean `rise` of the face."""
        length, width, height = self._extents
        size = height if face == "side" else length * width / (2 * length + 2 * width)
        film = self._table.ambient + rise / 2
        conductivity, viscosity, prandtl = (np.interp(film, AIR[:, 0], own) for own in AIR.T[1:])
        rayleigh = 9.81 * abs(rise) / film * size**3 / viscosity**2 * prandtl
        if face == "side":
            shape = (1 + (0.492 / prandtl) ** (9 / 16)) ** (8 / 27)
            nusselt = (0.825 + 0.387 * rayleigh ** (1 / 6) / shape) ** 2
        elif ((face == "front") == self._faces_up) == (rise > 0):
            nusselt = max(0.54 * rayleigh ** (1 / 4), 0.15 * rayleigh ** (1 / 3))
        else:
            nusselt = 0.27 * rayleigh ** (1 / 4)
        return float(nusselt * conductivity / size)

    def _highest(self, fields: Sequence[Any], region: Any) -> float:
        rules = {
            kind: ng.IntegrationRule(kind, 6) for kind in (ng.SEGM, ng.TRIG, ng.QUAD, ng.PRISM)
        }
        at = self._mesh.MapToAllElements(rules, region)
        return max(float(field(at).max()) for field in fields)


def _densities(sources: Sequence[Source], temperatures: Array, volumes: Array) -> Array:
    """[W/m³] At each angle and in each element."""
    densities = np.zeros_like(temperatures)
    for source in sources:
        own = source.density(temperatures[:, source.inside])
        densities[:, source.inside] += source.power * own / (own @ volumes[source.inside]).mean()
    return densities


def _times(matrix: Any, values: Array) -> Array:
    if np.iscomplexobj(values):
        imaginary = _times(matrix, values.imag) if values.imag.any() else 0.0
        return _times(matrix, values.real) + 1j * imaginary
    given = ng.BaseVector(len(values))
    given.FV().NumPy()[:] = values
    return (matrix * given).Evaluate().FV().NumPy().copy()


def _wire_conductivities(winding: Winding, potting: float) -> tuple[float, float]:
    """Across the conductor and along it. Across strands in potting, it is Maxwell's mixture rule."""
    wire, copper = winding.conductor, COPPER_THERMAL_CONDUCTIVITY
    if wire.solid:
        return copper, copper
    wires = max(abs(winding.turns[0].weight), 1)
    fill = wires * wire.copper_area / (math.pi * wire.radius**2)
    total, excess = copper + potting, fill * (copper - potting)
    return potting * (total + excess) / (total - excess), potting + excess


def _direction(winding: Winding) -> Any:
    """The unit vector along its turns, which lie about one centre where x is over 0."""
    assert not any(winding.placement), "the quarter is for windings that are centred and upright"
    outer = max(winding.turns, key=lambda turn: (turn.centre_x, turn.half_length))
    side = ng.IfPos(ng.x - outer.centre_x, 1, -1)
    x = side * (ng.x - outer.centre_x) - outer.half_length + outer.corner_radius
    y = ng.y - outer.half_width + outer.corner_radius
    straight = ng.IfPos(x - y, ng.CF((0, 1, 0)), ng.CF((1, 0, 0)))
    bend = ng.CF((-y, side * x, 0)) / ng.sqrt(x**2 + y**2)
    return ng.IfPos(x, ng.IfPos(y, bend, straight), straight)
