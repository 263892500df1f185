"""Plants that live on sun and wind."""
