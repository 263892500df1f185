"""The exported models, solved by Pyomo's own interface to HiGHS, by bilevel.solve and by PAO."""

import importlib.util

import pyomo.environ as pyo
import pytest
from pytest import approx

import bilevel
import heatpact
from benchmarks.random_cases.drawing.cases import CONTRACT, short_case
from benchmarks.random_cases.solving import solve
from tests.contracts.test_contract_extensions import DEAR, TANK, with_duty
from tests.contracts.test_extensions import FLAT, JOINT, LEADING, peak_fee
from tests.contracts.towns import npvs, town
from tests.test_acceptance import NPVS, expectations

HAS_PAO = importlib.util.find_spec("pao") is not None
FORMS = [
    "bilevel",
    "kkt",
    pytest.param("pao", marks=pytest.mark.skipif(not HAS_PAO, reason="needs Python 3.11 and PAO")),
]


def solved(model):
    utility = model.component("utility")
    if utility is not None and utility.ctype.__name__ == "SubModel":
        from pao.pyomo import Solver

        Solver("pao.pyomo.FA", mip_solver="highs").solve(model)
    elif utility is not None and list(utility.component_objects(pyo.Objective)):
        assert bilevel.solve(model, utility).status == "optimal"
    else:
        pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 1e-9}))
    return model


def loaded(model):
    (deal,) = heatpact.from_pyomo(solved(model)).values()
    assert deal.certificate["passed"]
    return deal


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("file", ["withholding.yaml", "two-way.yaml", "utility-store.yaml", "firm-delivery.yaml"])
def test_acceptance_case_gives_the_expected_figures(shared, file, form):
    case = heatpact.load(shared / "acceptance" / file)
    for name, figures in expectations(shared, file).items():
        if form != "bilevel" and case.contracts[name].model != "coordinated":
            continue
        deal = loaded(model := heatpact.to_pyomo(case, name, form))
        euros = 1e-5 * max(abs(figures[key]) for key in NPVS) + 1
        maximised = "total_npv" if deal.model == "cooperative" else "site_npv"
        assert pyo.value(model.npv) == approx(figures[maximised], abs=euros), name
        assert [getattr(deal, key) for key in NPVS] == approx([figures[key] for key in NPVS], abs=euros), name
        assert (deal.export_mwh, deal.import_mwh) == approx((figures["export_mwh"], figures["import_mwh"]), rel=1e-3)


@pytest.mark.parametrize("form", FORMS)
def test_leader_withholds_in_every_form(form):
    """4 MW sell at 80, and 7 at 20."""
    deal = loaded(model := heatpact.to_pyomo(town(LEADING, weight=1000), "deal", form))
    assert (pyo.value(model.npv), *npvs(deal)) == approx((320_000, 320_000, 0), abs=1e-3)
    assert deal.exchange["export_price"].tolist() == approx([80])


@pytest.mark.parametrize("form", ["bilevel", "kkt"])
@pytest.mark.parametrize(
    ("terms", "utility", "gains"),
    [
        ("{model: coordinated, margin: 0.1}", "", (312, 0)),
        # The real peak plant cannot give less than 2 MW, so beside the base plant the site can sell 4 MW or at most 2.
        ("{model: coordinated, pricing: relaxed}", "peak: {min_load: 0.2}", (320, 0)),
    ],
)
def test_margin_and_relaxed_pricing_are_part_of_the_game(form, terms, utility, gains):
    assert npvs(loaded(heatpact.to_pyomo(town(terms, utility=utility), "deal", form))) == approx(gains, abs=1e-5)


@pytest.mark.parametrize("form", ["bilevel", "kkt"])
@pytest.mark.parametrize("utility", ["", TANK])
def test_duty_under_which_the_site_loses_is_not_cut_off(form, utility):
    """5 MWh cost 50 each, and sell at 20."""
    model = heatpact.to_pyomo(with_duty(town(LEADING, DEAR, utility), 5), "deal", form)
    assert loaded(model).site_npv == approx(-150)


