"""The main study: each contract of a case solved once, and what each party gains by it."""
