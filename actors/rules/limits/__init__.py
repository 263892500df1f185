"""Rules that limit what a party builds, makes or emits."""

from actors.rules.limits.cap import Cap

AnyLimit = Cap
