"""Combined heat and power: engines and turbines."""
