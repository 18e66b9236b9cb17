"""Flux density and core loss in magnetic plates, from any solver's field."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial

import numpy as np

from analytic.common import MU0, Array
from analytic.geometry.parts import PlacedPad
from analytic.numerics.blocks import split_rows
from analytic.numerics.threads import single_threaded_blas
from edatoolbox._losses.sampling import Samples, samples_of
from edatoolbox._model.coupler import Coupler
from edatoolbox._model.materials import Material, is_far_from_room
from edatoolbox._model.placement import is_coaxial, place
from edatoolbox._results.flux_map import PieceFlux
from edatoolbox._solvers.base import Solution
from edatoolbox._units import engineering

_NEAR_SATURATION = 0.7  # past this share of it, a ferrite's permeability starts to fall
_STEEL_IN_3D = 2.5  # on random pads, the two 3-D solvers differ by up to 2.3 times in its peak
_SMALL_SIGNAL = 3e-3  # T. At 6.78 MHz, about there Fair-Rite 61's fit passes the loss of its μ″


@dataclass(frozen=True)
class Piece:
    """`flux_density` [T] is (lines, through, 3, windings) for one ampere peak in each winding, at
    the points of `Samples` with these `volumes` [m³] and `shares`. `lines` (lines, 2) [m] says where
    each lies in the placed pad's frame."""

    lines: Array
    volumes: Array
    shares: Array
    has_skin: bool
    flux_density: Array

    def peak(self, currents: Array) -> float:
        """The largest B [T] over a period, averaged as `sampling` defines."""
        return float(self.line_peaks(currents).max())

    def line_peaks(self, currents: Array) -> Array:
        """That on each line; zero on one that lies too near the rim to count."""
        if self.has_skin:
            return self.shares.any(axis=1) * _largest(self._phasors(currents))[0].max(axis=1)
        return _largest(np.einsum("alt,lt->al", self._phasors(currents), self.shares))[0]

    def excess_loss(
        self, currents: Array, fitted: Callable[[Array], Array], linear: float
    ) -> float:
        """[W] By how much the loss density `fitted` to the largest B over a period passes `linear` |B|²
        [W/m³], wherever it does."""
        largest, squared = _largest(self._phasors(currents))
        excess = np.maximum(fitted(largest) - linear * squared, 0.0) if linear else fitted(largest)
        return float(np.vdot(self.volumes, excess))

    def _phasors(self, currents: Array) -> Array:
        """B, (3, lines, through)."""
        return currents.dot(self._by_winding).reshape(3, *self.volumes.shape)

    @cached_property
    def _by_winding(self) -> Array:
        """Laid out so that sums over a vector's components run along whole rows."""
        return self.flux_density.transpose(3, 2, 0, 1).reshape(self.flux_density.shape[3], -1)

    def line_losses(
        self, currents: Array, fitted: Callable[[Array], Array], linear: float
    ) -> tuple[Array, Array]:
        """On each line: ∫|B|² dV [T² m³], and the `excess_loss` [W]."""
        largest, squared = _largest(self._phasors(currents))
        excess = np.maximum(fitted(largest) - linear * squared, 0.0)
        return (self.volumes * squared).sum(axis=1), (self.volumes * excess).sum(axis=1)


