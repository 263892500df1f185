"""Series of linear programs that share their matrix, such as the points of a price sweep."""
