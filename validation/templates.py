"""Designs the templates that are too slow for the tests: each must give the power in its name, and
no warning but the one that its comments announce. Each need must be met.

python -m validation.templates
"""

import re
from collections.abc import Iterator

import edatoolbox
from edatoolbox._jobs.new import templates

SLOW_TEMPLATES = ("tiled-pads", "dd-on-bars", "spoked-pads", "bipolar-ddq")
NEEDS = ("vehicle-need", "robot-need", "drone-need", "phone-need")
_ANNOUNCED = "are decoupled with their pad alone"
_POWER_TOLERANCE = 0.03


def faults_of(template: str) -> Iterator[str]:
    design = edatoolbox.design(templates()[template], "analytic")
    yield from design.failures
    yield from (warning for warning in design.warnings if _ANNOUNCED not in warning)
    if edatoolbox.analyze(design.spec, "analytic").inductance_matrix != design.inductance_matrix:
        yield "the designed spec gives other inductances"
    if design.circuit:
        (kilowatts,) = re.findall(r"([\d.]+) kW", design.spec.to_dict()["name"])
        if abs(design.circuit.output_power / (1e3 * float(kilowatts)) - 1) > _POWER_TOLERANCE:
            yield f"it delivers {design.circuit.output_power:.0f} W, and not {kilowatts} kW"


def main() -> int:
    faults = {template: list(faults_of(template)) for template in SLOW_TEMPLATES}
    faults |= {name: list(edatoolbox.design(templates()[name]).failures) for name in NEEDS}
    for template, found in faults.items():
        print(f"{template}: {'; '.join(found) or 'as described'}")
    return int(any(faults.values()))


if __name__ == "__main__":
    raise SystemExit(main())
