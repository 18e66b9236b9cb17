"""Any pad that can be built ends in temperatures that obey the laws, on a grid of bounded size."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

import edatoolbox
from analytic.heat.block import Block, Cooling
from analytic.heat.box import box_cells
from analytic.heat.cylinder import cylinder_cells
from edatoolbox._spec.spec import plan_of
from edatoolbox._thermal.pads import potted_pad

MOST_NUMBERS = 30e6  # in the factor, which bounds both the memory and the time


@settings(max_examples=settings().max_examples // 25)
@given(
    shape=st.sampled_from(["spiral", "solenoid", "rectangular", "dd"]),
    size=st.sampled_from([0.005, 0.1, 3.0]),
    turns=st.sampled_from([1, 7, 60]),
    tiles=st.sampled_from([0, 1, 3]),
    angle=st.sampled_from([0.0, 0.4]),
    cover=st.sampled_from([0.0, 0.01, 2.0]),
    potting=st.sampled_from([0.01, 0.2, 1e3]),
)
@example(shape="solenoid", size=0.1, turns=1000, tiles=0, angle=0.0, cover=0.0, potting=0.2)
@example(shape="spiral", size=3.0, turns=1000, tiles=0, angle=0.0, cover=0.01, potting=0.2)
@example(shape="dd", size=0.005, turns=7, tiles=16, angle=0.4, cover=0.0, potting=0.01)
def test_an_odd_pad_sheds_its_loss_from_a_bounded_grid(
    shape, size, turns, tiles, angle, cover, potting
):
    wire, side = size / 8 / max(turns, 6), size / max(tiles, 1)
    winding = {"shape": shape, "turns": turns, "wire": {"diameter": wire}, "rotation": angle}
    is_round = shape in ("spiral", "solenoid")
    winding |= {"diameter": size} if is_round else {"length": size, "width": 0.7 * size}
    plate = {"material": "N95", "thickness": size / 50, "length": 0.95 * side, "width": 0.95 * side}
    plate |= {"count_x": tiles, "count_y": tiles, "spacing": 0.05 * side} if tiles > 1 else {}
    spec = edatoolbox.Spec(
        frequency="20 kHz",
        primary={"windings": [winding], "plates": [plate] if tiles else []},
        thermal={"cover": cover * size, "potting_conductivity": potting},
    )
    plan = plan_of(spec)
    potted = potted_pad(plan.assembled().pads[0], plan.table.thermal)
    cells = cylinder_cells(potted, 1) if potted.pad.is_round else box_cells(potted)
    assert np.prod(cells.shape) ** 2 / max(cells.shape) < MOST_NUMBERS
    powers, watts = np.zeros(len(cells.sites.cells)), 100 * size**2
    powers[cells.slices[0]] = watts * cells.parts[0].shares
    found = Block(cells, Cooling(300.0)).temperatures(powers)
    assert found.shed == approx(watts, rel=1e-4)
    rise = found.sites.max() - 300
    # Beside a solid wire on a bend, the scheme for its copper can leave a cell under the ambient.
    assert found.cells.min() - 300 > -0.1 * rise
    assert 0 < found.facets.max() - 300 <= rise


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("size", "current", "thermal"),
    [
        (0.005, 1e3, {"cover": 0.0}),
        (3.0, 1e-6, {"front": "insulated", "back": "insulated", "emissivity": 0.02}),
        (0.1, 2.0, {"back": "-40 degC", "front": "120 degC", "ambient": "60 degC"}),
    ],
)
def test_odd_cooling_ends_in_a_result_with_a_largest_current(size, current, thermal):
    winding = {"shape": "solenoid", "turns": 30, "diameter": size, "wire": {"diameter": size / 100}}
    winding["current"] = f"{current} A rms"
    result = edatoolbox.analyze(
        edatoolbox.Spec(frequency="20 kHz", primary=winding, thermal=thermal)
    )
    found = result.thermal.primary
    assert found.runaway == (current > 100) == (found.hottest_temperature is None)
    assert (found.current_factor < 1) == found.runaway
