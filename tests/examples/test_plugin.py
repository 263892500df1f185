"""Installs the example plug-in outside the checkout, beside broken ones, and uses it as a user would."""

import json
import os
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import jsonschema
import pytest
from pytest import approx
from ruamel.yaml import YAML

import heatpact

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = ROOT / "examples/plugin"
KILN = (EXAMPLE / "cases/kiln.yaml").read_text(encoding="utf-8")
ODD = """
from typing import Callable, Literal
import heatpact, pydantic

class Pump(pydantic.BaseModel):
    colour: str

class Boiler(heatpact.CustomComponent):
    type: Literal["namesake"] = "namesake"
    pump: Pump
    def build(self, unit): ...

class Coded(heatpact.CustomComponent):
    type: Literal["coded"] = "coded"
    curve: Callable
    def build(self, unit): ...
"""
ODD_TYPES = {"market": "odd:Boiler", "twice": "odd:Boiler", "misnamed": "odd:Boiler", "no_class": "odd:pydantic"}
ODD_TYPES |= {"namesake": "odd:Boiler", "coded": "odd:Coded"}
LOADING = """
import sys, heatpact
for file in sys.argv[1:]:
    try:
        heatpact.load(file)
        print("loaded with", [name for name in ("heatpact_orc", "odd") if name in sys.modules])
    except heatpact.CaseError as error:
        print(*error.problems, sep=" | ")
"""


def wheel(folder, name, modules, entry_points):
    """What a build backend would make, which could not be fetched without a network."""
    info = f"{name.replace('-', '_')}-1.0"
    groups = (f"[{group}]\n" + "".join(f"{k} = {v}\n" for k, v in own.items()) for group, own in entry_points.items())
    files = modules | {
        f"{info}.dist-info/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n",
        f"{info}.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}.dist-info/entry_points.txt": "".join(groups),
        f"{info}.dist-info/RECORD": "",
    }
    with zipfile.ZipFile(path := folder / f"{info}-py3-none-any.whl", "w") as archive:
        for file, text in files.items():
            archive.writestr(file, text)
    return path


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs Python with the packages installed, in a folder that has the example's case."""
    folder = tmp_path_factory.mktemp("plugin")
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    source = {"heatpact_orc.py": (EXAMPLE / "heatpact_orc.py").read_text(encoding="utf-8")}
    broken = {"heatpact.components": {"broken": "broken:Type", "twice": "broken:Type"}}
    wheels = [
        wheel(folder, project["name"], source, project["entry-points"]),
        wheel(folder, "odd", {"odd.py": ODD}, {"heatpact.components": ODD_TYPES}),
        wheel(folder, "broken", {"broken.py": "import what_is_not_there"}, broken),
    ]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--disable-pip-version-check"]
    subprocess.run([*pip, "--target", folder / "packages", *wheels], check=True, capture_output=True)
    (folder / "kiln.yaml").write_text(KILN, encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (ROOT, folder / "packages")))}

    def run(*arguments):
        done = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done

    run.folder = folder
    return run


def test_run_knows_its_types_and_the_result_loads_without_it(python):
    """The numbers are worked out on the example's page."""
    python("-m", "heatpact", "run", "kiln.yaml", "--out", "out")
    summary = heatpact.load_result(python.folder / "out").summary
    assert summary[["site_npv", "utility_npv"]].to_numpy().ravel().tolist() == approx(
        [306_600, 613_200, 75_200, 450_400]
    )
    with pytest.raises(
        heatpact.CaseError, match=r"kiln.yaml:12: .*'orc', which is no known type.*install that package"
    ):
        heatpact.load(python.folder / "kiln.yaml")


def test_a_faulty_package_concerns_only_the_cases_that_name_its_types(python):
    types = {
        "broken": "the package 'broken' fails to give it. ModuleNotFoundError: No module named 'what_is_not_there'.",
        "twice": "which the packages 'broken' and 'odd' each define",
        "market": "is built in, so that of the package 'odd' is not used",
        "misnamed": "has the type 'namesake', and its entry point needs that name",
        "no_class": "does not derive from a base class",
        "orcs": "Did you mean 'orc'?",
    }
    texts = {"plain": "\n".join(line for line in KILN.split("  with_fee")[0].split("\n") if "type: orc" not in line)}
    texts |= {"misspelt": KILN.replace("carnot_share", "carnot_shares"), "cold": KILN.replace(": 26.85", ": 300")}
    texts |= {name: KILN.replace("type: orc", f"type: {name}") for name in types}
    for name, text in texts.items():
        (python.folder / f"{name}.yaml").write_text(text, encoding="utf-8")
    said = dict(zip(texts, python("-c", LOADING, *(f"{n}.yaml" for n in texts)).stdout.splitlines(), strict=True))
    assert said["plain"] == "loaded with []"
    assert said["misspelt"].endswith("turbine.carnot_shares is not a known key. Did you mean 'carnot_share'?")
    assert said["cold"].endswith("heatpact_orc.py:21. ValueError: Its source must be hotter than its condenser.")
    for name, message in types.items():
        assert said[name].startswith(f"{name}.yaml:12: site.components.turbine.type is {name!r}")
        assert message in said[name]


def test_the_schema_has_the_types_that_work_and_names_the_others(python):
    done = python("-m", "heatpact", "schema")
    validator = jsonschema.Draft202012Validator(schema := json.loads(done.stdout))
    assert validator.is_valid(YAML(typ="safe").load(KILN))
    assert not validator.is_valid(YAML(typ="safe").load(KILN.replace("rate:", "rates:")))
    assert "pressure" in schema["$defs"]["Pump"]["properties"]
    assert "efficiency" in schema["$defs"]["Boiler"]["properties"]
    assert all(f"{name!r}" in done.stderr for name in ("broken", "twice", "market", "misnamed", "no_class", "coded"))


def test_the_forms_have_its_keys(python):
    script = (
        "from heatpact.workbench.editing import forms, places, units; "
        "size = places.place_at({'site': {'components': {'a': {'type': 'orc'}}}}, ('site', 'components', 'a')); "
        "print(json.dumps([forms.models(), units.size_unit(size)]))"
    )
    pytest.importorskip("flask")
    models, size_unit = json.loads(python("-c", f"import json; {script}").stdout)
    fields = models[models["Actor"]["fields"]["components"]["of"]["models"]["orc"]]["fields"]
    assert (fields["source"]["names"], fields["condenser"]["unit"], size_unit) == (["grid"], "°C", "MW")
    assert (fields["invest"]["model"], fields["carnot_share"]["required"]) == ("Investment", True)
    assert "peak_fee" in models["Contractual"]["fields"]["clauses"]["of"]["models"]


def test_a_case_with_its_types_is_saved(python):
    python("-c", "import heatpact as h; c = h.load('kiln.yaml'); c.save('copy.yaml'); assert h.load('copy.yaml') == c")
