"""Touchstone 1.1 files, to lay over a network analyser's trace."""

from collections.abc import Mapping

import numpy as np

from analytic.common import Array
from edatoolbox._text import ascii_comment

_REFERENCE = 50.0  # Ω


def touchstone(impedances: Mapping[float, Array], name: str) -> str:
    """S-parameters from impedance matrices [Ω] by frequency [Hz]. Port 1 is the primary."""
    lines = [
        f"! edatoolbox: {ascii_comment(name)}",
        "! Computed, not measured. The windings' capacitance and core loss are not modelled.",
        f"# Hz S RI R {_REFERENCE:g}",
    ]
    for frequency, impedance in sorted(impedances.items()):
        reference = _REFERENCE * np.eye(len(impedance))
        scattering = np.linalg.solve(impedance + reference, impedance - reference)
        lines.append(
            " ".join(
                [f"{frequency:.12g}", *(f"{s.real:.12e} {s.imag:.12e}" for s in scattering.T.flat)]
            )
        )
    return "\n".join(lines) + "\n"
