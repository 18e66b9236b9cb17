"""Lists everything that is public. `python -m tests.public_api` prints it."""

import dataclasses
import inspect
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

import typer

import analytic
import edatoolbox
from edatoolbox._cli.app import app
from edatoolbox._jobs.optimize import optimize_study
from edatoolbox._jobs.study import Run
from edatoolbox._jobs.sweep import sweep_study
from edatoolbox._spec.schema import SpecTable
from edatoolbox._spec.spec import plan_of
from edatoolbox._studies.optimize import search_for
from tests.builders import FERRITE, pad, pair
from tests.explore.specs import coils
from tests.needs.links import link


def names():
    modules = [edatoolbox, *(import_module(f"analytic.{name}") for name in analytic.__all__)]
    for module in modules:
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path
            is_error = inspect.isclass(thing) and issubclass(thing, Exception)
            is_result = hasattr(thing, "_repr_html_")
            if not (is_error or is_result):
                yield from arguments(path, thing)
            if inspect.isclass(thing) and not is_error:
                members = {
                    *dir(thing),
                    *(
                        f.name
                        for f in (
                            dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
                        )
                    ),
                }
                yield from (
                    f"{path}.{m}" for m in members - set(dir(tuple)) if not m.startswith("_")
                )


def arguments(path, function):
    for index, each in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if each.kind >= each.KEYWORD_ONLY else index
        yield f"{path}({place}: {each.name}{'' if each.default is each.empty else f' = {each.default!r}'})"


def options():
    for name, command in typer.main.get_command(app).commands.items():
        yield from (
            f"edatoolbox {name} {option}" for each in command.params for option in each.opts
        )


def spec_keys():
    schema = SpecTable.model_json_schema()
    tables = {"top": schema} | {
        name.removesuffix("Table").lower(): own for name, own in schema["$defs"].items()
    }
    return [f"spec {name}.{key}" for name, table in tables.items() for key in table["properties"]]


def json_fields(path, value):
    if isinstance(value, list):
        for item in value:
            yield from json_fields(f"{path}[]", item)
    elif isinstance(value, dict) and not path.endswith(("spec", ".axes", ".at")):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from json_fields(f"{path}.{key}", item)


def results():
    target = pad(diameter=None, inductance="20 uH", current="1 A rms")
    circuit = {"topology": "ss", "source_voltage": "5 V rms", "load_resistance": "9 ohm"}
    plain = pair(target, target).replace(output={"open_circuit_voltage": "1 V rms"})
    spec = plain.replace(
        circuit=circuit, primary={"plates": [FERRITE]}, secondary={"plates": [FERRITE]}
    )
    plan, how = plan_of(plain), ("analytic", "normal", Run(1, None, None))
    with tempfile.TemporaryDirectory() as folder:
        readings = Path(folder, "bench.csv")
        readings.write_text("reading,L (uH)\naiding,50\nopposing,30", encoding="utf-8")
        comparison = edatoolbox.compare(plain, readings, "analytic", fit="gap")
    return {
        "compare": comparison,
        "explore": edatoolbox.explore(coils({"coupling": {"values": [0.3]}})),
        "check": edatoolbox.check(link(envelope={"gap": None}, limits={"boundary": "1 m"})),
        "analyze": edatoolbox.analyze(spec.replace(thermal={}), "analytic", verify=True),
        "design": edatoolbox.design(spec, "analytic", verify=True),
        "exposure": edatoolbox.exposure(spec, "analytic", boundary="1 m"),
        "sweep": sweep_study(plan, {"offset_x": "0mm:200mm:4"}, *how)[0],
        "optimize": optimize_study(plan, search_for(plan, "9", None, "k", None, {}), *how)[0],
    }


def everything():
    fields = (
        field
        for name, result in results().items()
        for field in json_fields(f"json {name}", result.to_dict())
    )
    return sorted({*names(), *options(), *spec_keys(), *fields})


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(*everything(), sep="\n")
