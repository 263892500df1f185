"""The plots of a bargaining range."""
