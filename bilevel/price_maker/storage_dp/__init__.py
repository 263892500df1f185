"""Games whose markets are tied together by one store of the follower: dynamic programming over its level and value."""
