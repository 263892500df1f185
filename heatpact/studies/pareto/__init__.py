"""The Pareto front between a party's cost and one burden."""
