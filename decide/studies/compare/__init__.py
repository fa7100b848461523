"""One case under several behaviour models, or for many people."""
