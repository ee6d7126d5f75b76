"""OPB and DIMACS, compiled instances and solvers' answers."""
