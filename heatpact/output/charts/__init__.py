"""Charts: their plain description, its renderers, and the style of all matplotlib figures."""
