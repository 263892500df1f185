"""Rules that book costs and grants which belong to no single component's own keys."""

from actors.rules.money.aid import OperatingAid
from actors.rules.money.asset import Asset
from actors.rules.money.fees import Fee, Upkeep
from actors.rules.money.price_change import PriceChange

AnyMoney = Asset | Fee | Upkeep | OperatingAid | PriceChange
