"""Chargers as they run: our steady state against ngspice, which runs each exported transient."""

import json
import math
import re
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import edatoolbox
from edatoolbox._jobs.arguments import SolverName
from edatoolbox._results.circuit import Circuit
from validation.comparison import Comparison
from validation.references import DATA

BRIDGES = sorted((DATA / "reference" / "bridges").glob("*.toml"))
TOLERANCE = 0.02
TOPOLOGIES = list(
    map("-".join, product(("series", "parallel", "lcc"), ("series", "parallel", "lcc", "qi")))
)
RANDOM_COUNT = 50
_SMALL = 0.02  # of the largest current or voltage: a smaller one is held against that
_HEADING = ("Charger", "Power (W)", "Conducts", "Power", "Worst current", "Worst peak voltage")


def reference_deviations(path: Path) -> dict[str, float]:
    """Ours over the reference's, less one, for each figure of one of `BRIDGES`."""
    circuit = edatoolbox.analyze(path).circuit
    assert circuit
    expected = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    peaks = {part.name: part.voltage_peak for part in circuit.components}
    return {name: peaks[name] / peak - 1 for name, peak in expected.pop("voltage_peak").items()} | {
        name: getattr(circuit, name) / value - 1 for name, value in expected.items()
    }


def run_ngspice(netlist: Path) -> dict[str, float]:
    """What the netlist's measurements give, by their names in lower case."""
    ended = subprocess.run(["ngspice", "-b", netlist], capture_output=True, text=True, check=False)
    found = re.findall(r"^(\w+) *= *([-+.\de]+) +(?:from|at)=", ended.stdout, re.MULTILINE)
    if not found or "aborted" in ended.stderr:
        raise RuntimeError(f"ngspice did not finish: {ended.stderr[-500:]}")
    return {name: float(value) for name, value in found}


def against_ngspice(
    spec: edatoolbox.Spec, solver: SolverName = "analytic"
) -> tuple[Circuit, dict[str, float]]:
    """Our circuit, and by what share each figure of it is over the exported transient's."""
    circuit = edatoolbox.analyze(spec, solver).circuit
    assert circuit
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        edatoolbox.export(spec, folder, solver, formats="cir")
        simulated = run_ngspice(Path(folder, "transient.cir"))
    coils = [part.name[1:] for part in circuit.components if re.fullmatch(r"C[ps]\d*", part.name)]
    currents = {}
    for tag, own in zip(coils, circuit.windings, strict=True):
        currents[f"winding_{tag}_rms"] = own.current_rms
        if f"bridge_{tag}_rms" in simulated:
            currents[f"bridge_{tag}_rms"] = own.terminal_current_rms or 0.0
    peaks = {f"{part.name.lower()}_peak": part.voltage_peak for part in circuit.components}
    deviations: dict[str, float] = {}
    for ours in ({"output_power": circuit.output_power}, currents, peaks):
        floor = _SMALL * max(ours.values())
        deviations |= {k: (v - simulated[k]) / max(simulated[k], floor) for k, v in ours.items()}
    return circuit, deviations


def known_charger(topology: str, quality: float = 100, **keys: Any) -> edatoolbox.Spec:
    """Coils of 24 and 16 µH at 110 kHz, with k = 0.35, from 24 V into a DC resistor."""
    circuit = {"topology": topology, "source_dc_voltage": 24.0, "capacitor_tolerance": 0}
    if topology.startswith("parallel"):
        circuit |= {"source_dc_voltage": None, "source_current": "0.5 A rms"}
    circuit["dc_load_resistance"] = 25.0 if topology.endswith("parallel") else 5.0
    coils = {
        role: {"inductance": inductance, "resistance": math.tau * 110e3 * inductance / quality}
        for role, inductance in (("primary", 24e-6), ("secondary", 16e-6))
    }
    return edatoolbox.Spec(frequency=110e3, coupling=0.35, circuit=circuit | keys, **coils)


def ddq(strands: int = 100, **keys: Any) -> edatoolbox.Spec:
    """A DD under a DDQ in air, so far off centre that both of its windings deliver."""
    wire = {"diameter": "1.5 mm", "strands": strands, "strand_diameter": "0.1 mm"}
    dd = {"shape": "dd", "turns": 6, "length": "200 mm", "width": "120 mm", "wire": wire}
    ring = {"shape": "spiral", "turns": 9, "diameter": "110 mm", "depth": "2 mm", "wire": wire}
    return edatoolbox.Spec(
        frequency="85 kHz",
        position={"gap": "25 mm", "offset_x": "30 mm"},
        primary=dd,
        secondary={"windings": [dd | {"name": "DD"}, ring | {"name": "Q"}]},
        circuit={"topology": "lcc-parallel", "source_dc_voltage": "24 V", "capacitor_tolerance": 0}
        | {"dc_load_resistance": "8 ohm"}
        | keys,
    )


def four_coil_link(**keys: Any) -> edatoolbox.Spec:
    """At 13.56 MHz: a driven loop and a resonator on one pad, and a resonator and a loaded loop."""
    wire = {"diameter": "0.5 mm"}
    loop = {"shape": "spiral", "turns": 1, "diameter": "30 mm", "wire": wire, "name": "loop"}
    coil = loop | {"turns": 3, "diameter": "50 mm", "pitch": "2 mm", "name": "resonator"}
    relays = [
        {"name": "resonator", "pad": pad, "connection": "relay"} for pad in ("primary", "secondary")
    ]
    return edatoolbox.Spec(
        frequency="13.56 MHz",
        position={"gap": "35 mm"},
        primary={"windings": [loop, coil]},
        secondary={"windings": [coil, loop]},
        circuit={"topology": "series-series", "source_dc_voltage": "5 V", "capacitor_tolerance": 0}
        | {"dc_load_resistance": "10 ohm", "windings": relays}
        | keys,
    )


