"""A household's budget, a position's run through it, and what that is worth."""
