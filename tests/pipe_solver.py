"""A real solver in a process of its own, on any system: PySAT on a CNF file.

It prints text, and so ends its lines as the system does. With `hang`, it only starts a child.
"""

import subprocess
import sys
import time

from pysat.formula import CNF
from pysat.solvers import Solver

if sys.argv[1] == "hang":
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(200)"])
    with open(sys.argv[2], "w") as file:
        print(child.pid, file=file)
    time.sleep(200)

formula = CNF(from_file=sys.argv[1])
with Solver(bootstrap_with=formula.clauses) as solver:
    if solver.solve():
        print("s SATISFIABLE\nv", *solver.get_model(), 0)
    else:
        print("s UNSATISFIABLE")
