"""Which of several sites' offers the utility should take, and at what prices."""
