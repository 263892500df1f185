import io
import json
import re
import zipfile
from dataclasses import replace

import pytest
from pytest import approx
from typer.testing import CliRunner

import heatpact
from heatpact.cli.app import app
from tests.heatpact.studies.run.finance.works import works
from tests.heatpact.studies.run.sites.sellers import run, sellers, with_one_entry

FINANCE = {"tax": 0.25, "depreciation_years": 1}
THIRD = {
    "components": {"kiln": {"type": "waste_heat", "heat": "station", "load": 1}},
    "station": {"network": "network", "export_limit": 1, "import_limit": 0},
}


def unpacked(archive):
    """All parts, so the metadata too."""
    with zipfile.ZipFile(io.BytesIO(archive)) as file:
        return "\n".join(f"{name}\n{file.read(name).decode()}" for name in file.namelist())


def papers(case, contract, site):
    return {
        "sheet": heatpact.term_sheet(case, contract, site, disclose=True),
        "docx": unpacked(heatpact.term_sheet_docx(case, contract, site, disclose=True)),
        "briefing": heatpact.briefing(case, contract, site),
        "accounts": unpacked(heatpact.financial_case(case, contract, site).workbook()),
    }


def words(html):
    return " ".join(re.sub(r"<style.*?</style>|<[^>]+>", " ", html, flags=re.DOTALL).replace("&#39;", "'").split())


def test_a_sites_papers_stay_the_same_whatever_its_rivals_are():
    """The mill ranks first and sells all it has. So nothing in its papers may move with the others."""
    both = {"economics.closure_hazard": 0.1, "utility.finance": FINANCE, "sites.mill.finance": FINANCE}
    others = {
        "name": "Three firms",
        "sites.brickworks": THIRD,
        "sites.servers.name": "Rack GmbH",
        "sites.servers.interest": 0.2,
        "sites.servers.components.pump.capacity": 2,
        "sites.servers.station.invest": {"max": 1, "per_unit": 5},  # which it builds at its limit, with a warning
        "contracts.flat.sites.servers": {"export_price": 21, "clauses": {"fee": {"type": "exit_fee", "amount": 777}}},
    }
    (case, flat), (crowded, its_flat) = run(both), run(both | others)
    assert its_flat.utility_npv != approx(flat.utility_npv) and any("invest.max" in text for text in its_flat.warnings)
    assert papers(crowded, its_flat, "mill") == papers(case, flat, "mill")


@pytest.mark.parametrize("contract", ["flat", "hourly", "pool"])
def test_no_paper_has_a_rivals_name_or_figures(contract):
    """The town takes 5 MW, so the sites do displace each other."""
    case, result = run({"utility.components.town.load": 5, "economics.closure_hazard": 0.1}, contract)
    for site, rival, firm in (("mill", "servers", "Cloud"), ("servers", "mill", "Paper Ltd")):
        secrets = [result.sites.loc[rival, "npv"], result.utility_npv, result.total_npv, result.site_npv]
        own = result.sites.loc[site, "npv"]
        for kind, text in papers(case, result, site).items():
            assert not re.search(rf"\b{rival}\b|{firm}", text), kind
            assert not [npv for npv in secrets if npv > 1 and npv != approx(own) and f"{npv:,.0f}" in text], kind


@pytest.mark.parametrize(
    ("changes", "contract", "site", "said"),
    [
        ({}, "flat", "mill", "ranks first."),
        ({}, "flat", "servers", "does not rank first."),
        ({"contracts.flat.rationing": "price"}, "flat", "mill", "the cheapest heat in that hour is taken first"),
        ({"contracts.flat.rationing": "proportion"}, "flat", "mill", "is cut by the same share"),
        ({}, "hourly", "servers", "marginal cost after the trade of all suppliers"),
        ({}, "pool", "mill", "share of the joint gain is fixed"),
        ({}, "pool", "mill", "24.24 % of the joint gain."),  # 80,000 of 330,000
    ],
)
def test_a_site_learns_what_binds_it(changes, contract, site, said):
    case, result = run(changes, contract)
    for page in (heatpact.term_sheet(case, result, site), heatpact.briefing(case, result, site)):
        assert said in words(page) and "may trade heat with other suppliers" in words(page)


