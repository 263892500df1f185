"""Plans many towns from one template, and pairs them with sources of waste heat."""
