import pytest

import heatpact

CASE = """\
economics:
  years: 10
  interest: 0.05
site:
  grids:
    hot:
      carrier: heat
      supply: 90
  components:
    boiler:
      type: source
      grid: hot
      invest:
        max: 5
        per_unit: 1000
    dryer:
      type: demand
      grid: hot
      load: 2
  co2_price: 50
"""
LINES = CASE.splitlines()


def problems(tmp_path, first, last, spaces, text=LINES):
    """With these lines shifted."""
    shifted = [
        (" " * spaces + line)[max(-spaces, 0) :] if first <= n <= last else line for n, line in enumerate(text, 1)
    ]
    (tmp_path / "case.yaml").write_text("\n".join(shifted), encoding="utf-8")
    with pytest.raises(heatpact.CaseError) as error:
        heatpact.load(tmp_path / "case.yaml")
    return [(problem.line, problem.message) for problem in error.value.problems]


@pytest.mark.parametrize(
    ("first", "last", "spaces", "cure"),
    [
        (3, 3, -2, "under economics: indent it one level more"),
        (4, 20, 2, "at the top of the case: indent it one level less"),
        (4, 4, 2, "at the top of the case: indent it one level less"),
        (9, 9, 2, "under site: indent it one level less"),
        (8, 8, -2, "under site.grids.hot: indent it one level more"),
        (9, 19, 2, "under site: indent it one level less"),
        (13, 15, -2, "under site.components.boiler: indent it one level more"),
        (15, 15, -2, "under site.components.boiler.invest: indent it one level more"),
        (16, 19, 2, "under site.components: indent it one level less"),
        (16, 19, -2, "under site.components: indent it one level more"),
        (19, 19, -2, "under site.components.dryer: indent it one level more"),
        (20, 20, 2, "under site: indent it one level less"),
        (20, 20, -2, "under site: indent it one level more"),
    ],
)
def test_a_key_that_is_one_level_off_is_the_only_fault_and_is_told_its_place(tmp_path, first, last, spaces, cure):
    assert problems(tmp_path, first, last, spaces) == [(first, f"is out of place. It belongs {cure}.")]


def test_each_of_several_such_keys_is_told_and_other_faults_still_show(tmp_path):
    found = problems(
        tmp_path,
        18,
        19,
        -2,
        CASE.replace("years: 10", "years: 10\n  subsidi: 0")
        .replace("  co2_price: 50\n", "")
        .replace("      supply: 90\n", "")
        .splitlines(),
    )
    assert [line for line, _ in found] == [3, 18, 19]
    assert "Did you mean 'subsidy'" in found[0][1] and all(
        "under site.components.dryer" in text for _, text in found[1:]
    )
