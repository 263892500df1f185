"""The forms that a price can take, and the calendar that they follow."""
