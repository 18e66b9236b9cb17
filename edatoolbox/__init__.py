"""Design inductive-power-transfer couplers.

The names in ``__all__`` are the public API. Each is imported on first use, so that importing the
package, and ``edatoolbox --help``, load nothing heavy.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from edatoolbox._version import __version__ as __version__

if _TYPE_CHECKING:
    from edatoolbox._errors import SolverError, SpecError
    from edatoolbox._jobs.analyze import analyze
    from edatoolbox._jobs.check import check
    from edatoolbox._jobs.compare import compare
    from edatoolbox._jobs.design import design
    from edatoolbox._jobs.explore import explore
    from edatoolbox._jobs.export import export
    from edatoolbox._jobs.exposure import exposure
    from edatoolbox._jobs.field import field
    from edatoolbox._jobs.optimize import optimize
    from edatoolbox._jobs.save import save
    from edatoolbox._jobs.sweep import sweep
    from edatoolbox._output.saved import load_results
    from edatoolbox._results.analysis import Analysis
    from edatoolbox._results.check import Check
    from edatoolbox._results.comparison import Comparison
    from edatoolbox._results.design import Design
    from edatoolbox._results.exploration import Exploration
    from edatoolbox._results.exposure import Exposure
    from edatoolbox._spec.spec import Spec, load
    from edatoolbox._target_error import TargetError

__all__ = [
    "Analysis",
    "Check",
    "Comparison",
    "Design",
    "Exploration",
    "Exposure",
    "SolverError",
    "Spec",
    "SpecError",
    "TargetError",
    "analyze",
    "check",
    "compare",
    "design",
    "explore",
    "export",
    "exposure",
    "field",
    "load",
    "load_results",
    "optimize",
    "save",
    "sweep",
]

_HOMES = {
    "_errors": ("SolverError", "SpecError"),
    "_target_error": ("TargetError",),
    "_jobs.analyze": ("analyze",),
    "_jobs.check": ("check",),
    "_jobs.compare": ("compare",),
    "_jobs.design": ("design",),
    "_jobs.explore": ("explore",),
    "_results.exploration": ("Exploration",),
    "_jobs.exposure": ("exposure",),
    "_jobs.field": ("field",),
    "_jobs.export": ("export",),
    "_jobs.save": ("save",),
    "_output.saved": ("load_results",),
    "_results.analysis": ("Analysis",),
    "_results.check": ("Check",),
    "_results.comparison": ("Comparison",),
    "_results.design": ("Design",),
    "_results.exposure": ("Exposure",),
    "_spec.spec": ("Spec", "load"),
    "_jobs.optimize": ("optimize",),
    "_jobs.sweep": ("sweep",),
}

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(_import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
