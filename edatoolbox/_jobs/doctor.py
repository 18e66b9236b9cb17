"""`doctor`: which solvers work here, each tried on a case with a closed form."""

import math
import platform
import time
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version

from scipy.special import ellipe, ellipk

from analytic.common import MU0
from edatoolbox._errors import SolverError
from edatoolbox._solvers.femm.installation import find_installation
from edatoolbox._solvers.selection import SOLVERS, named, solve
from edatoolbox._spec.spec import Spec, plan_of

_RADIUS, _WIRE_RADIUS, _DISTANCE = 0.05, 0.002, 0.03
_TOLERANCE = 0.01
_PACKAGES = {
    "analytic": ("numpy", "scipy", "numba"),
    "femm": ("pyfemm", "pywin32"),
    "fem": ("ngsolve",),
}


@dataclass(frozen=True)
class Checkup:
    """`status` is "ok", "missing" or "failed". The errors are relative to the closed forms."""

    solver: str
    status: str
    versions: dict[str, str]
    detail: str
    inductance_error: float | None = None
    mutual_inductance_error: float | None = None
    seconds: float | None = None


def machine() -> dict[str, str]:
    return {"python": platform.python_version(), "platform": platform.platform()}


def checkups() -> list[Checkup]:
    return [_checkup(name) for name in SOLVERS if name != "auto"]


def _checkup(name: str) -> Checkup:
    versions = {package: found for package in _PACKAGES[name] if (found := _version(package))}
    try:
        solver = named(name)
    except SolverError as error:
        return Checkup(name, "missing", versions, str(error))
    detail = find_installation().description() if name == "femm" else ""
    started = time.perf_counter()
    coupler = plan_of(_two_rings()).coupler()
    try:
        inductances = solve(solver, coupler).impedance.imag / coupler.omega
    except SolverError as error:
        tried = f". What was tried is {detail}; check that it runs by itself, or install it again"
        return Checkup(name, "failed", versions, str(error) + tried * bool(detail))
    own, mutual = _closed_forms()
    errors = float(inductances[0, 0] / own - 1), float(inductances[0, 1] / mutual - 1)
    if max(map(abs, errors)) > _TOLERANCE:
        detail = f"its answer is wrong: do not use it, and please report this. {detail}"
        return Checkup(name, "failed", versions, detail, *errors)
    return Checkup(name, "ok", versions, detail, *errors, time.perf_counter() - started)


def _two_rings() -> Spec:
    ring = {
        "shape": "spiral",
        "turns": 1,
        "diameter": f"{2 * (_RADIUS + _WIRE_RADIUS)} m",
        "wire": {"diameter": f"{2 * _WIRE_RADIUS} m", "strands": 800, "strand_diameter": "0.1 mm"},
    }
    gap = f"{_DISTANCE - 2 * _WIRE_RADIUS} m"
    return Spec(frequency="10 kHz", position={"gap": gap}, primary=ring, secondary=ring)


def _closed_forms() -> tuple[float, float]:
    """Kirchhoff's L of a ring, and Maxwell's M of two [H]."""
    k = 2 * _RADIUS / math.hypot(2 * _RADIUS, _DISTANCE)
    mutual = (2 / k - k) * ellipk(k * k) - 2 / k * ellipe(k * k)
    return MU0 * _RADIUS * (math.log(8 * _RADIUS / _WIRE_RADIUS) - 1.75), MU0 * _RADIUS * mutual


def _version(package: str) -> str | None:
    try:
        return version(package)
    except PackageNotFoundError:
        return None