@dataclass(frozen=True)
class Core:
    """The pieces of one magnetic entry, which has the index `entry` in the plates of its pad.

    It is at the coupler's temperature, unless it has `temperatures` [K] of its own, (lines, 1) for each
    piece, and a `hottest` one.
    """

    role: str
    entry: int
    material: Material
    coupler: Coupler
    pieces: tuple[Piece, ...]
    temperatures: tuple[Array, ...] = ()
    hottest: float | None = None

    @property
    def saturation(self) -> float | None:
        return self.material.saturation_at(self.hottest or self.coupler.temperature)

    def peak(self, currents: Array) -> float:
        return self._once("peak", currents, Piece.peak, max)

    def maps(self, currents: Array) -> Iterator[PieceFlux]:
        """Each piece's B in plan. Of the stretches through a thick piece, the largest counts."""
        # The secondary is placed as its own mirror image in y, turned over.
        to_spec_frame = (1, 1) if self.role == "primary" else (1, -1)
        for number, piece in enumerate(self.pieces):
            counted = piece.shares.any(axis=1)
            points, which = np.unique(piece.lines[counted], axis=0, return_inverse=True)
            peaks = np.zeros(len(points))
            np.maximum.at(peaks, which.ravel(), piece.line_peaks(currents)[counted])
            on_grid = np.bincount(which.ravel(), piece.volumes[counted].sum(axis=1)) > 0
            yield PieceFlux(
                self.role,
                self.entry,
                number,
                points * to_spec_frame,
                peaks,
                on_grid,
                self.saturation,
            )

    def loss(self, currents: Array) -> float | None:
        """[W] What Steinmetz's equation gives at each point beyond the loss of μ″, which the solver
        has put in R already. None if the material has no such fit."""
        if not self.material.core_loss:
            return None
        if self.temperatures:
            return sum(float(excess.sum()) for _, excess in self.line_losses(currents))
        return self._once("loss", currents, self._excess_loss, sum)

    def _excess_loss(self, piece: Piece, currents: Array) -> float:
        fitted = partial(
            self.material.loss_density, self.coupler.frequency, self.coupler.temperature
        )
        return piece.excess_loss(currents, fitted, self._linear_loss)

    def line_losses(self, currents: Array) -> Iterator[tuple[Array, Array]]:
        """Those of each piece, at its own `temperatures`."""
        for piece, temperatures in zip(self.pieces, self.temperatures, strict=True):
            fitted = partial(self.material.loss_density, self.coupler.frequency, temperatures)
            yield piece.line_losses(currents, fitted, self._linear_loss)

    def heat(self, solved: float, currents: Array) -> tuple[float, float | None]:
        """The eddy loss and the core loss [W], where the solver found `solved` [W] in its pieces.

        A solver gives the loss of μ″ and that of eddy currents as one. In a conductor it counts as
        eddy loss.
        """
        excess = self.loss(currents)
        if self._linear_loss and not self.material.conductivity:
            return 0.0, solved + (excess or 0.0)
        return solved, excess

    def warnings(self, currents: Array) -> Iterator[str]:
        name = f"the {self.role}'s plate {self.entry + 1} ({self.material.name})"
        peak = self.peak(currents)
        yield from self._near_saturation(name, peak)
        if not (self._linear_loss and peak < _SMALL_SIGNAL):
            yield from self._missing_data(name, peak)
        if self.material.core_loss and (not self._linear_loss or self.loss(currents)):
            yield from self._fit_warnings(name)

    def _near_saturation(self, name: str, peak: float) -> Iterator[str]:
        """Past saturation it has failed, which takes the place of these."""
        if not self.saturation or peak > self.saturation:
            return
        if peak > _NEAR_SATURATION * self.saturation:
            way_out = "move it away, or use" if self.material.is_metal else "use a thicker plate or"
            yield (
                f"{name} reaches {engineering(peak, 'T', 3)}, {peak / self.saturation:.0%} of saturation, "
                f"where this linear model stops holding; {way_out} less current"
            )
        elif self._doubt * peak > _NEAR_SATURATION * self.saturation:
            yield (
                f"{name} may be near saturation: it reaches about {engineering(peak, 'T', 2)}, and off "
                f"the axis steel's peak is known only within a factor of {self._doubt:g}; move it away"
            )

    def _missing_data(self, name: str, peak: float) -> Iterator[str]:
        unknown = [] if self.material.core_loss or self.material.is_metal else ["core loss"]
        if unknown and self._linear_loss:
            small = engineering(_SMALL_SIGNAL, "T")
            yield (
                f"{name} reaches {engineering(peak, 'T', 3)}, but has no data for its "
                f"{'' if self.saturation else 'saturation or its '}core loss past about {small}, where "
                "the loss outgrows that of its complex permeability; so the loss is too low. Use a "
                "thicker plate, or a material with steinmetz and saturation"
            )
        elif unknown := unknown + ([] if self.saturation else ["saturation"]):
            way_out = (
                "Name a ferrite, or give steinmetz and" if "core loss" in unknown else "Give its"
            )
            yield (
                f"{name} has no data for its {' or '.join(unknown)}, so that is left out; it reaches "
                f"{engineering(peak, 'T', 3)}. {way_out} saturation"
            )

    def _fit_warnings(self, name: str) -> Iterator[str]:
        frequency, temperature = self.coupler.frequency, self.hottest or self.coupler.temperature
        fits = self.material.core_loss
        if frequency > fits[-1].max_frequency:
            end = engineering(fits[-1].max_frequency, "Hz")
            yield f"the core loss of {name} is extrapolated: its fit ends at {end}"
        if frequency < fits[0].min_frequency:
            start = engineering(fits[0].min_frequency, "Hz")
            yield f"the core loss of {name} is extrapolated: its fit starts at {start}"
        if "core loss" in self.material.ignores_temperature and is_far_from_room(temperature):
            yield (
                f"the core loss of {name} does not follow the temperature; give its steinmetz c0, c1 "
                "and c2, or c1 = 0 if the fit is for this temperature"
            )
        if all(fit.coefficient(frequency, temperature) <= 0 for fit in fits):
            yield (
                f"the core loss of {name} is left out, since its fit is negative at this "
                "temperature; check c0, c1 and c2"
            )

    def _once(
        self,
        name: str,
        currents: Array,
        of_piece: Callable[[Piece, Array], float],
        together: Callable[[list[float]], float],
    ) -> float:
        """The budget, the warnings and the verdict all ask for a figure at the same `currents`."""
        given = np.asarray(currents, complex).tobytes()
        if name not in self._last or self._last[name][0] != given:
            self._last[name] = (
                given,
                together([of_piece(piece, currents) for piece in self._joined]),
            )
        return self._last[name][1]

    @cached_property
    def _last(self) -> dict[str, tuple[bytes, float]]:
        return {}

    @cached_property
    def _joined(self) -> list[Piece]:
        """The pieces as few as can be: one for each number of points on a line."""
        alike: dict[tuple[int, bool], list[Piece]] = {}
        for piece in self.pieces:
            alike.setdefault((piece.volumes.shape[1], piece.has_skin), []).append(piece)
        return [_as_one(pieces) for pieces in alike.values()]

    @property
    def _doubt(self) -> float:
        """The factor by which the peak may be too low."""
        in_skin = any(piece.has_skin for piece in self.pieces)
        return _STEEL_IN_3D if in_skin and not is_coaxial(self.coupler) else 1.0

    @cached_property
    def _linear_loss(self) -> float:
        """[W/m³] at 1 T, of μ″ alone: π f μ″ / (μ0 |μ|²)."""
        permeability = self.material.permeability_at(self.coupler.frequency)
        return np.pi * self.coupler.frequency * (1 / permeability).imag / MU0


