"""Preference elicitation: one person's attitude to risk, found by asking."""
