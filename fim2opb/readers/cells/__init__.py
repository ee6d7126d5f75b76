"""Cells: rows and columns of words, with their titles, margins and gaps."""
