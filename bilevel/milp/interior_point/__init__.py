"""A primal-dual interior-point method for long chains of steps that a few sizes link."""
