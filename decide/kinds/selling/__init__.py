"""What resale, negotiation and advice share. It is no kind itself, and imports none."""
