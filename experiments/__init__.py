"""Replications of the papers, studies of our own, and benchmarks."""
