"""`compile` and `decode`: a problem as a file for any solver, and that solver's answer."""
