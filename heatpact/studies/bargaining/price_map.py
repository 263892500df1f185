"""Who gains at each pair of export and import prices."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bilevel.arrays import Floats
from contracts.bargaining.best_response import ResponseOracle
from contracts.bargaining.price_variables import PriceVariable
from contracts.bargaining.regions import Regions

POINTS = 161  # along each price


def price_map(oracle: ResponseOracle, low: float, high: float, most_solves: int) -> tuple[pd.DataFrame, bool]:
    """A grid over the part of the range in which anything changes, and whether every plan on it is known."""
    regions = Regions(
        oracle, [PriceVariable("export_price"), PriceVariable("import_price")], np.full(2, low), np.full(2, high)
    )
    is_proven = regions.explore(most_solves)
    whole = _grid(regions, np.linspace(low, high, POINTS), np.linspace(low, high, POINTS))
    possible = whole[(whole["utility_npv"] > 0) | (whole["site_npv"] <= 1.2 * max(oracle.cooperative_gain, 1.0))]
    importing = whole[(whole["export_price"] == low) & (whole["import_mwh"] > 0)]
    lasts = np.nan_to_num([possible["export_price"].max(), importing["import_price"].max()], nan=high)
    export, import_ = np.linspace(low, np.clip(low + 1.3 * (lasts - low), low + (high - low) / 20, high), POINTS).T
    regions.upper = np.array([export[-1], import_[-1]])
    is_proven = is_proven and regions.explore(most_solves, everywhere=True)
    return _grid(regions, export, import_), is_proven


def _grid(regions: Regions, export: Floats, import_: Floats) -> pd.DataFrame:
    prices = np.stack(np.meshgrid(export, import_, indexing="ij"), axis=-1).reshape(-1, 2)
    site, utility = (heights + prices @ slopes.T for heights, slopes in (regions.planes(0), regions.planes(1)))
    is_best = site >= site.max(axis=1, keepdims=True) - 1e-9 * (1 + np.abs(site))
    chosen, every = np.where(is_best, utility, -np.inf).argmax(axis=1), np.arange(len(prices))
    mwh = np.array([[answer.export_mwh, answer.import_mwh] for answer in regions.responses])[chosen]
    columns = ["export_price", "import_price", "site_npv", "utility_npv", "export_mwh", "import_mwh"]
    numbers = np.column_stack([prices, site[every, chosen], utility[every, chosen], mwh])
    return pd.DataFrame(numbers.round(4) + 0.0, columns=columns)
