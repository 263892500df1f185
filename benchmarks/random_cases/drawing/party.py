"""One party as it is being drawn: its grids, each with what keeps it feasible, and the keys that plants share."""

from __future__ import annotations

from typing import Any

from benchmarks.random_cases.drawing.dice import Dice, Keys

MAIN_GRID = {"site": "hot", "utility": "network"}


class Party:
    """A grid is added when a component first asks for it, so that a case holds only what it needs."""

    def __init__(self, dice: Dice, name: str, is_linear: bool = False) -> None:
        self.dice, self.name, self.heat = dice, name, MAIN_GRID[name]
        self.is_linear = is_linear  # it may have no yes-or-no decisions
        self.grids: Keys = {}
        self.components: Keys = {}
        self.rules: Keys = {}

    def content(self) -> Keys:
        return {"grids": self.grids, "components": self.components} | ({"rules": self.rules} if self.rules else {})

    def add(self, name: str, kind: str, /, **keys: Any) -> str:
        """Returns the name, which is numbered if it was taken."""
        if name in self.components:
            name = f"{name}{len(self.components)}"
        self.components[name] = {"type": kind, **keys}
        return name

    def investments(self) -> list[str]:
        return [name for name, keys in self.components.items() if "invest" in keys]

    def outlet(self) -> str:
        """A grid for a plant's heat."""
        return self.dice.pick("hot", "station") if self.name == "site" else "network"

    def power(self) -> str:
        if "power" not in self.grids:
            dice = self.dice
            self.grids["power"] = {"carrier": "electricity", **dice.maybe(dice.odds.detail / 2, loss=0.02)}
            spot = dice.per_step(dice.pick(-40, 20), 120)
            # Below 0, the meter sells above the price at which it buys, as under a feed-in tariff.
            fees = dice.pick(0, 25, 25, 60, *([-15] if dice.chance(dice.odds.detail) else []))
            self.add(
                "power_market",
                "market",
                grid="power",
                buy_price=[round(price + fees, 4) for price in spot],
                sell_price=spot,
                buy_limit=dice.limit(30, 60),
                sell_limit=dice.limit(30, 60),
                **dice.details(capacity_price=dice.yearly(1e4, 1e5)),
                **dice.detail(co2=380, co2_credit=dice.pick(0, 380, 500), primary_energy=1.8),
                **dice.details(co2_priced=False),
            )
        return "power"

    def gas(self) -> str:
        if "gas" not in self.grids:
            dice, self.grids["gas"] = self.dice, {"carrier": "gas"}
            optional = dice.details(buy_limit=dice.no_limit(), capacity_price=dice.number(1e3, 2e4))
            factors = {"co2": 200, "primary_energy": 1.1}
            self.add("gas_market", "market", grid="gas", buy_price=dice.varying(20, 50), **factors, **optional)
        return "gas"

    def warm(self) -> str:
        if "warm" not in self.grids:
            dice = self.dice
            temperatures = {"supply": 55, "return": 35}
            pump = {"pump": {"power": self.power(), "pressure": 4}} if dice.chance(dice.odds.detail / 2) else {}
            self.grids["warm"] = {"carrier": "heat", **temperatures, **pump, **dice.details(limit=dice.limit(9, 20))}
            self.add("halls", "demand", grid="warm", load=dice.varying(0, 3))
            self.add("cascade", "heat_exchanger", source=self.heat, sink="warm", capacity=dice.limit(7, 9))
        return "warm"

    def tepid(self) -> str:
        """Waste heat that is too cool for the network."""
        if "tepid" not in self.grids:
            self.grids["tepid"] = {"carrier": "heat", "supply": 65, "return": self.dice.pick(40, 55)}
            self.add("dryer", "waste_heat", load=self.dice.varying(0, 5), heat="tepid")
        return "tepid"

    def cold(self) -> str:
        if "cold" not in self.grids:
            dice, self.grids["cold"] = self.dice, {"carrier": "cold", "supply": 20, "return": 26}
            self.add("mill", "demand", grid="cold", load=dice.varying(0, 5))
            self.add("chiller", "cooler", grid="cold", power=self.power(), eer=dice.varying(4, 20), capacity=40.0)
        return "cold"

    def steam(self) -> tuple[str, str]:
        if "high" not in self.grids:
            dice = self.dice
            self.grids["high"] = {"carrier": "heat", "supply": 285, "enthalpy": 2950}
            self.grids["low"] = {"carrier": "heat", "supply": 144, "enthalpy": 2380}
            self.add("steam_boiler", "boiler", fuel=self.gas(), heat="high", efficiency=0.9, capacity=dice.limit(8, 20))
            self.add("bypass", "let_down", source="high", sink="low")
            self.add("cookers", "demand", grid="low", load=dice.varying(0, 4))
            self.add("condenser", "heat_exchanger", source="low", sink=self.outlet(), **self.plant(5))
        return "high", "low"

    def product(self, carrier: str) -> str:
        if carrier not in self.grids:
            self.grids[carrier] = {"carrier": carrier}
            self.add(f"{carrier}_use", "demand", grid=carrier, load=self.dice.varying(0, 3))
            self.add(f"{carrier}_market", "market", grid=carrier, buy_price=self.dice.varying(60, 200))
        return carrier

    def investment(self, largest: float, price: float = 3e5, may_be_endless: bool = False) -> Keys:
        """`price` is the most that a unit of size costs."""
        dice = self.dice
        keys: Keys = {"max": dice.limit(largest / 2, largest) if may_be_endless else dice.number(largest / 2, largest)}
        keys |= {"per_unit": dice.number(price / 30, price)} | dice.in_later_year("year")
        keys |= dice.details(lifetime=dice.pick(2, 7, 15, 30), subsidy=0.4, maintenance=0.03, ancillary=0.1)
        keys |= dice.maybe(dice.odds.detail / 2, embodied={"co2": price / 1e4}, lifetime=dice.pick(7, 25))
        part = {"per_size": 2.0, "per_unit": dice.number(price / 100, price / 10), "lifetime": 12, "unit": "m"}
        keys |= dice.maybe(dice.odds.detail / 2, parts={"wells": part})
        if self.is_linear or not dice.chance(dice.odds.yes_or_no_investment):
            return keys
        small, top, cost = largest / 4, keys["max"], dice.number(price / 20, price / 2) * largest / 4
        fixed = {"fixed": dice.number(1e4, 3e5)}
        return keys | dice.pick(
            fixed,
            fixed,
            fixed | {"min": small},
            {"min": small},
            {"labour": 200, "wage": 50},
            *self._curves(small, top, cost) if top <= largest else (),
        )

    @staticmethod
    def _curves(small: float, top: float, cost: float) -> list[Keys]:
        return [
            {"curve": {small: cost, top: 1.5 * cost}},
            {"steps": {small: cost / 2, top: cost}},
            {"power_law": {"cost": cost, "at": small, "exponent": 0.7, "breakpoints": (small, top)}},
        ]

    def size(self, largest: float, price: float = 3e5, may_be_endless: bool = False) -> Keys:
        """`may_be_endless` is for a plant whose flow the rest of the system limits."""
        dice = self.dice
        if dice.chance(dice.odds.investment):
            return {"invest": self.investment(largest, price, may_be_endless)} | self.downtime()
        capacity = dice.limit(largest / 5, largest) if may_be_endless else dice.number(largest / 5, largest)
        years = dice.in_later_year(dice.pick("first_year", "last_year"))
        return {"capacity": capacity} | years | self.downtime()

    def downtime(self) -> Keys:
        dice = self.dice
        derated = dice.maybe(dice.odds.detail / 2, availability=dice.varying(0.4, 1))
        return derated | dice.maybe(dice.odds.detail / 2, outages=[dice.window(0.1)])

    def plant(self, largest: float, may_be_endless: bool = False, has_part_load: bool = False) -> Keys:
        """A size, and perhaps on/off decisions."""
        dice, keys = self.dice, self.size(largest, may_be_endless=may_be_endless)
        if self.is_linear or not dice.chance(dice.odds.on_off):
            return keys
        if "capacity" in keys:  # a minimum load is a share of it, so it has to be meant
            keys["capacity"] = min(keys["capacity"], float(largest))
        shares = [{"min_load": 0.3}, {"min_load": 0.6}, {"min_output": largest / 10}]
        keys |= dice.pick(*shares, *([{"part_load": {0.4: 0.85, 1: 1}}] if has_part_load else []))
        keys |= dice.maybe(0.4, start_cost=dice.number(5, 200), **dice.details(cyclic_starts=False))
        runs = dice.pick({"min_run_time": 2}, {"min_down_time": 2}, {"max_starts": 300}, {"modules": 2})
        return keys | dice.detail(**runs)
