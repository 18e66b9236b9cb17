"""A damaged cache of compiled kernels is compiled again, and mended."""

import importlib.util
import os
import subprocess
import sys

import pytest

from analytic.numerics.compiled import compiled
from tests.builders import ROOT

KERNEL = "def twice(x):\n    return 2 * x\n"


@pytest.mark.parametrize(("suffix", "content"), [("nbi", b""), ("nbi", b"junk"), ("nbc", b"")])
def test_a_damaged_file(suffix, content, tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    source = tmp_path / "cached_kernel.py"
    source.write_text(KERNEL)
    found = importlib.util.spec_from_file_location(source.stem, source)
    module = importlib.util.module_from_spec(found)
    monkeypatch.setitem(sys.modules, source.stem, module)
    found.loader.exec_module(module)

    def hits_of_a_fresh_start():
        kernel = compiled(module.twice)
        assert kernel(2.0) == 4.0
        return sum(kernel.stats.cache_hits.values())

    assert hits_of_a_fresh_start() == 0
    (cached,) = tmp_path.rglob(f"*.{suffix}")
    cached.write_bytes(content)
    assert [hits_of_a_fresh_start(), hits_of_a_fresh_start()] == [0, 1]


def test_compiling_is_said_once_and_only_by_the_run_that_compiles(tmp_path):
    (tmp_path / "kernels.py").write_text(
        "from analytic.numerics.compiled import compiled\n"
        f"@compiled\n{KERNEL}print(twice(2), twice(2.5))\n"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(ROOT)}

    def said():
        line = [sys.executable, tmp_path / "kernels.py"]
        return subprocess.run(line, env=environment, capture_output=True, text=True, check=True)

    first, second = said(), said()
    assert first.stdout == second.stdout == "4 5.0\n"
    assert (first.stderr.count("Note: compiling the 3-D solver"), second.stderr) == (1, "")
