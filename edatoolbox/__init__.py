"""Design inductive-power-transfer couplers.

The names in ``__all__`` are the public API. Each is imported on first use, so that importing the
package, and ``edatoolbox --help``, load nothing heavy.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from edatoolbox._version import __version__ as __version__

if _TYPE_CHECKING:
    from edatoolbox._errors import SolverError, SpecError, TargetError
    from edatoolbox._jobs.analyze import analyze
    from edatoolbox._jobs.design import design
    from edatoolbox._jobs.field import field
    from edatoolbox._output.save import save
    from edatoolbox._results.analysis import Analysis
    from edatoolbox._results.design import Design
    from edatoolbox._spec.spec import Spec, load

__all__ = [
    "Analysis",
    "Design",
    "SolverError",
    "Spec",
    "SpecError",
    "TargetError",
    "analyze",
    "design",
    "field",
    "load",
    "save",
]

_HOMES = {
    "_errors": ("SolverError", "SpecError", "TargetError"),
    "_jobs.analyze": ("analyze",),
    "_jobs.design": ("design",),
    "_jobs.field": ("field",),
    "_output.save": ("save",),
    "_results.analysis": ("Analysis",),
    "_results.design": ("Design",),
    "_spec.spec": ("Spec", "load"),
}

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(_import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
