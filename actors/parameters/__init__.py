"""How a case states a value: with a unit and a range, rough, varying in time, or derived from others."""
