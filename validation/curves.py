"""The papers' main curves, redrawn by their models."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import edatoolbox
from analytic import alkasir, lopez_alcolea, luo_wei, wu
from edatoolbox._plots.canvas import new_figure
from validation import exact, published
from validation.published import MICRO, MM
from validation.references import DATA


def figure() -> Figure:
    drawn = new_figure(13, 7.5, "the papers' curves, redrawn")
    panels = (_lopez_alcolea, _alkasir_mutual, _alkasir_sizes, _wu, _luo_wei, _fernandes)
    for draw, axes in zip(panels, drawn.subplots(2, 3).flat, strict=True):
        draw(axes)
        axes.legend(fontsize=8)
        axes.grid(alpha=0.3)
        axes.title.set_fontsize(10)
    return drawn


def _lopez_alcolea(axes: Axes) -> None:
    coil = published.lopez_coil(published.paper_data("lopez-alcolea")["coils"]["rectangle-mean"])
    offsets, gap = np.linspace(-300, 300, 41), 115 * MM
    for label, as_printed in (("corrected", False), ("eq. 47 as printed", True)):
        mutual = [
            lopez_alcolea.mutual_inductance(coil, gap, x * MM, as_printed=as_printed)
            for x in offsets
        ]
        axes.plot(offsets, np.multiply(mutual, MICRO), label=label)
    below, above = (published.lopez_winding(coil, side) for side in (-1, 1))
    true = [exact.mutual_in_air(below, above, x * MM, 0, gap) * MICRO for x in offsets[::4]]
    axes.plot(offsets[::4], true, "k.", label="exact")
    axes.set(title="López-Alcolea: rectangular pair", xlabel="Offset x (mm)", ylabel="M (µH)")


def _alkasir_mutual(axes: Axes) -> None:
    distances, coils = (
        np.linspace(10, 200, 39),
        (published.alkasir_coil(11), published.alkasir_coil(6)),
    )
    for label, kept in (("with cross terms (exact)", True), ("without, as in the paper", False)):
        mutual = [
            alkasir.mutual_inductance(*coils, z * MM, cross_terms=kept) * MICRO for z in distances
        ]
        axes.plot(distances, mutual, label=label)
    axes.set(title="Alkasir, Fig. 10: DD pair", xlabel="Distance (mm)", ylabel="M (µH)")


def _alkasir_sizes(axes: Axes) -> None:
    distances = np.linspace(10, 250, 49)
    for length in (400, 500, 600):
        size = (length * MM, length * MM / 2)
        couplings = [alkasir.loop_coupling(size, (0.4, 0.2), 3 * MM, z * MM) for z in distances]
        axes.semilogy(distances, couplings, label=f"transmitter {length} × {length // 2} mm")
    axes.set(title="Alkasir, Fig. 7: single loops", xlabel="Distance (mm)", ylabel="k")


def _wu(axes: Axes) -> None:
    fixed, sizes = published.paper_data("wu")["fixed"], range(194, 219, 6)
    apart, coils = fixed["H"] * MM, [published.wu_coil("circular", size) for size in sizes]
    for label, ferrite in (
        ("in air", None),
        ("with ferrite", wu.Ferrite(fixed["mu_r"], fixed["d_F"] * MM)),
    ):
        (line,) = axes.plot(
            sizes,
            [wu.self_inductance(c, ferrite, apart) * MICRO for c in coils],
            label=f"L {label}",
        )
        mutual = [wu.mutual_inductance(c, c, apart, ferrite) * MICRO for c in coils]
        axes.plot(sizes, mutual, "--", color=line.get_color(), label=f"M {label}")
    axes.set(title="Wu, Fig. 11: circular coils", xlabel="Outer radius (mm)", ylabel="µH")


def _luo_wei(axes: Axes) -> None:
    data, offsets = published.paper_data("luo-wei"), np.linspace(0, 250, 26)
    for label, stack in (("in air", {}), ("multilayer", {"mu_r": 30, "aluminium": True})):
        geometry = {"shape": "square"} | stack
        coil, fixed = published.luo_coil(geometry), data["fixed"]
        mutual = [
            luo_wei.mutual_inductance(coil, coil, fixed["h"] * MM, fixed["frequency"], x * MM)
            for x in offsets
        ]
        (line,) = axes.plot(offsets, np.multiply(mutual, MICRO), label=label)
        printed = [
            (case["geometry"]["x"], case["values"]["printed_fem"])
            for case in data["case"]
            if case["table"] == "2"
            and not case["geometry"]["y"]
            and ("mu_r" in case["geometry"]) == bool(stack)
        ]
        axes.plot(*np.transpose(printed), "o", color=line.get_color(), label="its printed FEM")
    axes.set(title="Luo and Wei, Table 2: square coils", xlabel="Offset (mm)", ylabel="M (µH)")


def _fernandes(axes: Axes) -> None:
    spec = edatoolbox.load(DATA / "specs" / "table3-vehicle.toml").replace(
        primary={"inductance": None, "diameter": "600 mm"},
        secondary={"inductance": None, "diameter": "470 mm"},
    )
    table = edatoolbox.sweep(spec, "analytic", gap="50 mm:300 mm:11")
    axes.plot(table.gap / MM, table.coupling, label="ours, with assumed plates")
    axes.set(title="Fernandes and Oliveira, Fig. 12", xlabel="Gap (mm)", ylabel="k")
