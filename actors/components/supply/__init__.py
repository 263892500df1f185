"""Energy that is described by its price alone."""
