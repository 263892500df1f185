"""What components and rules declare their flows, equations and costs with. Loaded only when something is solved."""
