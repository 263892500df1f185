"""Cash flows, key figures and the verdict on a plan."""
