"""Results: a solved problem's figures. All but the decision itself is worked out when first asked for."""
