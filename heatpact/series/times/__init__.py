"""From a table to the instants of its rows."""
