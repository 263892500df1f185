"""Steps that the participation models take in their searches: narrowing, pooling years, and the dispatch."""
