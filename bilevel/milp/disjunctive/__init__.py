"""Programs in which each of many groups of columns takes one offer from a menu."""
