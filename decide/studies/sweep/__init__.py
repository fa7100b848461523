"""One case over a grid of values."""
