"""Seeded random cases of the ten basic component types, each under all three models.

Both parties can always meet their loads alone, and the names are always the same, so a test can change any part.
The cases of `benchmarks.random_cases` have every type, and promise neither.
"""

import numpy as np

import heatpact


class Dice:
    def __init__(self, seed, steps):
        self.rng, self.steps = np.random.default_rng(seed), steps
        # Whole numbers make ties and degenerate prices common, and fractions make them rare.
        self.digits = int(self.rng.choice([0, 2]))

    def chance(self, probability):
        return bool(self.rng.random() < probability)

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def number(self, low, high):
        return float(np.round(self.rng.uniform(low, high), self.digits))

    def varying(self, low, high):
        if self.chance(0.2):
            return self.number(low, high)
        return np.round(self.rng.uniform(low, high, self.steps), self.digits).tolist()

    def maybe(self, probability, **keys):
        return keys if self.chance(probability) else {}

    def investment(self, largest, fixed=True):
        costs = self.maybe(0.9, per_unit=self.number(1e4, 3e5)) | self.maybe(0.5 * fixed, fixed=self.number(1e4, 3e5))
        return {"max": largest, **costs}

    def size(self, largest, fixed=True):
        return (
            {"invest": self.investment(largest, fixed)} if self.chance(0.4) else {"capacity": self.number(1, largest)}
        )

    def switching(self, probability):
        return self.maybe(probability, min_load=self.pick(0.3, 0.6), **self.maybe(0.5, start_cost=self.number(5, 200)))

    def storage(self, grid, fixed=True):
        size = self.size(12, fixed)
        if "invest" in size:
            size["invest"]["per_unit"] = self.number(1e3, 3e4)
        losses = self.maybe(0.5, efficiency=0.9) | self.maybe(0.5, loss=0.02)
        return {"type": "storage", "grid": grid, "rate": self.number(1, 4), **size, **losses}


def random_case(seed, steps=4, site_switching=0.15, utility_switching=0.0, storages=0.4):
    """The contracts are `given`, `marginal` and `joint`. The last three arguments are probabilities."""
    dice = Dice(seed, steps)
    first = steps if steps == 1 or dice.chance(0.5) else int(dice.rng.integers(1, steps))
    step_hours = dice.pick(0.25, 1, 6)
    weight = 8760 / steps / step_hours
    periods = [{"steps": count, "weight": weight * dice.pick(0.5, 1)} for count in (first, steps - first) if count]
    capacity_prices = dice.maybe(0.3, firm_price=dice.number(1e4, 2e5)) | dice.maybe(0.3, import_capacity_price=4e4)
    return heatpact.Case(
        time={"step_hours": step_hours, "periods": periods},
        economics={
            "years": dice.pick(1, 10, 20),
            "interest": dice.pick(0, 0.06),
            "co2_price": dice.pick(0, 80),
            "subsidy": dice.pick(0, 0.3),
            "maintenance": dice.pick(0, 0.02),
        },
        site=_site(dice, site_switching, storages),
        utility=_utility(dice, utility_switching, storages),
        station={
            "network": "network",
            "export_limit": dice.pick(0, 3, 8, 30, 30),
            "import_limit": dice.pick(0, 2, 30),
            **dice.maybe(0.3, invest=dice.investment(10)),
        },
        contracts={
            "given": {
                "model": "contractual",
                "export_price": dice.pick(0, dice.varying(-5, 50), dice.varying(10, 50)),
                "import_price": dice.varying(10, 70),
                **capacity_prices,
            },
            "marginal": {"model": "coordinated", "pricing": "relaxed" if utility_switching else "exact"},
            "joint": {"model": "cooperative", "site_share": dice.pick(0, 0.3, 0.5, 1)},
        },
    )


def _supplies(dice, spot):
    purchase = np.add(spot, dice.pick(0, 25)).tolist()
    power = {"buy_price": purchase, "sell_price": spot} | dice.maybe(0.25, capacity_price=dice.number(1e4, 1e5))
    return {
        # Without the limits, a negative price would pay for burning power in a lossy grid without end.
        "power_market": {"type": "market", "grid": "power", "buy_limit": 60, "sell_limit": 60, **power},
        "gas_market": {"type": "market", "grid": "gas", "buy_price": dice.varying(20, 50), "co2": 200},
    }


