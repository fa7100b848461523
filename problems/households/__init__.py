"""Cash-flow projection for a household: its budget, a plan's run through it, and what that is worth."""
