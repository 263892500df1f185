"""Heat pumps, driven by electricity, gas or heat."""
