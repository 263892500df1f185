"""From a file to its table: the cells, the column names, and the rows that are steps."""
