"""SPICE netlists: the coupler as a subcircuit, and the whole compensated circuit."""

import cmath
import math
from collections.abc import Sequence
from itertools import combinations, pairwise

from analytic.common import Array
from edatoolbox._circuits.charger import OPEN_CIRCUIT, Charger
from edatoolbox._circuits.fundamental import loads_of
from edatoolbox._circuits.network import Branch
from edatoolbox._text import ascii_comment
from edatoolbox._units import engineering

_PORTS_A_LINE = 4  # some simulators read only 80 columns


def subcircuit(impedance: Array, frequency: float, name: str, labels: Sequence[str] = ()) -> str:
    """Two pins for each row of `impedance` [Ω], of which the first is dotted. It holds at
    `frequency` [Hz], since R depends on that.

    With `labels`, one for each row, the windings are numbered. Without, they are a primary and
    perhaps a secondary.
    """
    inductance, resistance = impedance.imag / (2 * math.pi * frequency), impedance.real
    count = len(impedance)
    tags = [f"w{k + 1}_" for k in range(count)] if labels else list("ps"[:count])
    pins = [f"{tag}1 {tag}2" for tag in tags]
    lines = [
        f"* edatoolbox: {ascii_comment(name)}",
        f"* The values hold at {engineering(frequency, 'Hz')}.",
        *(f"* Pins {pins[k]}: {ascii_comment(label)}" for k, label in enumerate(labels)),
        ".subckt coupler "
        + "\n+ ".join(
            " ".join(pins[k : k + _PORTS_A_LINE]) for k in range(0, count, _PORTS_A_LINE)
        ),
    ]
    for k, tag in enumerate(tags):
        after = f"{tag}b" if count > 1 else f"{tag}2"
        lines += [
            f"R{tag} {tag}1 {tag}a {resistance[k, k]:.9g}",
            f"L{tag} {tag}a {after} {inductance[k, k]:.9g}",
        ]
    for number, (j, k) in enumerate(combinations(range(count), 2), 1):
        coupling = inductance[j, k] / math.sqrt(inductance[j, j] * inductance[k, k])
        lines.append(f"K{number} L{tags[j]} L{tags[k]} {coupling:.9g}")
    if count > 1:
        who = "Both" if count == 2 else "Any two"
        lines.append(
            f"* {who} windings drive the same eddy currents, which makes a mutual resistance."
        )
        for k in range(count):
            lines += _mutual_resistances(tags, k, resistance)
    return "\n".join([*lines, ".ends coupler"]) + "\n"


def _mutual_resistances(tags: list[str], own: int, resistance: Array) -> list[str]:
    """A 0 V source that senses a winding's current, and in series with it the voltage that each
    other winding's current causes."""
    tag, others = tags[own], [k for k in range(len(tags)) if k != own]
    suffixes = [str(k + 1) for k in others] if others[1:] else [""]
    nodes = [*(f"{tag}c{suffix}" for suffix in suffixes), f"{tag}2"]
    return [f"V{tag} {tag}b {nodes[0]} 0"] + [
        f"H{tag}{suffix} {start} {end} V{tags[k]} {resistance[min(own, k), max(own, k)]:.9g}"
        for k, suffix, (start, end) in zip(others, suffixes, pairwise(nodes), strict=True)
    ]


def charger_netlist(charger: Charger, impedance: Array, name: str) -> str:
    """An AC analysis at the operating point, in peak values. `impedance` has the core loss in it."""
    frequency, loads = charger.omega / (2 * math.pi), iter(loads_of(charger, impedance))
    lines = [
        "* R includes the core loss at this operating point. A rectifier is its equivalent resistor."
    ]
    for branch in charger.branches:
        if branch.kind in "VI":
            size, phase = cmath.polar(branch.value)
            lines += element(
                branch, f"DC 0 AC {size:.9g}" + f" {math.degrees(phase):.9g}" * bool(phase)
            )
        elif branch.kind in "RD":
            lines += element(branch._replace(kind="R"), f"{next(loads):.9g}")
        elif branch.kind != "W":
            lines += element(branch, f"{branch.value.real:.9g}")
    ports = [branch.start for branch in charger.branches if branch.kind in "VIRD"]
    lines += [
        coupler_instance(charger.branches),
        f".ac lin 1 {frequency:.9g} {frequency:.9g}",
        f".print ac {' '.join(f'vm({port})' for port in ports)}",
        ".end",
    ]
    return subcircuit(impedance, frequency, name, labels_of(charger)) + "\n".join(lines) + "\n"


def element(branch: Branch, value: str) -> list[str]:
    """The lines of a branch, with the resistor in series that it may have."""
    name = branch.name if branch.name[0] == branch.kind else branch.kind + branch.name
    if branch.kind == "I":
        return [
            f"{name} {branch.end} {branch.start} {value}",
            "* SPICE needs a DC path to ground, which a series capacitor would block.",
            f"Rleak{branch.name.removeprefix('source')} {branch.start} {branch.end} {OPEN_CIRCUIT:g}",
        ]
    if not branch.resistance:
        return [f"{name} {branch.start} {branch.end} {value}"]
    inner = f"n{name}"
    return [
        f"R{name} {branch.start} {inner} {branch.resistance:.9g}",
        f"{name} {inner} {branch.end} {value}",
    ]


def coupler_instance(branches: Sequence[Branch]) -> str:
    pins = [f"{branch.start} {branch.end}" for branch in branches if branch.kind == "W"]
    lines = [" ".join(pins[k : k + _PORTS_A_LINE]) for k in range(0, len(pins), _PORTS_A_LINE)]
    return "X1 " + "\n+ ".join(lines) + " coupler"


def labels_of(charger: Charger) -> list[str]:
    """For `subcircuit`: empty unless a pad has several windings."""
    has_several = any(side.tag[1:] for side in charger.sides)
    return [f"{side.pad} {side.name}" for side in charger.sides if has_several]
