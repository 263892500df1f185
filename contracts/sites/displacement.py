"""How much of a site's export is lost to each of its rivals."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from actors.rivals import Trade
from bilevel.arrays import Floats
from contracts.parties import Parties
from contracts.sites.rivals import summed
from contracts.sites.seats import Seat


def traded_mwh(trade: Trade, way: str, hours: Floats) -> float:
    return float(sum(mw @ hours for lane, mw in trade.items() if lane[1] == way))


def lost_mwh(wish: Trade, trade: Trade, hours: Floats) -> float:
    """Export that is only moved to other steps is not lost."""
    return max(traded_mwh(wish, "export", hours) - traded_mwh(trade, "export", hours), 0.0)


def displaced_mwh(seat: Seat, wish: Trade, trades: Mapping[str, Trade]) -> dict[str, float]:
    """Where it exports less than it would without them, up to their export, and to each by its part of that."""
    site, hours = seat.name, seat.parties.system.mean_hours
    if _links_networks(seat.parties):
        wish, trades = _on_one_network(wish), {name: _on_one_network(trade) for name, trade in trades.items()}
    lost = {rival: 0.0 for rival in trades if rival != site}
    for lane, wished in wish.items():
        if lane[1] == "export":
            theirs = {rival: trades[rival].get(lane, 0 * wished) for rival in lost}
            total = sum(theirs.values(), 0 * wished)
            share = (wished - trades[site].get(lane, 0.0)).clip(0.0, total) / np.where(total > 0, total, 1.0)
            lost = {rival: mwh + float(share * theirs[rival] @ hours) for rival, mwh in lost.items()}
    scale = min(lost_mwh(wish, trades[site], hours) / (sum(lost.values()) or 1.0), 1.0)
    return {rival: mwh * scale for rival, mwh in lost.items()}


def _links_networks(parties: Parties) -> bool:
    """Whether some component of the utility's has flows on two of the networks that sites are connected to."""
    assert parties.system.rivals is not None
    flows = {(label.component, label.grid) for label in parties.utility.declared.series}
    on_networks = [component for component, grid in flows if grid in parties.system.rivals.networks]
    return len(set(on_networks)) < len(on_networks)


def _on_one_network(trade: Trade) -> Trade:
    return summed({("", way): mw} for (_, way), mw in trade.items())
