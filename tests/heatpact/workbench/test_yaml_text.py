import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heatpact.cases.document import document_of
from heatpact.cases.paths import replaced, value_at, walk
from heatpact.workbench.editing.yaml_text import typed_value, with_name, with_value
from heatpact.workbench.projects.folders import RefusalError

ROOT = Path(__file__).resolve().parents[3]
STARTER = (ROOT / "heatpact/cli/starter.yaml").read_text(encoding="utf-8")
TEXT = """\
# top
site: # who
  grids: {}
  components:
    # first
    a: {type: demand, load: 1} # one
    b: &b
      type: source
      cost: 2 # two
    c: *b
    d: {<<: *b, cost: 3}
# end
"""
A, B, C, D = (("site", "components", name) for name in "abcd")


def content(text):
    return document_of(text, Path("x")).content


@pytest.mark.parametrize(
    ("path", "value", "old", "new"),
    [
        ((*A, "load"), "5 kW", "load: 1}", 'load: "5 kW"}'),
        ((*A, "invest", "max"), 2, "load: 1}", "load: 1, invest: {max: 2}}"),
        ((*A, "type"), None, "type: demand, ", ""),
        (("site", "interest"), 0.5, "# end", "  interest: 0.5\n# end"),
        ((*C, "cost"), 4, "c: *b", "c: {type: source, cost: 4}"),
        ((*D, "type"), "vent", "cost: 3}", "cost: 3, type: vent}"),
        (A, None, "    a: {type: demand, load: 1} # one\n", ""),
        (("site", "grids", "<b>x</b>"), {"carrier": "gas"}, "grids: {}", 'grids:\n    "<b>x</b>": {carrier: gas}'),
        (("name",), "a: #b", "# end", 'name: "a: #b"\n# end'),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_only_that_value_changes(path, value, old, new, newline):
    assert with_value(TEXT.replace("\n", newline), path, value) == TEXT.replace(old, new).replace("\n", newline)


def test_a_name_changes_in_place_and_never_takes_anothers():
    assert with_name(TEXT, A, "1.50") == TEXT.replace(" a:", ' "1.50":')
    with pytest.raises(RefusalError, match="already"):
        with_name(TEXT, A, "b")


def test_a_change_to_an_anchor_leaves_what_only_shares_it():
    changed = content(with_value(TEXT, (*B, "type"), "vent"))
    assert [value_at(changed, (*own, "type")) for own in (B, C, D)] == ["vent", "source", "source"]


def test_typed_text():
    assert [typed_value(own) for own in (" 1e3", "[1, 2.5]", "0,5", "a: b")] == [1000, [1, 2.5], "0,5", "a: b"]
    with pytest.raises(RefusalError):
        typed_value("[0,5, 1,5]")


def test_what_looks_like_a_point_between_thousands_is_asked_again():
    for text, cure in (("1.000", "1000 or 1"), ("12.500 kW", "12500 or 12.5")):
        with pytest.raises(RefusalError, match=cure):
            typed_value(text)
    assert [typed_value(text) for text in ("0.500", "1.125", "1.5000", "1000.250")] == [0.5, 1.125, 1.5, 1000.25]


@settings(max_examples=120)
@given(
    st.data(),
    st.one_of(st.floats(-1e9, 1e9), st.text(st.characters(codec="utf-8"), max_size=8), st.just([1, {"a": 2}])),
)
def test_any_leaf_takes_any_value_and_every_comment_stays(data, value):
    before = content(STARTER)
    path = data.draw(st.sampled_from([path for path, own in walk(before) if not isinstance(own, dict | list)]))
    after = with_value(STARTER, path, value)
    assert content(after) == replaced(before, path, value)
    assert all(comment in after for comment in re.findall("# .*", STARTER))


@pytest.mark.parametrize("name", ["data-centre", "eta"])
def test_every_key_of_an_example_can_be_set(name):
    text = (ROOT / "examples" / name / "case.yaml").read_text(encoding="utf-8")
    before = content(text)
    for path in [path for path, _ in walk(before) if path][::23]:
        assert content(with_value(text, path, 7)) == replaced(before, path, 7), path
