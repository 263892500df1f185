"""How cases and results show themselves in a notebook."""
