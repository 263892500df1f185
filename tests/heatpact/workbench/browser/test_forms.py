"""Forms write what they say."""

import re
import shutil

import pytest

import heatpact
from heatpact.cases.paths import value_at
from heatpact.workbench.editing.forms import models
from heatpact.workbench.editing.yaml_text import content_in
from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.browser.form_steps import begin, pick, saving
from tests.heatpact.workbench.browser.steps import answer, create, drag, enter, expect, field, press, visit

VARIANTS = "variants: {export_from: [flue], exchanger: {k: 1, invest: {max: 50, per_unit: 1}}}"


@pytest.fixture
def page(lasting_page, served):
    """Each test has a project of its own, and begins on the page Projects."""
    lasting_page.set_viewport_size({"width": 1366, "height": 768})
    lasting_page.goto(f"{served[0]}/#")
    expect(lasting_page.locator("h1")).to_have_text("Projects")
    return lasting_page


def test_a_system_is_wired_by_dragging_and_a_change_is_undone(page, served):
    create(page, "Wiring")
    visit(page, "System")
    drag(page, page.locator('[data-component="furnace"] rect'), "station")
    press(page, "OK")
    expect(field(page, "site.components.furnace.heat").locator("select")).to_have_value("station")
    assert "load: [5, 2], heat: station}" in (served[1] / "Wiring/case.yaml").read_text(encoding="utf-8")
    press(page, "Undo")
    expect(field(page, "site.components.furnace.heat").locator("select")).to_have_value("flue")


def test_a_size_shows_the_unit_of_its_component(page):
    create(page, "Units", "Nothing but")
    press(page, "storage")
    answer(page, Name="tank")
    expect(field(page, "site.components.tank.capacity").locator(".unit")).to_have_text("MWh")
    field(page, "site.components.tank.invest").get_by_role("button", name="Add").click()
    expect(field(page, "site.components.tank.invest.per_unit").locator(".unit")).to_have_text("EUR/MWh")


def test_a_seasonal_price_takes_months_without_brackets_and_lets_its_last_season_go(page, served):
    file = begin(page, served, "Seasons", "contracts")
    field(page, "contracts.flat.export_price").locator("select").select_option(label="by time")
    expect(field(page, months := "contracts.flat.export_price.by_time.0.months")).to_be_visible()
    enter(page, months, "11,12, 1")
    assert "{by_time: [{months: [11, 12, 1]}], otherwise: " in (before := file.read_text(encoding="utf-8"))
    field(page, "contracts.flat.export_price.by_time").get_by_text("More").first.click()
    winter = field(page, "contracts.flat.export_price.by_time.0.seasons").get_by_label("winter")
    with saving(page):
        winter.check()
    assert "seasons: [winter]" in file.read_text(encoding="utf-8")
    with saving(page):
        winter.uncheck()
    assert file.read_text(encoding="utf-8") == before


def test_a_converter_is_wired_by_dragging_and_in_its_form(page, served):
    create(page, "Converter")
    visit(page, "System")
    press(page, "Other types")
    page.locator("dialog").get_by_label("Type").select_option(label="converter")
    press(page, "OK")
    answer(page, Name="cell")
    drag(page, page.locator('[data-component="cell"]'), "flue")
    press(page, "OK")
    expect(field(page, "site.components.cell.inputs.flue")).to_be_visible()
    field(page, "site.components.cell.outputs").get_by_role("button", name="Add").click()
    page.locator("dialog").get_by_label("Grid").select_option(label="station")
    answer(page, Value="0.9")
    expect(field(page, "site.components.cell.outputs.station")).to_be_visible()
    enter(page, "site.components.cell.capacity", "2")
    cell = heatpact.load(served[1] / "Converter/case.yaml").site.components["cell"]
    assert (cell.inputs, cell.outputs) == ({"flue": 1}, {"station": 0.9})


