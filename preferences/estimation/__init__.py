"""Structural estimation of risk preferences: pooled, for each person alone, and hierarchical."""
