"""What a pad's own windings draw from its bodies, with no other pad near.

With b the load of one ampere in each winding, the charges are σ = -(V + N)⁻¹ b, as in `response`. The
bodies' factorisation belongs to their `Response`, which pads with other windings share.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from analytic.common import MU0, Array
from analytic.geometry.parts import Winding
from analytic.spatial.response import ProxySet, Response, State, keep


class Excitation:
    """Of the bodies of `response`, by `windings`."""

    def __init__(self, response: Response[Any], windings: Sequence[Winding]) -> None:
        self.response, self._windings = response, tuple(windings)
        self._charges: dict[ProxySet, Array] = {}

    @cached_property
    def loads(self) -> State:
        """b from one ampere in each winding."""
        return self.response.loads(self._windings) if self._windings else {}

    @cached_property
    def alone(self) -> State:
        """σ for the same."""
        return {block: self.response.solve(block, loads) for block, loads in self.loads.items()}

    def inductance(self, state: State) -> Array:
        """What charges add to the flux [Wb] of the windings: (windings, columns)."""
        return -MU0 * np.sum([loads.T @ state[block] for block, loads in self.loads.items()], 0)

    def knows(self, proxies: ProxySet) -> bool:
        return proxies in self._charges

    def charges(self, proxies: ProxySet) -> Array:
        """The proxies' charges that stand for `alone`: (points, windings)."""
        if not self.knows(proxies):
            keep(self._charges, proxies, self.response.proxy_charges(proxies, self.alone))
        return self._charges[proxies]

    def field_at_wires(self, state: State, points: Array, *, roughly: bool) -> Array:
        """The charges' H, (n, 3, columns), on the windings; if `roughly`, to within about a tenth."""
        return self.response.field_at_wires(state, points, self._windings, roughly=roughly)
