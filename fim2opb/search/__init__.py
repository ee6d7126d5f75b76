"""Searches over the `Solver` protocol, and the cubes that work is cut into."""
