"""Comparative statics: one case over a grid of values, or a table of points."""
