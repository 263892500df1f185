"""Heat pumps that are not driven by electricity."""
