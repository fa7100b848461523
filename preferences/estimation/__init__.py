"""Fitting behaviour models to many answers: for all people as one, for each alone, and as a population."""
