"""Plants that turn a fuel or electricity into heat."""
