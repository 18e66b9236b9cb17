"""The manual's samples run, and what it refers to exists."""

import doctest
import inspect
import re
import tomllib

import pytest
from pytest import approx

import edatoolbox
from tests.builders import ROOT, run
from tests.public_api import spec_keys
from validation.tutorial import POWER_TOLERANCE, POWERS, commands_of

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
KEY_PAGES = ("spec", "materials", "circuits", "heat", "needs")


def samples(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_tutorials_phone_charger_to_its_end(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for arguments in commands_of("phone"):
        result = run(*arguments)
        assert result.exit_code == 0, (arguments, result.stderr)
    design = edatoolbox.load_results(tmp_path / "phone" / "design.json")
    assert design["circuit"]["output_power"] == approx(POWERS["phone"], rel=POWER_TOLERANCE)
    report = (tmp_path / "phone" / "report.html").read_text(encoding="utf-8")
    assert all(word in report for word in ("Verified by", "Exposure", "Misalignment", "Optimizer"))


@pytest.mark.parametrize("sample", samples("python.md", "python"), ids=["toolbox", "published"])
def test_python_samples(sample, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(sample, {})  # each holds its own assertion


@pytest.mark.parametrize("name", [name for name in edatoolbox.__all__ if name.islower()] + ["Spec"])
def test_each_public_function_explains_every_argument_with_an_example_that_runs(
    name, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    thing = getattr(edatoolbox, name)
    words = set(re.findall(r"\w+", thing.__doc__))
    assert set(inspect.signature(thing).parameters) - words == set()
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    outcomes = [runner.run(test) for test in doctest.DocTestFinder().find(thing, globs={})]
    assert sum(outcome.attempted for outcome in outcomes) > 0
    assert sum(outcome.failed for outcome in outcomes) == 0


def test_the_spec_page_has_a_working_sample_and_every_key():
    sample, several, rod = samples("spec.md", "toml")
    on_a_rod = edatoolbox.analyze(edatoolbox.Spec(**tomllib.loads(rod)), "analytic")
    assert on_a_rod.primary.inductance == approx(158e-6, rel=0.005)
    assert len(edatoolbox.Spec(**tomllib.loads(several)).to_dict()["primary"]["windings"]) == 2
    design = edatoolbox.design(edatoolbox.Spec(**tomllib.loads(sample)))
    assert design.primary.inductance_alone == approx(60e-6, rel=1e-3)
    page = "".join(page.read_text(encoding="utf-8") for page in PAGES if page.stem in KEY_PAGES)
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", page.replace("```", "")))))
    assert {key.split(".")[-1] for key in spec_keys()} - words == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_tests_exist(page):
    text = page.read_text(encoding="utf-8")
    links = [link for link in re.findall(r"\]\(([^)#]+)", text) if "://" not in link]
    assert [link for link in links if not (page.parent / link).exists()] == []
    tests = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/*.py"))
    assert [name for name in re.findall(r"`(test_\w+)`", text) if f"def {name}(" not in tests] == []
