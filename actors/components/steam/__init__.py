"""What moves steam between headers: heat grids that have an enthalpy."""
