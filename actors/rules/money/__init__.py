"""Rules that book costs and grants which belong to no single component's own keys."""
