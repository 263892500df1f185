"""Dynamic programming over the storage, for games whose markets one storage of the follower couples."""
