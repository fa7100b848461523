"""Studies and benchmarks. They use the public names only."""
