"""An interior-point method for long chains of steps that a few sizes tie together."""
