"""The tariff designer: the terms of one family that lose least while both parties gain."""
