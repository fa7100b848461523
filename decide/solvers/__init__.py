"""Optimisation methods. They see an objective, and know no kind of case."""
