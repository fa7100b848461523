"""From bytes to a grid of cells: encodings, numbers and workbooks."""