def test_a_site_is_told_that_its_equilibrium_is_one_of_many_or_none():
    case, hourly = run(contract="hourly")
    assert "There may be other equilibria" in heatpact.briefing(case, hourly, "mill")
    restless = replace(hourly, status="unproven", figures={**hourly.figures, "equilibrium": False})
    for text in papers(case, restless, "mill").values():
        assert "The figures are not settled" in text
    page = heatpact.briefing(case, restless, "mill")
    assert "run to its end" not in page and "have the volumes and prices fixed in the contract" in page
    assert "run to its end" in heatpact.briefing(case, replace(restless, status="time_limit"), "mill")


def test_the_utilitys_accounts_have_the_payments_to_all_sites():
    """It saves 360,000 and pays 201,000. It also pays half of the mill's station of 6,000, and of its upkeep of 600."""
    split = {"type": "investment_split", "utility_pays": {"station": 0.5}, "with_maintenance": True}
    case, flat = run(
        {
            "sites.mill.station.invest": {"max": 3, "per_unit": 2000, "maintenance": 0.1},
            "contracts.flat.sites.mill": {"clauses": {"split": split}},
            "utility.finance": FINANCE,
        }
    )
    accounts = heatpact.financial_case(case, flat, "utility")
    assert accounts.table["investment"].tolist() == approx([3000, 0])
    assert accounts.table.loc[1, ["saving", "payments"]].tolist() == approx([360_000, -201_300])
    assert accounts.npv_before_tax == approx(flat.utility_npv) == approx(155_700)
    assert accounts.npv_after_tax == approx(flat.figures["npv_after_tax"]["utility"]) == approx(0.75 * 155_700)


def test_the_utilitys_briefing_has_each_sites_own_limit():
    """Beside the other, each site's 3,000 MWh save 120,000, which is 40 each. The servers are paid 45."""
    case, flat = run({"contracts.flat.sites.servers.export_price": 45})
    text = words(heatpact.briefing(case, flat, "utility"))
    assert "mill 3,000 0 30,000 27.00 30.00 above 40.00 servers 3,000 0 −15,000 36.00 45.00 above 40.00" in text
    assert "Do not sign with all sites on these terms. We would gain more without “servers”." in text
    assert "Walk away above" not in text and "at 60.00" in text  # 360,000 for 6,000 MWh


@pytest.mark.parametrize(
    ("contract", "said"),
    [("flat", "it is rationed by priority"), ("hourly", "other equilibria"), ("pool", "outside the core")],
)
def test_the_utility_is_told_what_concerns_the_whole_network(contract, said):
    case, result = run({"utility.components.town.load": 5, "contracts.pool.sites.mill": {"site_share": 0.9}}, contract)
    warnings = heatpact.financial_case(case, result, "utility").warnings
    assert any(said in text for text in warnings) and not any("further warnings" in text for text in warnings)


def test_a_sole_site_has_the_papers_of_the_same_case_with_site():
    case = works({"site.finance": FINANCE, "site.name": "Works Ltd"})
    one, expected = with_one_entry(case), heatpact.run(case)["flat"]
    flat = heatpact.run(one)["flat"]
    assert papers(one, flat, "works") == papers(one, flat, "site") == papers(case, expected, "site")
    assert heatpact.briefing(one, flat, "utility") == heatpact.briefing(case, expected, "utility")


def test_the_site_has_to_be_named_and_the_result_has_to_be_whole():
    case, flat = run()
    with pytest.raises(ValueError, match="Name one of them: mill, servers"):
        heatpact.term_sheet(case, flat)
    with pytest.raises(ValueError, match="Choose from: mill, servers, utility"):
        heatpact.briefing(case, flat, "site")
    with pytest.raises(ValueError, match="whole result"):
        heatpact.financial_case(case, flat.of_site("mill"), "mill")
    with pytest.raises(ValueError, match="has changed since it was run"):
        heatpact.briefing(sellers({"sites.servers.components.pump.cost": 11}), flat, "mill")


