"""Local distortion: a trend plus a spatially correlated signal, and grids made of it."""
