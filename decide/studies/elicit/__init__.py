"""One person's preference, found by asking."""
