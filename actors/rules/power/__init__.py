"""Rules for a plant that sells power: bonuses, reserve, balancing, and the account of it all."""

from actors.rules.power.account import Account
from actors.rules.power.balancing import BalancingGroup
from actors.rules.power.bonus import Bonus
from actors.rules.power.fixed_size import FixedSize
from actors.rules.power.reserve import NegativeReserve

AnyPowerRule = Bonus | NegativeReserve | BalancingGroup | FixedSize | Account
