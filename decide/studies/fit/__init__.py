"""Behaviour models fitted to many choices."""
