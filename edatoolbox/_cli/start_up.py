"""What makes the command start and end quickly. It changes the whole process, so the Python API, whose
process is its user's, does none of it.
"""

import atexit
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

_USUAL_COLLECTION = gc.get_threshold()
_OBJECTS_WHILE_LOADING = (
    1_000_000  # between collections: more than loading makes, none of it garbage
)
_UNUSED_NUMPY = ("char", "ctypeslib", "f2py", "ma", "rec", "testing")


def hasten() -> None:
    """Call it before anything is loaded."""
    gc.set_threshold(_OBJECTS_WHILE_LOADING)
    atexit.register(gc.freeze)  # the last collection would only free what the system is about to
    # Pydantic would read the metadata of every installed package, in search of plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")


def load_solvers() -> None:
    """Call it once the spec is known to be good. Garbage is collected as usual from here on."""
    if gc.get_threshold()[0] == _OBJECTS_WHILE_LOADING:
        with _without_unused_numpy():
            import_module("edatoolbox._pipeline")
        gc.freeze()
        gc.set_threshold(*_USUAL_COLLECTION)


@contextmanager
def _without_unused_numpy() -> Iterator[None]:
    """SciPy copies every name in NumPy, which loads its Fortran wrapper, its masked arrays and more.
    It is given stand-ins, which load each one when it is first used. Unlike `importlib`'s lazy
    modules, they are safe in threads."""
    names = vars(import_module("numpy"))
    stand_ins = {name: _StandIn(f"numpy.{name}") for name in _UNUSED_NUMPY if name not in names}
    names |= stand_ins
    try:
        yield
    finally:
        for name, stand_in in stand_ins.items():
            if names[name] is stand_in:
                del names[name]  # NumPy then loads it on demand, as usual


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> object:
        return getattr(import_module(self.__name__), name)