def _chp(heat):
    efficiencies = {"electric_efficiency": 0.4, "thermal_efficiency": 0.5}
    return {"type": "chp", "fuel": "gas", "heat": heat, "power": "power", **efficiencies}


def _site(dice, switching, storages):
    def plant(largest, **keys):
        return keys | dice.size(largest) | dice.switching(switching)

    components = _supplies(dice, dice.varying(-40, 120)) | {
        "process": {"type": "demand", "grid": "hot", "load": dice.varying(0, 3)},
        "halls": {"type": "demand", "grid": "warm", "load": dice.varying(0, 3)},
        "boiler": {"type": "boiler", "fuel": "gas", "heat": "hot", "efficiency": 0.9, "capacity": 12},
        "cascade": {"type": "heat_exchanger", "source": "hot", "sink": "warm", "capacity": 5},
        "towers": {"type": "cooler", "grid": "cold", "power": "power", "eer": dice.varying(4, 20), "capacity": 20},
        "kiln": {"type": "waste_heat", "load": dice.varying(0, 10), "heat": "hot"}
        | dice.maybe(0.4, cold="cold", max_use=0.8, max_loss=0.3),
    }
    lift = dice.pick({"cop": dice.varying(2, 5)}, {"carnot_share": 0.5})
    for probability, name, component in (
        (0.9, "outlet", plant(9, type="heat_exchanger", source="hot", sink="station", efficiency=dice.pick(1, 0.95))),
        (0.7, "intake", plant(4, type="heat_exchanger", source="station", sink="warm")),
        (0.5, "lift", plant(6, type="heat_pump", source="cold", sink="station", power="power", **lift)),
        (0.5, "mill", {"type": "demand", "grid": "cold", "load": dice.varying(0, 5)}),
        (0.3, "engine", plant(4, **_chp("hot"))),
        (0.3, "electrode", plant(4, type="boiler", fuel="power", heat="hot", efficiency=1)),
        (storages, "buffer", dice.storage(dice.pick("hot", "hot", "station", "cold", "power"))),
    ):
        components |= dice.maybe(probability, **{name: component})
    grids = {
        "power": {"carrier": "electricity"},
        "gas": {"carrier": "gas"},
        "hot": {"carrier": "heat", "supply": 100, **dice.maybe(0.3, loss=0.05)},
        "warm": {"carrier": "heat", "supply": 55},
        "cold": {"carrier": "cold", "supply": 25},
    }
    return {"grids": grids, "components": components}


def _utility(dice, switching, storages):
    def plant(largest, **keys):
        return keys | dice.size(largest, fixed=False) | dice.switching(switching)

    components = _supplies(dice, dice.varying(-40, 120)) | {
        "town": {"type": "demand", "grid": "network", "load": dice.varying(dice.pick(0, 5), 15)},
        "peak": {"type": "source", "grid": "network", "capacity": dice.pick(18, 40), "cost": 70, "co2": 290},
    }
    for probability, name, component in (
        (0.8, "base", plant(8, type="source", grid="network", cost=dice.varying(-5, 25))),
        (0.5, "boiler", plant(8, type="boiler", fuel="gas", heat="network", efficiency=0.9)),
        (0.4, "turbine", plant(6, **_chp("network"))),
        (0.3, "electrode", plant(4, type="boiler", fuel="power", heat="network", efficiency=0.99)),
        (0.15, "dump", plant(4, type="cooler", grid="network", power="power", eer=30)),
        (storages, "tank", dice.storage("network", fixed=False)),
    ):
        components |= dice.maybe(probability, **{name: component})
    grids = {
        "power": {"carrier": "electricity", **dice.maybe(0.1, loss=0.02)},
        "gas": {"carrier": "gas"},
        "network": {"carrier": "heat", "supply": dice.varying(70, 105), **dice.maybe(0.5, loss=0.1)},
    }
    return {"grids": grids, "components": components}
