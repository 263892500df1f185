"""The regret study: each scenario's best design under every other, and the design of least regret."""
