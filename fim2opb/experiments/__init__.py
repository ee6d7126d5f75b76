"""Grids of experiments, for `fim2opb bench`."""
