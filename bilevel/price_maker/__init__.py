"""Fast paths for games in which the leader is paid the dual for what it puts into the follower's rows."""
