"""The private briefing and the term sheet, as pages that need no other file."""
