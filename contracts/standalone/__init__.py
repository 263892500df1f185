"""One party by itself, with any station closed: its own plan, and what less of a burden would cost it."""
