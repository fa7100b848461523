"""A household's budget, a plan's run through it, and what that is worth."""
