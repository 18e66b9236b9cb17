"""How a design was found: Figures 11a and 9 of Fernandes and Oliveira 2015."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from algorithms.turns_for_output import Output
from edatoolbox._plots.canvas import MM, PAD_COLOURS, new_figure
from edatoolbox._results.design import Design, Step
from edatoolbox._units import to_rms

_MICRO = 1e6
_MOST_LABELS = 12


def convergence(design: Design, name: str | None = None) -> Figure:
    """The distance from each pad's target at each solve."""
    searched = [
        (role, pad, colour)
        for role, pad, colour in zip(design._coupler.roles, design._pads, PAD_COLOURS, strict=False)
        if pad.trace
    ]
    figure = new_figure(1 + 4.5 * len(searched), 4, "convergence", name)
    panels = figure.subplots(1, len(searched), squeeze=False)[0]
    for axes, (role, pad, colour) in zip(panels, searched, strict=True):
        if pad.target_inductance:
            errors = [100 * (step.inductance / pad.target_inductance - 1) for step in pad.trace]
            axes.set_ylabel("Inductance above its target (%)")
        else:
            errors = [100 * (_margin(step, design._minimums) - 1) for step in pad.trace]
            axes.set_ylabel("Worst output above its minimum (%)")
        solves = range(1, len(errors) + 1)
        axes.axhline(0, color="#555", linewidth=0.8)
        axes.plot(solves, errors, "o-", color=colour)
        if pad.tolerance:
            band = 100 * pad.tolerance
            axes.axhspan(-band, band, color="tab:green", alpha=0.2, label=f"tolerance ±{band:g} %")
            axes.legend()
        for solve, error, step in zip(solves, errors, pad.trace[:_MOST_LABELS], strict=False):
            text = (
                f"{step.value:g} turns" if step.variable == "turns" else f"{step.value * MM:.5g} mm"
            )
            axes.annotate(text, (solve, error), (4, 6), textcoords="offset points", fontsize=8)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.set(xlabel="Solve", title=f"{role.capitalize()}, Algorithm {pad.algorithm}")
        axes.margins(0.2)
        axes.grid(alpha=0.3)
    return figure


def feasible_region(design: Design, name: str | None = None) -> Figure:
    """The mutual inductance that each minimum needs, against the secondary's inductance."""
    assert design.secondary and design._minimums and design.mutual_inductance is not None
    minimums, steps = design._minimums, sorted(design.secondary.trace, key=lambda step: step.value)
    omega, current = design._coupler.omega, to_rms(abs(design._coupler.pads[0].current or 0))
    own = np.array([step.inductance for step in steps])
    mutual = np.array([abs(step.mutual_inductance or 0) for step in steps])
    inductance = np.linspace(0, 1.3 * own.max(), 200)
    boundaries = {  # equations 7, 11 and 9, with the secondary's resistance left out
        "open-circuit voltage": np.full_like(inductance, minimums.voltage / (omega * current)),
        "short-circuit current": inductance * minimums.current / current,
        "uncompensated power": np.sqrt(inductance * minimums.power / omega) / current,
    }
    needed = np.max(list(boundaries.values()), axis=0)
    top = 1.3 * max(mutual.max(), np.interp(design.secondary.inductance, inductance, needed))

    figure = new_figure(7, 4.8, "secondaries that meet every minimum", name)
    axes = figure.subplots()
    x = inductance * _MICRO
    axes.fill_between(
        x,
        needed * _MICRO,
        top * _MICRO,
        where=needed < top,
        color="tab:green",
        alpha=0.15,
        label="feasible",
    )
    for label, boundary in boundaries.items():
        if boundary.any():
            axes.plot(x, boundary * _MICRO, "--", linewidth=1.2, label=f"least for {label}")
    axes.plot(
        own * _MICRO, mutual * _MICRO, "ko-", markersize=4, linewidth=1, label="solved, with turns"
    )
    for step, x_at, y_at in zip(steps, own * _MICRO, mutual * _MICRO, strict=True):
        axes.annotate(
            f"{step.value:g}", (x_at, y_at), (-8, 6), textcoords="offset points", fontsize=8
        )
    chosen = design.secondary.inductance * _MICRO, abs(design.mutual_inductance) * _MICRO
    axes.plot(*chosen, "*", color="tab:red", markersize=14, label="the design")
    axes.set(xlabel="Secondary inductance (µH)", ylabel="Mutual inductance (µH)")
    axes.set(xlim=(0, x[-1]), ylim=(0, top * _MICRO))
    axes.legend(fontsize=8, loc="lower right")
    return figure


def _margin(step: Step, minimums: Output | None) -> float:
    assert minimums
    output = Output(
        step.open_circuit_voltage_rms or 0.0,
        step.short_circuit_current_rms or 0.0,
        step.uncompensated_power or 0.0,
    )
    return min(output.margins(minimums).values())


def search_figures(design: Design, name: str | None) -> dict[str, Figure]:
    """Those of the two that apply, by file name."""
    figures = {}
    if any(pad.trace for pad in design._pads):
        figures["convergence"] = convergence(design, name)
    if design.secondary and design.secondary.algorithm == "V":
        figures["feasible-region"] = feasible_region(design, name)
    return figures
