"""Steps, periods and years, and their places in the calendar."""
