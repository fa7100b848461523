"""From a grid of cells to a life table, a curve, a tape or choices."""