def command(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


@pytest.fixture
def case_file(tmp_path):
    """One site has an unsafe name, and one that of a contract's file."""
    case = sellers({("sites", "../<b>x"): THIRD | {"finance": FINANCE}, ("sites", "books.csv"): THIRD})
    case.save(tmp_path / "case.yaml")
    return tmp_path / "case.yaml"


def test_the_command_gives_each_site_a_folder_and_clears_it_away_again(case_file, tmp_path):
    out, quick = tmp_path / "out", ("--contract", "flat", "--no-plots")
    done = command("run", case_file, "--out", out, *quick)
    assert done.exit_code == 0, done.output
    assert "by priority" in " ".join(done.output.split()) and "“mill” gains: 90,000 EUR" in done.output
    sites = json.loads((out / "summary.json").read_text(encoding="utf-8"))["contracts"]["flat"]["sites"]
    assert [own["folder"] for own in sites.values()] == [
        "flat/mill",
        "flat/servers",
        "flat/_.__b_x",
        "flat/books.csv-2",
    ]
    names = {path.name for path in (out / "flat/_.__b_x").iterdir()}
    assert names == {"term-sheet.html", "term-sheet.docx", "briefing-site.html", "accounts-site.xlsx"}
    assert not (out / "flat/term-sheet.html").exists()
    report = (out / "report.html").read_text(encoding="utf-8")
    assert "<b>x" not in report and "do not hand it to any one of them" in report
    assert "all parties' costs" in words(report) and "both parties' costs" not in words(report)

    (out / "flat/mill/notes.txt").write_text("mine")
    assert command("run", case_file, "--out", out, "--contract", "pool", "--no-plots", "--no-report").exit_code == 0
    assert [path.name for path in (out / "flat").rglob("*")] == ["mill", "notes.txt"]


def test_a_users_file_in_a_sites_folder_is_not_overwritten(case_file, tmp_path):
    (mine := tmp_path / "out/flat/mill/term-sheet.html").parent.mkdir(parents=True)
    mine.write_text("mine")
    refused = command("run", case_file, "--out", tmp_path / "out")
    assert refused.exit_code == 2 and "is in the way" in refused.output
    assert mine.read_text() == "mine"


def test_the_command_briefs_a_site_by_its_name(case_file, tmp_path):
    arguments = ("briefing", case_file, "--contract", "flat", "--out", tmp_path / "board", "--party")
    refused = command(*arguments, "site")
    assert refused.exit_code == 2 and "Choose from: mill, servers" in refused.output
    assert command(*arguments, "../<b>x").exit_code == 0
    assert {path.name for path in (tmp_path / "board").glob("[!.]*")} == {
        "briefing-_.__b_x.html",
        "accounts-_.__b_x.xlsx",
    }


@pytest.mark.parametrize(("n_sites", "agreed", "is_refused"), [(10, 0, False), (11, 10, True), (11, 11, False)])
def test_check_tells_of_too_many_sites_to_share_among(tmp_path, n_sites, agreed, is_refused):
    case = sellers({f"sites.kiln {number}": THIRD for number in range(n_sites - 2)})
    shares = {name: {"site_share": 0.05} for name in list(case.sites)[:agreed]}
    case.with_values({"contracts.pool.sites": shares}).save(tmp_path / "case.yaml")
    checked = command("check", tmp_path / "case.yaml")
    assert (checked.exit_code, "among 10 at most" in " ".join(checked.output.split())) == (2 * is_refused, is_refused)


def test_a_slip_in_the_price_of_the_others_is_not_shown_to_a_site_with_its_own():
    """The contract's price is the mill's. The servers have theirs."""
    case, flat = run({"contracts.flat.export_price": 0.03})
    shown = {party: " ".join(heatpact.financial_case(case, flat, party).warnings) for party in (*case.sites, "utility")}
    assert [party for party, text in shown.items() if "is only 0.03" in text] == ["mill", "utility"]
