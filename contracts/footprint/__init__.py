"""CO2 and primary energy: what traded heat counts for, and the limits that a contract sets on them."""
