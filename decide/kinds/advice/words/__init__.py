"""The advice as a client reads it."""
