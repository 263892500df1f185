"""Small markets in whole numbers, and their answers by plain enumeration, which uses nothing of heatpact's.

A site has a plant for export, which it may have to build, and a load that its own boiler or an import meets.
The utility has a merit order. All corners of these programs are whole numbers, so trying those finds every optimum.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

import heatpact
from bilevel.budget import Budget
from contracts.sites.negotiation import JointNegotiation
from heatpact.cases.sites import systems_of

HOURS = 1000  # that each step counts for


@dataclass
class Seller:
    capacity: int
    cost: int
    load: int = 0
    boiler: int = 50
    fixed: int | None = None  # with it, the plant has to be built
    per_unit: int = 0

    def sizes(self):
        """Each with what it costs."""
        if self.fixed is None:
            return [(self.capacity, 0)]
        return [(0, 0), *((mw, self.fixed + self.per_unit * mw) for mw in range(1, self.capacity + 1))]

    def trades(self, size):
        """Net exports. The plant is at the station's grid too, so its heat may also meet the site's own load."""
        return range(-self.load, size + 1)

    def running_cost(self, size, net):
        made = range(max(net, 0), min(size, net + self.load) + 1)
        return HOURS * min(mw * self.cost + (self.load - mw + net) * self.boiler for mw in made)

    def alone(self, steps):
        return min(paid + steps * self.running_cost(size, 0) for size, paid in self.sizes())

    def content(self):
        size = {"capacity": self.capacity}
        if self.fixed is not None:
            size = {"invest": {"max": self.capacity, "fixed": self.fixed, "per_unit": self.per_unit}}
        return {
            "grids": {"own": {"carrier": "heat", "supply": 60, "return": 40}},
            "components": {
                "plant": {"type": "source", "grid": "station", "cost": self.cost, **size},
                "process": {"type": "demand", "grid": "own", "load": self.load},
                "boiler": {"type": "source", "grid": "own", "capacity": self.load, "cost": self.boiler},
                "intake": {"type": "heat_exchanger", "source": "station", "sink": "own", "capacity": self.load},
            },
            "station": {"network": "network", "export_limit": self.capacity, "import_limit": self.load},
        }


@dataclass
class Market:
    sellers: dict
    loads: list  # the town's, in each step
    plants: list  # capacity and cost, from the cheapest on

    @staticmethod
    def drawn(seed, imports=True):
        rng = np.random.default_rng(seed)

        def whole(low, high):
            return int(rng.integers(low, high + 1))

        sellers = {}
        for name in "abc"[: whole(2, 3)]:
            sellers[name] = seller = Seller(
                whole(1, 4), whole(0, 45), imports * whole(0, 1) * whole(1, 2), whole(20, 90)
            )
            if whole(0, 1):
                seller.fixed, seller.per_unit = 1000 * whole(0, 40), 1000 * whole(0, 25)
        plants = [(whole(1, 4), whole(1, 20)), (whole(1, 4), whole(21, 50)), (30, whole(51, 100))]
        return Market(sellers, [whole(1, 10) for _ in range(whole(1, 3))], plants)

    def case(self, **terms):
        parts = {
            f"plant {place}": {"type": "source", "grid": "network", "capacity": mw, "cost": cost}
            for place, (mw, cost) in enumerate(self.plants)
        }
        parts["town"] = {"type": "demand", "grid": "network", "load": self.loads}
        return heatpact.Case(
            time={"periods": [{"steps": len(self.loads), "weight": HOURS}]},
            economics={"years": 1, "interest": 0},
            sites={name: seller.content() for name, seller in self.sellers.items()},
            utility={"grids": {"network": {"carrier": "heat", "supply": 80, "return": 50}}, "components": parts},
            contracts={"deal": terms},
        )

    def utility_cost(self, mw):
        """Of making so much in one step."""
        by_mw = [cost for capacity, cost in self.plants for _ in range(capacity)]
        return HOURS * sum(by_mw[:mw]) if mw >= 0 else math.inf

    def utility_saving(self, net_exports):
        return sum(
            self.utility_cost(load) - self.utility_cost(load - net)
            for load, net in zip(self.loads, net_exports, strict=True)
        )

    def joint_gain(self, names):
        sellers, best = [self.sellers[name] for name in names], math.inf
        for built in itertools.product(*(seller.sizes() for seller in sellers)):
            sized = [(seller, size) for seller, (size, _) in zip(sellers, built, strict=True)]
            best = min(best, sum(paid for _, paid in built) + sum(self._least(sized, load) for load in self.loads))
        return sum(map(self.utility_cost, self.loads)) + sum(s.alone(len(self.loads)) for s in sellers) - best

    def _least(self, sized, load):
        return min(
            self.utility_cost(load - sum(nets))
            + sum(seller.running_cost(size, net) for (seller, size), net in zip(sized, nets, strict=True))
            for nets in itertools.product(*(seller.trades(size) for seller, size in sized))
        )

    def best_gain(self, name, others, revenue):
        """Of one site beside the others' net export. `revenue` takes its own, and what the utility then makes."""
        seller = self.sellers[name]

        def in_a_step(size, left):
            followed = (net for net in seller.trades(size) if net <= left)
            return max(
                (revenue(net, left - net) - seller.running_cost(size, net) for net in followed), default=-math.inf
            )

        lefts = [load - net for load, net in zip(self.loads, others, strict=True)]
        best = max(sum(in_a_step(size, left) for left in lefts) - paid for size, paid in seller.sizes())
        return seller.alone(len(lefts)) + best

    def at_marginal_cost(self, net, made):
        """An export is paid what the next MWh would cost, and an import pays what the last one did."""
        first = made if net > 0 else max(made - 1, 0)
        return net * (self.utility_cost(first + 1) - self.utility_cost(first))


def settled(case, gap=1e-9, **options):
    return JointNegotiation(systems_of(case), **options).appraise(case.contracts["deal"], Budget(gap=gap))


def net_exports(deal):
    """By site, in each step."""
    return {name: own.plan.exchange.export_mw - own.plan.exchange.import_mw for name, own in deal.sites.items()}


def whole_numbers(mw):
    assert np.abs(mw - np.round(mw)).max() < 1e-6
    return np.round(mw).astype(int).tolist()