def test_a_list_that_is_emptied_gives_the_default_and_none_is_said(page, served):
    file = begin(
        page, served, "Lists", "connection", CASE.replace("import_limit: 0}", f"import_limit: 0, {VARIANTS}}}")
    )
    press(page, "4 Candidates")
    expect(field(page, "station.variants.exchanger.invest.max").locator(".unit")).to_have_text("m²")
    grids = field(page, "station.variants.export_from")
    with saving(page):
        grids.get_by_label("flue").uncheck()
    assert heatpact.load(file).station.variants.export_from is None
    grids.get_by_role("button", name="Choose none").click()
    expect(grids.locator("b")).to_have_text("No grid may export.")
    assert heatpact.load(file).station.variants.export_from == ()


def test_another_form_keeps_the_value_or_says_what_it_leaves_out(page, served):
    text = CASE.replace("export_price: 30", "export_price: town_load")
    file = begin(page, served, "Switching", "contracts", text)
    price = "contracts.flat.export_price"

    def switched(form, path=price):
        with saving(page):
            field(page, path).locator("select").first.select_option(label=form)
        return value_at(content_in(file.read_text(encoding="utf-8")), tuple(path.split(".")))

    assert switched("a series × scale + offset") == {"scale": 1, "series": "town_load"}
    enter(page, f"{price}.offset", "7")
    scaled = {"scale": 1, "series": "town_load", "offset": 7}
    assert switched("by year") == {"by_year": {"1": scaled}}
    assert switched("by time") == {"by_time": [{}], "otherwise": {"by_year": {"1": scaled}}}
    assert switched("a curve over a series") == {"curve": {}, "series": "town_load"}
    expect(field(page, price).get_by_role("status")).to_contain_text("offset 7")
    assert switched("a number, a [list] or a series") == "town_load"

    enter(page, price, "2030")
    assert switched("low, likely and high") == {"low": 2030, "likely": 2030, "high": 2030}
    assert switched("a number, a [list] or a series") == 2030
    enter(page, price, "[3, 4]")
    assert switched("a series × scale + offset")["series"] == "flat_export_price"
    assert heatpact.load(file).series["flat_export_price"].values == (3, 4)

    field(page, "contracts.flat.import_price").locator("input").focus()
    page.keyboard.press("F2")
    expect(field(page, "contracts.flat.import_price").get_by_label("Other forms of this value")).to_be_focused()


def test_a_scenario_is_made_from_the_cases_own_values(page, served):
    file = begin(page, served, "Futures", "scenarios")
    press(page, "Add a scenario")
    answer(page, Name="dear")
    press(page, "Change a value")
    pick(page, Part_of_the_case="utility / peak")
    pick(page, Value="Cost: 50 EUR/MWh")
    cost = "scenarios.dear.changes.utility.components.peak.cost"
    expect(field(page, cost).locator("input")).to_have_value("50")
    field(page, cost).locator("select").select_option(label="by year")
    expect(field(page, f"{cost}.by_year.1").locator(".unit")).to_have_text("EUR/MWh")
    enter(page, f"{cost}.by_year.1", "80")

    press(page, "Add a part")
    page.locator("dialog").get_by_label("Name").fill("wood")
    pick(page, Where="utility / components")
    pick(page, Type="source")
    grid = field(page, "scenarios.dear.add.utility.components.wood.grid")
    with saving(page):
        grid.locator("select").select_option("network")
    enter(page, "scenarios.dear.add.utility.components.wood.capacity", "6")
    press(page, "Take a part away")
    with saving(page):
        pick(page, Part_of_the_case="utility / components / base")
    dear = heatpact.load(file).scenario("dear").utility.components
    assert (list(dear), dear["peak"].cost.by_year) == (["town", "peak", "wood"], {1: 80})


def test_a_scenarios_fault_marks_its_own_row(page, served):
    peak = "utility.components.peak"
    changes = f"{{{peak}.cost: 80, {peak}.capacity: 12, site.components.outlet.capacity: 6}}"
    begin(page, served, "Marked", "scenarios", f"{CASE}scenarios: {{dear: {{changes: {changes}}}}}\n")
    enter(page, capacity := f"scenarios.dear.changes.{peak}.capacity", "-1")
    expect(field(page, capacity).locator(".fault")).to_be_visible()
    expect(page.locator("[data-entry] .fault")).to_have_count(1)
    page.locator(".problems a").click()
    expect(field(page, capacity).locator("input")).to_be_focused()


