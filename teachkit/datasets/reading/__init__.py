"""A user's own file: from bytes to a grid of cells, to a header and rows, to numbers and dates."""
