"""`field`: H at points."""

import warnings
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from analytic.common import Array
from edatoolbox._errors import SpecError
from edatoolbox._jobs.arguments import Mesh, SolverName
from edatoolbox._jobs.built import built
from edatoolbox._pipeline import Job, prepare, solver_for
from edatoolbox._search.minimums import stated_currents
from edatoolbox._solvers.displaced_current import displaced_current_warnings
from edatoolbox._solvers.shadow import blind_spot_warnings, blind_spots
from edatoolbox._spec.options import option_choice
from edatoolbox._spec.quantities import LENGTH
from edatoolbox._spec.spec import SpecSource, plan_of

MOST_POINTS = 4_000_000


def field(
    spec: SpecSource,
    points: ArrayLike,
    solver: SolverName = "auto",
    *,
    mesh: Mesh = "normal",
    currents: Literal["pads", "circuit"] | None = None,
) -> Array:
    """The magnetic field H at points, in air or inside a plate.

    Parameters
    ----------
    spec
        A `Spec`, or the path of a spec file. One with targets is designed first.
    points
        An (n, 3) array of x, y and z in metres. The primary's front face is z = 0.
    solver, mesh
        As for `analyze`.
    currents
        "pads" takes each winding's own `current` key, and none where it has none. "circuit" takes
        the currents that `exposure` and the losses do: the fundamental of the [circuit], or with the load
        that [output] implies. The default is "pads", with a warning where the two differ.

    Returns
    -------
    An (n, 3) array of complex peak phasors [A/m]. Warnings are raised as Python warnings.

    Raises
    ------
    SpecError, TargetError, SolverError
        As for `analyze`.

    Examples
    --------
    >>> import edatoolbox
    >>> ring = {"shape": "spiral", "turns": 1, "diameter": "201 mm", "wire": {"diameter": "1 mm"}}
    >>> spec = edatoolbox.Spec(frequency="1 kHz", primary=ring | {"current": "10 A peak"})
    >>> h = edatoolbox.field(spec, [[0, 0, 0]])
    >>> print(f"{abs(h[0, 2]):.1f} A/m")  # I / 2r
    50.0 A/m
    """
    plan, positions = plan_of(spec), _checked(points)
    plan.require_geometry("the field")
    source = currents and option_choice("currents", currents, ("pads", "circuit"))
    plan = built(plan, mesh)
    job = prepare(plan, solver_for(plan, solver, mesh, needs_field=True))
    amperes, notes = _currents(job, source)
    notes += [*job.warnings, *job.solution.warnings]
    notes += blind_spot_warnings(blind_spots(job.coupler, job.solver.name), positions)
    notes += displaced_current_warnings(job.coupler, job.solver.name)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    if not len(positions):
        return np.zeros((0, 3), complex)
    return job.solution.field(positions) @ amperes


def _currents(job: Job, source: str | None) -> tuple[Array, list[str]]:
    """The windings' peak currents [A], and the warnings that go with that choice."""
    if source == "circuit" and job.point:
        return job.point.currents, list(job.point.warnings)
    table, notes = job.plan.table, []
    if all(port.winding.current is None for port in job.coupler.ports):
        notes.append('the field is zero because no pad has a current; add current = "10 A rms"')
    output = job.sized.output_port(job.coupler) if table.output else None
    has_source = table.circuit and table.circuit.has_source
    if source is None and (has_source or (output and output.winding.current is None)):
        notes.append(
            f"this field is from the pads' own current keys, and not from the currents that "
            f"{'[circuit]' if has_source else '[output]'} gives, as exposure's is; pass "
            'currents="circuit" for those, or currents="pads" to keep these'
        )
    return stated_currents(job.coupler), notes


def _checked(points: ArrayLike) -> Array:
    way_out = "give an (n, 3) array of x, y and z in metres"
    try:
        positions = np.asarray(points, dtype=float)
    except (TypeError, ValueError):
        raise SpecError(f"points: not numbers; {way_out}") from None
    if positions.ndim != 2 or positions.shape[1] != 3:
        raise SpecError(f"points: their shape is {positions.shape}; {way_out}")
    if len(positions) > MOST_POINTS:
        raise SpecError(f"points: {len(positions)} are over the limit; give at most {MOST_POINTS}")
    if not (np.abs(positions) <= 100 * LENGTH.largest).all():
        raise SpecError(f"points: some are not finite, or are over 10 km away; {way_out}")
    return positions
