import json
import re
from pathlib import Path
from typing import get_args

import pytest
from pydantic import BaseModel
from typer.main import get_command

import heatpact
from docs.make_reference import Reference
from heatpact.cli import app

ROOT = Path(__file__).resolve().parents[2]
WITH_PYTHON = [
    file.relative_to(ROOT).as_posix()
    for file in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
    if "```python" in file.read_text(encoding="utf-8")
    and file.stem not in ("bilevel", "developers")  # with tests of their own
]
# Where the keys of each module's classes are described by hand.
PAGES_BY_MODULE = {
    "heatpact.cases.case": ["reference/case-format", "guides/planning"],
    "heatpact.cases.sections": ["reference/case-format", "reference/series", "reference/generators"],
    "heatpact.series.generators": ["reference/generators"],
    "contracts.terms": ["reference/case-format", "reference/contracts", "reference/footprint"],
    "actors.actor": ["reference/case-format", "guides/planning", "guides/python", "guides/step-by-step"],
    "actors.site": ["reference/case-format", "guides/planning", "guides/python", "guides/step-by-step"],
    "actors.station": ["reference/case-format", "guides/connection"],
    "actors.variants": ["guides/connection"],
    "actors.money": ["reference/case-format", "reference/investments", "guides/energy-centre"],
    "actors.parameters": ["reference/case-format", "reference/units"],
    "actors.time": ["reference/case-format"],
}


@pytest.fixture
def page(checkout):
    return lambda name: (checkout / name).read_text(encoding="utf-8")


@pytest.fixture
def manual(checkout):
    return "\n".join(file.read_text(encoding="utf-8") for file in sorted(checkout.glob("docs/**/*.md")))


def models_within(annotation, found):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel) and annotation not in found:
        found.add(annotation)
        for field in annotation.model_fields.values():
            models_within(field.annotation, found)
    for part in get_args(annotation):
        models_within(part, found)
    return found


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def unmentioned(names, text):
    """The names that appear in no piece of inline code."""
    prose = re.sub(r"^```.*?^```", "", text, flags=re.MULTILINE | re.DOTALL)
    code = " ".join(re.findall(r"`([^`]+)`", prose))
    return {name for name in names if not re.search(rf"(?<!\w){re.escape(name)}(?!\w)", code)}


@pytest.mark.parametrize("name", WITH_PYTHON)
def test_the_python_examples_run(page, name, checkout, monkeypatch):
    monkeypatch.chdir(checkout)
    examples = blocks(page(name), "python")
    assert examples
    exec("\n".join(examples), {"__name__": "example"})


def test_the_cases_on_the_formats_page_run(page, tmp_path):
    cases = [text for text in blocks(page("docs/reference/case-format.md"), "yaml") if "\ncontracts:" in text]
    assert len(cases) == 2
    for text in cases:
        (tmp_path / "case.yaml").write_text(text, encoding="utf-8")
        assert (heatpact.run(heatpact.load(tmp_path / "case.yaml")).summary["site_npv"] > 0).all()


def test_every_key_outside_the_generated_reference_is_on_the_page_for_its_class(page):
    missing, generated = {}, Reference().home
    written = models_within(heatpact.Case, set()) - set(generated)
    assert heatpact.Economics in written
    for model in written:
        (names,) = (names for module, names in PAGES_BY_MODULE.items() if model.__module__.startswith(module))
        text = "\n".join(page(f"docs/{name}.md") for name in names)
        inherited = {key for base in model.__mro__ if base in generated for key in base.model_fields}
        keys = {field.alias or name for name, field in model.model_fields.items() if name not in inherited}
        if lacking := unmentioned(keys, text):
            missing[model.__name__] = lacking
    assert missing == {}


def test_every_public_name_is_documented(manual):
    assert not unmentioned(heatpact.__all__, manual)


@pytest.mark.parametrize("name", get_command(app).commands)
def test_every_command_and_option_is_documented(manual, command, name):
    options = set(re.findall(r"--[a-z-]+", command(f"{name} --help").stdout))
    assert "--help" in options
    assert f"heatpact {name}" in manual
    assert not unmentioned(options - {"--plots", "--workbook"}, manual)


def test_every_key_and_column_of_a_result_is_documented(page, result, tmp_path):
    result.save(tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_bytes())
    entry, tables = summary["contracts"]["hourly"], result["hourly"]
    columns = [*tables.exchange.reset_index(), *tables.flows, *tables.sizes, *tables.books, *tables.flows["quantity"]]
    assert not unmentioned(
        [*summary, *entry, *entry["certificate"]["checks"], *columns], page("docs/reference/results.md")
    )
