"""Solvers. They see an objective, bounds and kinks; only the closed form knows a problem by name."""
