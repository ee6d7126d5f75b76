"""Subgroups on the public tables: beside an empty run, and beside pysubgroup."""

from __future__ import annotations

import statistics
import time
from typing import Any

from benchmarks.contrast import PEER_SEARCHES, TABLE_1, pysubgroup_runs, shown_seconds
from benchmarks.harness import Setting, line, ours, race, seconds, table, verdict

# Each with its outcome, its positive class, and the most that it may take as a ratio to Table 1.
_TABLES = {
    "titanic": ("Survived", "1", 3),
    "telco": ("Churn", "Yes", 3),
    "hr-left": ("left", "1", 3),
    "mushrooms": ("type", "p", 3),
    "adult": ("income", ">50K", 20),
    "caravan": ("Purchase", "Yes", 20),
    "diamonds": ("price", None, 20),
}


def subgroup_lists(setting: Setting) -> None:
    """The whole list at the defaults, as a ratio to a run on the paper's Table 1."""
    table("data", "subgroups", "Table 1, s", "ours, s", "ratio", "ours, MB")
    ratios: dict[int, list[float]] = {3: [], 20: []}
    for name, (outcome, positive, most) in _TABLES.items():
        query = ["subgroups", setting.data / f"tables/{name}.csv.gz", "--outcome", outcome]
        query += ["--positive", positive] if positive else []
        base, own = race(ours("enumerate", TABLE_1, "-s", 3), ours(*query), enough=6)
        ratios[most].append(own.seconds / base.seconds)
        found, ratio = own.output.count("\n"), f"{ratios[most][-1]:.1f}×"
        line(name, found, seconds(base), seconds(own), ratio, round(own.megabytes))
    verdict("The worst of the small tables", max(ratios[3]), most=3)
    verdict("The worst of the large ones", max(ratios[20]), most=20)


def first_subgroup(setting: Setting) -> None:
    """The best of at most three items, on the same items; both sides time the search alone."""
    import numpy as np

    import fim2opb

    searches = (*PEER_SEARCHES, "DFSNumeric")
    table("data", "ours, ms", *(f"{name}, s" for name in searches), "vs the fastest")
    ratios = []
    for name, measure in (("adult", "binomial"), ("diamonds", "mean test")):
        outcome, positive, _ = _TABLES[name]
        path, times = setting.data / f"tables/{name}.csv.gz", []
        for _ in range(5):
            found: Any = fim2opb.subgroups(path, outcome, positive=positive, top=1)
            start = time.perf_counter()
            found.count()
            times.append(time.perf_counter() - start)
        own, database = statistics.median(times), found._query.database
        items = np.zeros((len(database.rows), len(database.names)), bool)
        items[database.rows.row_of_values(), database.rows.values] = True
        usable = searches if positive is None else PEER_SEARCHES
        theirs = pysubgroup_runs(setting, items, found._query.outcome.values, usable, measure, 3, 1)
        ratios.append(min(each["seconds"] for each in theirs) / own)
        cells = [*map(shown_seconds, theirs), ""][: len(searches)]
        line(name, f"{1000 * own:.0f}", *cells, f"{ratios[-1]:.0f}×")
    verdict("The lesser", min(ratios), least=20)
