"""Forms write what they say."""

import heatpact
from tests.heatpact.workbench.browser.steps import answer, create, drag, enter, expect, field, press, visit


def test_a_system_is_wired_by_dragging_and_a_change_is_undone(page, served):
    create(page, "Wiring")
    visit(page, "System")
    drag(page, page.locator('[data-component="furnace"] rect'), "station")
    press(page, "OK")
    expect(field(page, "site.components.furnace.heat").locator("select")).to_have_value("station")
    assert "load: [5, 2], heat: station}" in (served[1] / "Wiring/case.yaml").read_text(encoding="utf-8")
    press(page, "Undo")
    expect(field(page, "site.components.furnace.heat").locator("select")).to_have_value("flue")

    visit(page, "Scenarios")
    press(page, "Add a scenario")
    answer(page, Name="dear")
    field(page, "scenarios.dear.changes").get_by_role("button", name="Add").click()
    answer(page, Name="utility.components.peak.cost", Value="80")
    expect(field(page, "scenarios.dear.changes.utility.components.peak.cost")).to_be_visible()
    assert heatpact.load(served[1] / "Wiring/case.yaml").scenario("dear").utility.components["peak"].cost == 80


def test_a_size_shows_the_unit_of_its_component(page):
    create(page, "Units", "Nothing but")
    press(page, "storage")
    answer(page, Name="tank")
    expect(field(page, "site.components.tank.capacity").locator(".unit")).to_have_text("MWh")
    field(page, "site.components.tank.invest").get_by_role("button", name="Add").click()
    expect(field(page, "site.components.tank.invest.per_unit").locator(".unit")).to_have_text("EUR/MWh")


def test_a_seasonal_price_takes_its_months_without_brackets(page, served):
    create(page, "Seasons", "Nothing but")
    visit(page, "Contracts")
    field(page, "contracts.flat.export_price").locator("select").select_option(label="by time")
    expect(field(page, months := "contracts.flat.export_price.by_time.0.months")).to_be_visible()
    enter(page, months, "11,12, 1")
    assert "{by_time: [{months: [11, 12, 1]}]}" in (served[1] / "Seasons/case.yaml").read_text(encoding="utf-8")


def test_a_converter_is_wired_by_dragging_and_in_its_form(page, served):
    create(page, "Converter")
    visit(page, "System")
    page.get_by_label("Other types").select_option(label="converter")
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
