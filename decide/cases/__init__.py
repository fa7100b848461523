"""What the kinds of case share: loading, checking, and the policy, prognosis, table and preference sections."""
