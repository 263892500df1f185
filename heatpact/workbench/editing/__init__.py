"""Opening and changing a case."""
