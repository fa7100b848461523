"""The advice as a client reads it. Call these where figures are `spoken`."""