@dataclass(frozen=True)
class SampledSolution(Solution):
    """A solution whose `cores` have been read from its field, so that many drives can share them."""

    cores: tuple[Core, ...] = ()


@single_threaded_blas
def sampled(coupler: Coupler, solution: Solution, *, with_cores: bool = True) -> SampledSolution:
    """Leave out the cores only for a coupler that nothing drives."""
    own = {field.name: getattr(solution, field.name) for field in fields(Solution)}
    return SampledSolution(**own, cores=tuple(cores_of(coupler, solution)) if with_cores else ())


def cores_of(coupler: Coupler, solution: Solution) -> list[Core]:
    """Every magnetic entry. An estimate has no field, and so gives none."""
    if isinstance(solution, SampledSolution):
        return [replace(core, coupler=coupler) for core in solution.cores]
    pads, cores = place(coupler), []
    for role, pad, placed in zip(coupler.roles, coupler.pads, pads, strict=True):
        start = 0
        for entry, plate in enumerate(pad.plates):
            own = range(start, start := start + len(plate.pieces))
            if plate.material.is_magnetic and not solution.estimate:
                permeability = plate.material.permeability_at(coupler.frequency)
                samples = samples_of(placed, pads, coupler.frequency, own)
                pieces = _pieces(samples, placed, permeability, solution)
                cores.append(Core(role, entry, plate.material, coupler, pieces))
    return cores


def _pieces(
    samples: Sequence[Samples], placed: PlacedPad, permeability: complex, solution: Solution
) -> tuple[Piece, ...]:
    """A solver is asked once for all of an entry's pieces, which may be hundreds."""
    points = placed.to_world(np.concatenate([each.points.reshape(-1, 3) for each in samples]))
    flux_density = MU0 * permeability * solution.field(points)
    parts = split_rows(flux_density, [each.volumes.size for each in samples])
    return tuple(
        Piece(
            each.points[:, 0, :2],
            each.volumes,
            each.shares,
            each.has_skin,
            part.reshape(*each.points.shape, -1),
        )
        for each, part in zip(samples, parts, strict=True)
    )


def _as_one(pieces: Sequence[Piece]) -> Piece:
    if len(pieces) == 1:
        return pieces[0]
    arrays = zip(*((p.lines, p.volumes, p.shares, p.flux_density) for p in pieces), strict=True)
    lines, volumes, shares, flux_density = map(np.concatenate, arrays)
    return Piece(lines, volumes, shares, pieces[0].has_skin, flux_density)


def _largest(phasors: Array) -> tuple[Array, Array]:
    """For vectors along the first axis: the long half-axis of the ellipse that each traces, and |B|²."""
    sizes, squares = phasors * phasors.conj(), phasors * phasors
    squared = (sizes[0] + sizes[1] + sizes[2]).real
    return np.sqrt(0.5 * (squared + np.abs(squares[0] + squares[1] + squares[2]))), squared
