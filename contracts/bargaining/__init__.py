"""Which prices both parties could sign.

For a given plan, each party's NPV is linear in the prices. The site takes the plan that is best for it, so its NPV is
the upper envelope of those planes. Solving where the known planes meet either confirms a corner or finds a new plan.
"""
