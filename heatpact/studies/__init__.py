"""Studies: functions of a case that solve it many times and return tables."""
