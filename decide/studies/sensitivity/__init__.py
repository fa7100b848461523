"""Which keys of a case drive a figure of its answer."""
