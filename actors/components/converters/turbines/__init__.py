"""CHP plants whose yield follows the temperatures."""