def test_the_drawing_can_be_read_beside_a_form_and_used_by_keyboard(page, served, checkout):
    page.set_viewport_size({"width": 1280, "height": 800})
    for example in ("dairy", "data-centre"):
        shutil.copytree(checkout / "examples" / example, served[1] / example)
        page.goto(f"{served[0]}/#project={example}&case=case.yaml&page=system")
        expect(page.locator("#bar")).to_contain_text(example)
        page.get_by_role("button", name="Other types").focus()
        for key in ("Tab", "End", "ArrowUp", "Enter"):
            page.keyboard.press(key)
        expect(page.locator("[data-entry] h3").first).to_be_focused()
        drawing = page.locator(".schematic")
        size = "parseFloat(getComputedStyle(text).fontSize) * text.ownerSVGElement.getScreenCTM().a"
        assert min(drawing.locator("text").evaluate_all(f"all => all.map((text) => {size})")) >= 11
        assert drawing.evaluate("own => own.scrollWidth <= own.clientWidth")
        page.keyboard.press("Escape")
        expect(drawing.locator(".chosen")).to_be_focused()


def test_no_number_or_series_is_lost_unsaid_between_any_two_forms(page, served):
    begin(page, served, "All forms", "contracts")
    values = [
        *(11, "town_load", "12 ct/kWh", [13, 14], {"low": 15, "likely": 16, "high": 17}),
        {"series": "town_load", "scale": 18, "offset": 19},
        {"series": "town_load", "curve": {"20": 21, "22": 23}},
        {"by_year": {"1": {"series": "town_load", "scale": 24}, "25": 26}, "escalation": 27},
        {"by_time": [{"price": 28}, {"from_hour": 29, "price": 31}], "otherwise": 32, "floor": 33},
        {"by_temperature": [{"up_to": 34, "price": 35}], "outdoor": "town_load", "cap": 36},
        {"base_price": {"marginal_cost": 37, "plus": 38}, "indices": [{"index": 39, "base": 41}]},
        {"steam": "town_load", "enthalpy": 42},
    ]
    forms = models()["Contractual"]["fields"]["export_price"]["forms"]
    script = """async ([values, forms]) => {
        const { converted } = await import("/static/form/switching.js");
        return values.map((value) => ["", ...forms].map((form) => JSON.stringify(converted(value, form, forms))));
    }"""
    for value, outcomes in zip(values, page.evaluate(script, [values, forms]), strict=True):
        for outcome in outcomes:
            assert set(re.findall(r"\d\d|town_load", str(value))) <= set(re.findall(r"\d\d|town_load", outcome))


def test_a_rule_is_built_from_names_and_a_new_type_keeps_what_fits(page, served):
    file = begin(page, served, "Rules", "system")
    field(page, "site.rules").get_by_role("button", name="Add").click()
    page.locator("dialog").get_by_label("Name").fill("no")
    pick(page, Type="limit")
    field(page, "site.rules.no.of").get_by_role("button", name="Add").click()
    answer(page, Name="outlet")
    press(page, "Give each a factor")
    enter(page, "site.rules.no.of.outlet", "2")
    field(page, "site.rules.no.by").locator("select").select_option(label="energy")
    expect(field(page, "site.rules.no.max").locator(".unit")).to_have_text("MWh/a")
    enter(page, "site.rules.no.max", "900")
    assert heatpact.load(file).site.rules["no"].of == {"outlet": 2}

    press(page, "Change type")
    pick(page, Type="upkeep")
    expect(page.locator("[data-entry] .doubt")).to_contain_text("by energy; max 900")
    enter(page, "site.rules.no.price", "3")
    page.locator('[data-component="outlet"] rect').click()
    page.locator('[data-entry="site.components.outlet"]').get_by_role("button", name="Rename").click()
    answer(page, Name="1.50")
    expect(page.locator("[data-entry] h3")).to_contain_text("1.50")
    assert heatpact.load(file).site.rules["no"].of == {"1.50": 2}
