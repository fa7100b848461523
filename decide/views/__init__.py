"""Words and pictures. A view takes a result's plain data and knows nothing of how it was found."""
