"""Rules that tie several of a party's components together. A new type is one file and one entry here."""

from typing import Annotated

from pydantic import Field

from actors.rules.limits.backup import Backup as Backup
from actors.rules.limits.cap import Cap as Cap
from actors.rules.limits.couplings import BuiltTogether as BuiltTogether
from actors.rules.limits.couplings import NeverTogether as NeverTogether
from actors.rules.limits.couplings import OnlyWhile as OnlyWhile
from actors.rules.limits.limit import Limit as Limit
from actors.rules.limits.quota import Quota as Quota
from actors.rules.money.aid import OperatingAid as OperatingAid
from actors.rules.money.asset import Asset as Asset
from actors.rules.money.fees import Fee as Fee
from actors.rules.money.fees import Upkeep as Upkeep
from actors.rules.money.price_change import PriceChange as PriceChange
from actors.rules.power.account import Account as Account
from actors.rules.power.balancing import BalancingGroup as BalancingGroup
from actors.rules.power.bonus import Bonus as Bonus
from actors.rules.power.fixed_size import FixedSize as FixedSize
from actors.rules.power.reserve import NegativeReserve as NegativeReserve

AnyRule = Annotated[
    Cap
    | Backup
    | Quota
    | Limit
    | BuiltTogether
    | NeverTogether
    | OnlyWhile
    | Asset
    | Fee
    | Upkeep
    | OperatingAid
    | PriceChange
    | Bonus
    | NegativeReserve
    | BalancingGroup
    | FixedSize
    | Account,
    Field(discriminator="type"),
]
