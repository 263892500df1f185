"""A first estimate: from a few plain questions to a case."""
