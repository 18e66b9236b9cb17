import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def femm_only_where_marked(request, monkeypatch):
    """Keeps `auto` on the analytic solver, whatever is installed, but in tests marked `femm`."""
    if not request.node.get_closest_marker("femm"):
        monkeypatch.setenv("EDATOOLBOX_SOLVER", "analytic")
    elif not shutil.which(os.environ.get("FEMMCLI", "femmcli")):
        pytest.skip("needs xfemm's femmcli on PATH, or named by FEMMCLI")
