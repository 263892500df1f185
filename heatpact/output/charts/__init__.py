"""Figures drawn from result tables. They never touch a solver, nor the state of pyplot."""
