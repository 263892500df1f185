"""Random towns against plain enumeration: of all combinations, and of every cent, without a solver."""

import itertools
from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx

import heatpact

HIGH, NAMES = 90, ("a", "b", "c")
CENTS = np.arange(100 * HIGH + 1) / 100


@dataclass
class Town:
    """Two steps of 1,000 h. Costs and prices are off the cents, so that nobody is ever indifferent."""

    seed: int

    def __post_init__(self):
        random = np.random.default_rng(self.seed)
        self.load, self.base = random.integers(4, 12, 2).astype(float), float(random.integers(1, 5))
        self.mw = {name: random.integers(1, 6, 2).astype(float) for name in NAMES}
        self.cost = {name: random.integers(0, 40) + 0.004 for name in NAMES}
        self.fixed = {name: 1000.0 * random.choice([0, random.integers(1, 60) + 0.0037]) for name in NAMES}
        self.price = {name: random.integers(15, 60) + 0.002 * place for place, name in enumerate(NAMES)}

    @property
    def case(self):
        sites = {
            name: {
                "components": {
                    "plant": {
                        "type": "source",
                        "grid": "station",
                        "capacity": 5,
                        "availability": list(self.mw[name] / 5),
                        "cost": self.cost[name],
                    }
                },
                "station": {"network": "net", "import_limit": 0, "invest": {"max": 5, "fixed": self.fixed[name]}},
            }
            for name in NAMES
        }
        components = {
            "town": {"type": "demand", "grid": "net", "load": list(self.load)},
            "base": {"type": "source", "grid": "net", "capacity": self.base, "cost": 20},
            "peak": {"type": "source", "grid": "net", "capacity": 20, "cost": 80},
        }
        prices = {name: {"export_price": price} for name, price in self.price.items()}
        return heatpact.Case(
            time={"periods": [{"steps": 2, "weight": 1000}]},
            economics={"years": 1, "interest": 0, "residual_value": False},
            sites=sites,
            utility={"grids": {"net": {"carrier": "heat", "supply": 80, "return": 50}}, "components": components},
            contracts={
                "flat": {"model": "contractual", "export_price": 0, "import_price": 100, "sites": prices},
                "pool": {"model": "cooperative"},
            },
        )

    def own_cost(self, load):
        return 1000 * (20 * load + 60 * np.maximum(load - self.base, 0)).sum(axis=-1)

    def gains(self, prices):
        """Of each site and of the utility, at arrays of prices. By priority, each fills the room if that pays."""
        room, npvs, paid = self.load, {}, 0.0
        for name, price in prices.items():
            mw = np.minimum(room, self.mw[name])
            gain = 1000 * (price - self.cost[name]) * mw.sum(axis=-1) - self.fixed[name]
            mw = mw * (np.asarray(gain) > 0)[..., None]
            room, npvs[name], paid = room - mw, np.maximum(gain, 0), paid + 1000 * price * mw.sum(axis=-1)
        return npvs, self.own_cost(self.load) - self.own_cost(room) - paid


@pytest.mark.parametrize("seed", range(2))
def test_combinations_prices_and_the_tariff_are_those_of_enumeration(seed):
    town = Town(seed)
    result = heatpact.offers(town.case, "flat", high=HIGH, gap=1e-7)
    combinations = [sites for size in range(4) for sites in itertools.combinations(NAMES, size)]
    gains = [town.gains({name: town.price[name] for name in sites}) for sites in combinations]
    for row, (npvs, utility) in zip(result.table.to_dict("records"), gains, strict=True):
        assert {name: row[f"sites.{name}.npv"] for name in npvs} == approx(npvs, abs=0.1)
        assert row["utility_npv"] == approx(utility, abs=0.1)

    npvs, utility = town.gains(dict.fromkeys(NAMES, CENTS))
    expected = [
        max(utility for _, utility in gains),
        max(utility + sum(npvs.values()) for npvs, utility in gains if utility >= 0),
        utility.max(),
        (utility + sum(npvs.values()))[utility >= 0].max(),
    ]
    assert result.best["bound"].tolist() == approx(expected, abs=0.1)
    assert result.best["proven"].all()

    for row in result.sites.to_dict("records"):
        name = row["site"]
        utilities = {sites: utility for sites, (_, utility) in zip(combinations, gains, strict=True)}
        without = max(utility for sites, utility in utilities.items() if name not in sites)
        with_it = [sites for sites in combinations if name in sites]
        assert row["added_utility_npv"] == approx(max(map(utilities.get, with_it)) - without, abs=0.1)
        is_agreed = np.zeros(len(CENTS), bool)
        for sites in with_it:
            npvs, utility = town.gains({n: CENTS if n == name else town.price[n] for n in sites})
            is_agreed |= (npvs[name] > 0) & (utility - without > -0.005)
        firsts, lasts = (CENTS[is_agreed & ~np.roll(np.append(is_agreed, False), by)[:-1]] for by in (1, -1))
        assert row["zones"] == ", ".join(f"{low:.2f} to {high:.2f}" for low, high in zip(firsts, lasts, strict=True))
        assert row["proven"]


@pytest.mark.parametrize("seed", range(2))
def test_the_cooperative_shares_of_each_combination_are_those_of_its_run(seed):
    case = Town(seed).case
    for row in heatpact.offers(case, "pool", gap=1e-7).table.to_dict("records")[1:]:
        sites = row["sites"].split(" + ")
        run = heatpact.run(case.with_sites(sites), "pool", gap=1e-7)["pool"]
        assert [row["site_npv"], row["utility_npv"]] == approx([run.site_npv, run.utility_npv], abs=0.1)
