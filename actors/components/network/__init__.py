"""What carries heat from one grid to another."""
