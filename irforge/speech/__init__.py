"""A room's figures from speech that was recorded in it."""
