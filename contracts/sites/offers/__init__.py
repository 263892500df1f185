"""Which offers to take, and at what price: searches that ask for joint solves, and know only their outcomes."""
