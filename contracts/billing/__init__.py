"""From a contract's terms to payments: as part of the site's program, and again from a reported plan."""
