import pytest
from hypothesis import HealthCheck, settings

from edatoolbox import SolverError
from edatoolbox._running import batch
from edatoolbox._solvers.femm.installation import find_installation

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("seeded"), max_examples=800)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_forks_unasked(monkeypatch):
    """Tests count solves in their own process, so whether a study forks must not turn on its pace."""
    monkeypatch.setattr(batch, "can_fork", lambda: False)


@pytest.fixture(autouse=True)
def femm_only_where_marked(request, monkeypatch):
    """Keeps `auto` on the analytic solver, whatever is installed, but in tests marked `femm`."""
    if not request.node.get_closest_marker("femm"):
        monkeypatch.setenv("EDATOOLBOX_SOLVER", "analytic")
        return
    monkeypatch.delenv("EDATOOLBOX_SOLVER", raising=False)
    try:
        find_installation()
    except SolverError as missing:
        pytest.skip(f"needs FEMM: {missing}")
