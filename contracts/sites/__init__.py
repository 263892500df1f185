"""Several sites on one network, worked out from the two-party models."""
