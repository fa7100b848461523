"""Variance-based sensitivity analysis: which keys of a case drive a figure of its answer."""
