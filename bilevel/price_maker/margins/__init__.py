"""A margin: the price of each trade has to stay valid when that trade alone moves by so much, up or down."""
