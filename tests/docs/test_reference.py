import re

import pytest

import heatpact
from docs.make_reference import Reference, pages, title_of
from tests.heatpact.test_docs import models_within

REFERENCE = Reference()


def test_the_pages_are_up_to_date():
    stale = [path.name for path, text in pages().items() if path.read_text(encoding="utf-8") != text]
    assert not stale, "Run python docs/make_reference.py"


def test_every_key_of_a_case_has_a_description():
    fields = ((model, *field) for model in models_within(heatpact.Case, set()) for field in model.model_fields.items())
    bare = [f"{model.__name__}.{name}" for model, name, field in fields if not field.description]
    assert [key for key in bare if not key.endswith((".type", ".model"))] == []


def test_every_type_has_a_docstring():
    assert [model for models in REFERENCE.main.values() for model in models if not model.__doc__] == []


@pytest.mark.parametrize("page", REFERENCE.main)
def test_a_types_table_and_those_that_it_links_to_hold_all_its_keys(page):
    sections = dict(re.findall(r"^### (.*)\n((?:(?!#).*\n)*)", "".join(pages().values()), flags=re.MULTILINE))
    for model in REFERENCE.main[page]:
        section = sections[title_of(model)]
        further = re.findall(r"\[(.*?)\]", section.partition("Further keys:")[2])
        tables = section + "".join(sections[title] for title in further)
        keys = {field.alias or name for name, field in model.model_fields.items()} - {"type", "pollutants"}
        assert set(re.findall(r"^\| `(\w+)` \|", tables, flags=re.MULTILINE)) == keys


def test_a_row_has_unit_default_range_and_meaning():
    row = "| `efficiency` | share | `0.7` | > 0, ≤ 1 | Of the pump and its motor. |"
    assert row in REFERENCE.text("components").splitlines()
