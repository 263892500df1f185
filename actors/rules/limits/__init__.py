"""Rules that limit what a party builds, makes or emits."""

from actors.rules.limits.backup import Backup
from actors.rules.limits.cap import Cap

AnyLimit = Cap | Backup
