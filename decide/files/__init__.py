"""Reading users' files through one tolerant layer, and writing ours whole or not at all."""
