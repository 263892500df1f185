"""Assembles one party's program from its grids, components, stations and rules."""
