"""Rules for a plant that sells power: bonuses, reserve, balancing, and the account of it all."""
