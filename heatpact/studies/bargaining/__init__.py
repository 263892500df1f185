"""The bargaining range of a contract, and the tariff designer."""
