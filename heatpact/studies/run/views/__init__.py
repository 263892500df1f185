"""A run as pages: its part of the report, the term sheet, and its display in a notebook."""
