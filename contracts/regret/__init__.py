"""One design of the site's for several scenarios, whose largest regret is least."""
