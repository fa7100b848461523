"""The case-file schema, and the way from a case to a problem."""
