"""Runs the tutorial's commands. The tests run its phone charger; the others are too slow for them.

python -m validation.tutorial
"""

import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import edatoolbox

_PAGE = Path(__file__).parents[1] / "docs" / "tutorial.md"
POWERS = {"car": 11e3, "drone": 300.0, "phone": 5.25}
"""[W], by the folder of each charger, in the page's order. The phone's resistor takes the bridge's
harmonics too, on top of its 5 W."""
POWER_TOLERANCE = 0.03


def commands_of(folder: str) -> list[list[str]]:
    """The arguments of each ``edatoolbox`` command in the part of the page that fills `folder`."""
    parts = _PAGE.read_text(encoding="utf-8").split("\n## ")[1:]
    blocks = re.findall(r"```console\n(.*?)```", parts[list(POWERS).index(folder)], re.DOTALL)
    return [shlex.split(line)[1:] for line in "".join(blocks).splitlines()]


def _power_in(folder: Path) -> float:
    """[W] Of its design, or of any design on its front."""
    circuit = edatoolbox.analyze(next(folder.glob("[df]*.toml")), "analytic").circuit
    return circuit.output_power if circuit else 0.0


def main() -> int:
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        for folder, wanted in POWERS.items():
            for arguments in commands_of(folder):
                subprocess.run(
                    [sys.executable, "-m", "edatoolbox", *arguments], cwd=scratch, check=True
                )
            power = _power_in(Path(scratch, folder))
            print(f"{folder}: {power:.4g} W, where the tutorial asks for {wanted:g} W")
            missed |= abs(power / wanted - 1) > POWER_TOLERANCE
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
