"""Several sites, heat on call, closure and the financial case are built in the forms."""

import heatpact
from tests.heatpact.workbench.browser.form_steps import begin, pick, saving
from tests.heatpact.workbench.browser.steps import answer, enter, expect, field, press, visit


def test_a_second_site_is_added_drawn_priced_renamed_and_removed(page, served):
    file = begin(page, served, "Two sites", "system")
    before = file.read_text(encoding="utf-8")
    for again in (False, True):
        press(page, "Add a site")
        answer(page, The_present_site="mill", The_new_site="2030")
        expect(page.get_by_label("Site", exact=True)).to_have_value("2030")
        if not again:
            with saving(page):
                press(page, "Undo")
            assert file.read_text(encoding="utf-8") == before
    press(page, "source")
    answer(page, Name="pump")
    field(page, "sites.2030.components.pump.grid").locator("select").select_option("station")
    enter(page, "sites.2030.components.pump.capacity", "3")
    expect(page.locator(".schematic")).to_contain_text("source, 3 MW")
    expect(page.locator(".schematic")).not_to_contain_text("furnace")

    visit(page, "Connection")
    press(page, "2 Directions")
    enter(page, limit := "sites.2030.station.export_limit", "-1")
    page.get_by_label("Site", exact=True).select_option("mill")
    visit(page, "System")
    page.get_by_role("link", name=limit).click()
    expect(field(page, limit).locator("input")).to_be_focused()
    enter(page, limit, "2")

    visit(page, "Contracts")
    with saving(page):
        page.get_by_label("Who goes first").select_option(label="the cheapest in each step")
    field(page, "contracts.flat.sites").get_by_role("button", name="Add").click()
    pick(page, Site="2030")
    price = "contracts.flat.sites.2030.export_price"
    expect(field(page, price).locator("input")).to_have_attribute("placeholder", "30")
    enter(page, price, "35")

    visit(page, "System")
    press(page, "Rename this site")
    answer(page, Name="farm")
    expect(page.get_by_label("Site", exact=True)).to_have_value("farm")
    case = heatpact.load(file)
    assert (case.contracts["flat"].rationing, case.contracts["flat"].sites["farm"].export_price) == ("price", 35)
    assert (list(case.sites), case.sites["farm"].station.export_limit) == (["mill", "farm"], 2)
    with saving(page):
        press(page, "Give it priority over mill")
    assert list(heatpact.load(file).sites) == ["farm", "mill"]
    with saving(page):
        press(page, "Remove this site")
    assert list(heatpact.load(file).sites) == ["mill"]


def test_heat_on_call_closure_and_the_accounts_are_found_by_plain_words(page, served):
    file = begin(page, served, "Plain words", "contracts")
    with saving(page):
        page.get_by_label("Who decides the export").select_option(label="the utility: heat on call")
    press(page, "Add an exit fee")
    enter(page, "contracts.flat.clauses.exit fee.amount", "1 MEUR")
    with saving(page):
        press(page, "Add a guarantee for it")
    for label, text in (("Chance of closing, per year", "5 %"), ("First calendar year", "2028"), ("Inflation", "2 %")):
        page.get_by_label(label).fill(text)
        with saving(page):
            page.keyboard.press("Enter")
    page.locator(".field", has_text="Site: tax and loans").get_by_role("button", name="Add").click()
    enter(page, "site.finance.tax", "25 %")
    press(page, "Try a closure in one year, as a scenario")
    expect(page.get_by_label("The site closes in year")).to_have_value("1")

    case = heatpact.load(file)
    flat, money = case.contracts["flat"], case.economics
    assert (flat.dispatch, flat.clauses["exit fee"].amount, flat.clauses["guarantee"].type) == (
        "utility",
        1e6,
        "guarantee",
    )
    assert (money.closure_hazard, money.start_year, money.inflation, case.site.finance.tax) == (0.05, 2028, 0.02, 0.25)
