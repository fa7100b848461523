"""Structural estimation of risk preferences from many choices."""
