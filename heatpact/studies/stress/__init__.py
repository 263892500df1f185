"""The stress test of a signed deal: the same sizes in other years."""
