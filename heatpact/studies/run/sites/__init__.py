"""What is particular to a run with several sites. It is built from the two-party pieces."""
