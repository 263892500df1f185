"""What a signed deal means to each party beyond its NPV."""
