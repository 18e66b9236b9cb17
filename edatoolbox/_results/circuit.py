"""A charger's circuit at work. Everything is in SI units, and what does not apply is None."""

from edatoolbox._results.frozen import frozen

Span = tuple[float, float]
"""The least and the greatest."""


@frozen
class Component:
    """A capacitor [F] or an inductor [H] in the network of one `winding`, and its stress.

    A capacitor's `standard_value` is the nearest of the E12 series. Its `standard_pair` are the one
    or two such values that come nearest in parallel.
    """

    name: str
    pad: str
    winding: str
    value: float
    voltage_peak: float
    current_rms: float
    current_peak: float
    loss: float
    standard_value: float | None
    standard_pair: tuple[float, ...] | None


@frozen
class CircuitWinding:
    """A winding, and the source or the load at the terminals of its network.

    `phase` is of its current's fundamental, and `harmonic_current_rms` is all the rest of that
    current. `terminal_power` comes out of a source, or goes into a load. `switching_current` flows out
    of its bridge as that steps up, and is negative for `soft_switching`. `conduction` is the share
    of the period in which its rectifier passes power.
    """

    pad: str
    name: str
    connection: str
    network: str
    current_rms: float
    current_peak: float
    voltage_peak: float
    phase: float
    harmonic_current_rms: float
    terminal_current_rms: float | None
    terminal_power: float | None
    input_phase: float | None
    switching_current: float | None
    soft_switching: bool | None
    conduction: float | None


@frozen
class Spread:
    """The extremes with each capacitor anywhere within its `tolerance`, from a search that solved
    `corners` sets of values.

    The current is the largest winding's, and the voltage the largest capacitor's. The two verdicts
    are true only if they hold in every set. If it `is_sample`, the search was not a full one.
    """

    tolerance: float
    corners: int
    is_sample: bool
    output_power: Span
    dc_efficiency: Span
    source_dc_voltage: Span | None
    input_phase: Span
    winding_current_rms: Span
    capacitor_voltage_peak: Span
    soft_switching: bool | None
    reaches_power: bool | None


@frozen
class Circuit:
    """RMS values and peaks include the harmonics, unless the `waveform` is "sine".

    A field that speaks of one source, load or winding is None where there are several: see
    `windings`. `input_phase` is of the fundamental, and positive where the source sees an inductance.
    `load_resistance` is a rectifier's equivalent where there is one.

    `efficiency` is the coils' alone, with their core loss. `dc_efficiency` is `output_power` over
    `input_power`, which differ by the five losses. `power_sensitivity` is the percent of power for
    1 % of the source. The best load is on the AC side, for the coils' efficiency at the fundamental.
    """

    topology: str
    waveform: str = "sine"
    components: tuple[Component, ...]
    windings: tuple[CircuitWinding, ...] = ()
    source_dc_voltage: float | None = None
    source_voltage_rms: float | None = None
    source_current_rms: float | None = None
    input_phase: float | None = None
    switching_current: float | None = None
    soft_switching: bool | None = None
    primary_current_rms: float | None = None
    secondary_current_rms: float | None = None
    load_voltage_rms: float | None = None
    load_resistance: float | None = None
    load_dc_voltage: float | None = None
    load_dc_current: float | None = None
    target_power: float | None = None
    power_sensitivity: float | None = None
    input_power: float = 0.0
    output_power: float = 0.0
    efficiency: float = 0.0
    dc_efficiency: float = 0.0
    coil_loss: float = 0.0
    capacitor_loss: float = 0.0
    inductor_loss: float = 0.0
    switch_loss: float = 0.0
    diode_loss: float = 0.0
    best_load_resistance: float | None = None
    best_efficiency: float | None = None
    bifurcation: bool = False
    spread: Spread | None = None
