"""OPB and DIMACS, compiled instances, solvers' answers and results."""