def test_names_and_indices_are_those_of_the_case():
    site = """
    outlet: {capacity: null, invest: {max: 9, fixed: 5, per_unit: 1}, availability: [1, 0, 1]}
    type: {type: storage, grid: flue, capacity: 3, rate: 1}
    hired boiler: {type: source, grid: flue, capacity: 2, cost: 99, min_load: 0.5}
    """
    case = town(FLAT, site, steps=3).with_values({"contracts.deal.extensions": [peak_fee]})
    model = solved(heatpact.to_pyomo(case, "deal"))
    outlet = model.site.outlet
    assert not (outlet.size.is_indexed() or outlet.is_built.is_indexed() or outlet.max_size.is_indexed())
    assert outlet.heat.index_set() is model.site.flue.balance.index_set() is model.steps
    assert list(outlet.within_size) == [1, 3]
    assert str(outlet.within_size[3].body) == "site.outlet.heat[3] - site.outlet.size"
    assert model.site.station.import_[1].ub == 20 and model.site.type_.level[2].ub == 3
    assert model.site.component("hired boiler").on[1].is_binary()
    assert list(model.site.extensions.below) == [1, 2, 3] and not model.site.extensions.peak.is_indexed()


def test_every_quantity_of_the_dispatch_is_there():
    case = town(JOINT, "outlet: {efficiency: 0.5}", TANK, steps=2)
    dispatch = loaded(model := heatpact.to_pyomo(case, "deal")).dispatch
    assert pyo.value(model.site.outlet.source[1]) == approx(7) and pyo.value(model.utility.town.load[2]) == 10
    for party, component, quantity in dispatch.columns.drop(
        [("utility", "station", way) for way in ("export", "import")]
    ):
        series = model.find_component(f"{party}.{component}.{quantity.replace('import', 'import_')}")
        assert series is not None and list(series) == [1, 2], (party, component, quantity)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.filterwarnings("ignore:.*big-M")
def test_random_case_of_any_types_has_the_optimum_of_a_run(seed):
    keys = short_case(seed)
    if (run := solve(keys)).status != "optimal":
        pytest.skip(f"the case is {run.status}")
    deal = loaded(model := heatpact.to_pyomo(heatpact.Case(**keys), CONTRACT))
    gain = deal.total_npv if deal.model == "cooperative" else deal.site_npv
    assert (pyo.value(model.npv), gain) == approx((run.gain, run.gain), abs=run.doubt + run.rounding + 1e-3)


def test_generous_limit_is_lowered_to_what_the_plant_can_use():
    """With a big-M of 1e9, HiGHS would build the outlet without its fixed cost."""
    case = town(FLAT, "outlet: {capacity: null, invest: {max: 1e9, fixed: 100, per_unit: 1}}")
    assert loaded(heatpact.to_pyomo(case, "deal")).site_npv == approx(210 - 107)


def test_pairs_without_a_derived_bound_are_never_guessed_in_silence():
    """To buy and sell power at once costs nothing, and has no limit worth the name."""
    market = "mains: {type: market, grid: power, buy_price: 50, sell_price: 50, buy_limit: 1e9, sell_limit: 1e9}"
    market += "\nelectrode: {type: boiler, fuel: power, heat: network, efficiency: 1, capacity: 1}"
    case = town(LEADING, utility=market, rest="utility: {grids: {power: {carrier: electricity}}}")
    with pytest.warns(UserWarning, match="SOS1 sets"):
        assert len(heatpact.to_pyomo(case, "deal", "kkt").at_most_one)
    with pytest.warns(UserWarning, match="may cut off the optimum|a wrong plan"):
        assert heatpact.to_pyomo(case, "deal", "kkt", big_m=1000).component("at_most_one") is None


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"contract": "dael"}, heatpact.CaseError, "Did you mean 'deal'"),
        ({"contract": None}, TypeError, "Name one of: deal"),
        ({"contract": "deal", "form": "mpec"}, ValueError, "bilevel, kkt, pao"),
        ({"contract": "deal", "big_m": 5}, ValueError, "only with the form 'kkt'"),
    ],
)
def test_wrong_argument_is_named(arguments, error, words):
    with pytest.raises(error, match=words):
        heatpact.to_pyomo(town(LEADING), **arguments)


def test_contract_that_a_run_refuses_is_refused():
    with pytest.raises(heatpact.CaseError, match="min_load"):
        heatpact.to_pyomo(town(LEADING, utility="peak: {min_load: 0.2}"), "deal")
