"""pysubgroup's exact searches. It needs an older NumPy, so this runs in an environment of its own.

Takes a .npz file of `items` and `outcomes`, a search, a measure, a depth, how many results, and a
limit in seconds. Prints a JSON object: the seconds of the search alone, and the best score, which
is null if the search reached the limit.
"""

import json
import os
import signal
import sys
import time
from typing import Any

import numpy as np
import pandas
import pysubgroup

SEARCHES: dict[str, Any] = {
    "Apriori": lambda: pysubgroup.Apriori(use_numba=False),
    "Apriori with Numba": lambda: pysubgroup.Apriori(use_numba=True),
    "DFS": lambda: pysubgroup.DFS(pysubgroup.BitSetRepresentation),
    "BestFirstSearch": pysubgroup.BestFirstSearch,
    "DFSNumeric": pysubgroup.DFSNumeric,
}
# The last two are sqrt(size) times the rise of the mean: its nearest to our score that has a bound.
MEASURES: dict[str, Any] = {
    "wracc": pysubgroup.WRAccQF,
    "binomial": lambda: pysubgroup.StandardQF(0.5),
    "mean test": lambda: pysubgroup.StandardQFNumeric(0.5, estimator="order"),
}


def task_of(frame: Any, measure: str, depth: int, results: int) -> Any:
    is_number = measure == "mean test"
    target = pysubgroup.NumericTarget("y") if is_number else pysubgroup.BinaryTarget("y", 1)
    items = [pysubgroup.EqualitySelector(column, True) for column in frame.columns[:-1]]
    return pysubgroup.SubgroupDiscoveryTask(
        frame, target, items, MEASURES[measure](), result_set_size=results, depth=depth
    )


def report(seconds: float, score: float | None) -> None:
    print(json.dumps({"seconds": seconds, "score": score}), flush=True)
    os._exit(0)


def main(path: str, search: str, measure: str, depth: str, results: str, limit: str) -> None:
    arrays = np.load(path)
    frame = pandas.DataFrame(arrays["items"]).add_prefix("c").assign(y=arrays["outcomes"])
    SEARCHES[search]().execute(task_of(frame.iloc[:, -6:], measure, 2, 1))  # so that Numba compiles
    task = task_of(frame, measure, int(depth), int(results))
    signal.signal(signal.SIGALRM, lambda *_: report(float(limit), None))
    signal.alarm(int(limit))
    start = time.perf_counter()
    result = SEARCHES[search]().execute(task)
    report(time.perf_counter() - start, max(row[0] for row in result.results))


if __name__ == "__main__":
    main(*sys.argv[1:])
