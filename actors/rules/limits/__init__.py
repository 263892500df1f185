"""Rules that limit what a party builds, makes or emits, and those that put a price on it."""

from actors.rules.limits.backup import Backup
from actors.rules.limits.cap import Cap
from actors.rules.limits.couplings import BuiltTogether, NeverTogether, OnlyWhile
from actors.rules.limits.limit import Limit
from actors.rules.limits.quota import Quota
from actors.rules.money import AnyMoney

AnyLimit = Cap | Backup | Quota | Limit | BuiltTogether | NeverTogether | OnlyWhile | AnyMoney
