"""Projects as folders: what they start from, their files and their data."""
