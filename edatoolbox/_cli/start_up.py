"""What makes the command start and end quickly. It changes the whole process, so the Python API, whose
process is its user's, does none of it.
"""

import atexit
import gc
import os
import sys
from importlib import import_module
from importlib.util import LazyLoader, find_spec, module_from_spec

_USUAL_COLLECTION = gc.get_threshold()
_OBJECTS_WHILE_LOADING = (
    1_000_000  # between collections: more than loading makes, none of it garbage
)
_UNUSED_NUMPY = ("char", "ctypeslib", "f2py", "rec", "testing")


def hasten() -> None:
    """Call it before anything is loaded."""
    gc.set_threshold(_OBJECTS_WHILE_LOADING)
    atexit.register(gc.freeze)  # the last collection would only free what the system is about to
    # Pydantic would read the metadata of every installed package, in search of plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")


def load_solvers() -> None:
    """Call it once the spec is known to be good. Garbage is collected as usual from here on."""
    if gc.get_threshold()[0] == _OBJECTS_WHILE_LOADING:
        _defer_unused_numpy()
        import_module("edatoolbox._pipeline")
        gc.freeze()
        gc.set_threshold(*_USUAL_COLLECTION)


def _defer_unused_numpy() -> None:
    """SciPy copies every name in NumPy, which loads its Fortran wrapper, its test tools and more.
    Each is left to load when it is first used."""
    numpy = import_module("numpy")
    for name in _UNUSED_NUMPY:
        path = f"numpy.{name}"
        if path not in sys.modules and (found := find_spec(path)) and found.loader:
            found.loader = loader = LazyLoader(found.loader)
            sys.modules[path] = module = module_from_spec(found)
            loader.exec_module(module)
            setattr(numpy, name, module)