def random_charger(seed: int) -> edatoolbox.Spec:
    """Any topology, with k up to 0.8, loads down to a fiftieth of the best, and detuned capacitors."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(math.exp(random.uniform(math.log(low), math.log(high))))

    topology, frequency = str(random.choice(TOPOLOGIES)), between(80e3, 200e3)
    coils = {}
    for role in ("primary", "secondary"):
        inductance = between(8e-6, 200e-6)
        resistance = math.tau * frequency * inductance / between(50, 300)
        coils[role] = {"inductance": inductance, "resistance": resistance}
    keys: dict[str, Any] = {"topology": topology, "capacitor_tolerance": 0}
    if topology.startswith("parallel"):
        keys["source_current"] = f"{between(0.5, 5):.3g} A rms"
    else:
        keys |= {
            "source_dc_voltage": between(12, 800),
            "bridge": str(random.choice(["full", "half"])),
        }
    if random.random() < 0.5:
        keys |= {"capacitor_loss_tangent": between(2e-4, 3e-3), "diode_drop": between(0.3, 1)}
        keys |= {"switch_resistance": between(0.005, 0.1)} if "bridge" in keys else {}
        keys |= {"inductor_quality_factor": between(80, 400)} if "lcc" in topology else {}
    coupling = 0.8 if seed % 10 == 0 else float(random.uniform(0.08, 0.8))
    spec = edatoolbox.Spec(
        frequency=frequency, coupling=coupling, circuit=keys | {"dc_load_resistance": 10.0}, **coils
    )
    first = edatoolbox.analyze(spec).circuit
    assert first and first.best_load_resistance
    # Behind a choke it is a small resistor that takes little power.
    lightness = between(0.5, 50) ** (-1 if topology.endswith("parallel") and seed % 2 else 1)
    tuned = edatoolbox.analyze(
        spec.replace(circuit={"dc_load_resistance": first.best_load_resistance * lightness})
    )
    given = tuned.spec.to_dict()["circuit"]
    changes: dict[str, Any] = {
        key: getattr(tuned.spec.circuit, key) * between(0.93, 1.07)
        for key in given
        if key.endswith("capacitance")
    }
    assert tuned.circuit
    if random.random() < 0.4 and tuned.circuit.load_dc_voltage:
        battery = changes | {
            "dc_load_resistance": None,
            "battery_voltage": tuned.circuit.load_dc_voltage,
        }
        charging = edatoolbox.analyze(tuned.spec.replace(circuit=battery))
        assert charging.circuit
        # Only where the supply sets the power is the power a fair test of either solution.
        if 0 < (charging.circuit.power_sensitivity or 0.0) < 10:
            return charging.spec
    return tuned.spec.replace(circuit=changes)


def comparisons() -> Iterator[Comparison]:
    yield _references()
    if not shutil.which("ngspice"):
        return
    named = {name: known_charger(name) for name in TOPOLOGIES}
    named |= {"DD to DDQ": ddq(), "four coils": four_coil_link()}
    yield _transients("Every topology against ngspice", named)
    drawn = [random_charger(seed) for seed in range(RANDOM_COUNT)]
    yield _transients(
        "Random chargers against ngspice",
        {
            f"{n}: {each.circuit.topology}, k {each.coupling:.2f}": each
            for n, each in enumerate(drawn)
        },
    )


def _references() -> Comparison:
    table = Comparison(
        "Bridges and rectifiers",
        "Our steady state against the transients of `reference/bridges`, in %. The tolerance is 2 %.",
        ("Charger", "Power", "Worst current", "Worst peak voltage"),
    )
    for path in BRIDGES:
        table.rows.append((path.stem, *_worst(table, path.stem, reference_deviations(path))))
    return table


def _transients(title: str, specs: Mapping[str, edatoolbox.Spec]) -> Comparison:
    table = Comparison(
        title,
        "Our steady state against ngspice's run of the exported `transient.cir` from rest, in %. The "
        "tolerance is 2 %. The currents are RMS, in each bridge and winding, and the voltages are each "
        "capacitor's and inductor's. The third column is the share of the period in which each "
        "rectifier passes power.",
        _HEADING,
    )
    for name, spec in specs.items():
        circuit, deviations = against_ngspice(spec)
        shares = ", ".join(f"{own.conduction:.0%}" for own in circuit.windings if own.conduction)
        table.rows.append(
            (name, f"{circuit.output_power:.4g}", shares, *_worst(table, name, deviations))
        )
    return table


def _worst(table: Comparison, name: str, deviations: Mapping[str, float]) -> Iterator[str]:
    kinds = {"power": "power", "rms": "current"}
    for kind in ("power", "current", "peak voltage"):
        own = [
            v for k, v in deviations.items() if kinds.get(k.split("_")[-1], "peak voltage") == kind
        ]
        yield table.check(f"{name}, {kind}", max(own, key=abs), TOLERANCE)
