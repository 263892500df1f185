"""Rules that limit what a party builds, makes or emits, and those that put a price on it."""
