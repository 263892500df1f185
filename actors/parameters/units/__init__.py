"""Values with units, and named statutory factors. Both are turned into plain numbers when a case is read."""
