"""Subgroups on the public tables: beside an empty run, and beside pysubgroup."""

from __future__ import annotations

import statistics
import sys
import time
import warnings
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.contrast import PEER_SEARCHES, TABLE_1, pysubgroup_runs, shown_seconds
from benchmarks.harness import Setting, line, on_table_1, ours, race, run, seconds, table, verdict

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
# Rows, columns, and likewise the most that it may take.
_PLANTED = [(5_000, 60, 8), (5_000, 200, 100), (500_000, 15, 15), (5_000_000, 15, None)]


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
        theirs = pysubgroup_runs(setting, items, found._query._outcomes, usable, measure, 3, 1)
        ratios.append(min(each["seconds"] for each in theirs) / own)
        cells = [*map(shown_seconds, theirs), ""][: len(searches)]
        line(name, f"{1000 * own:.0f}", *cells, f"{ratios[-1]:.0f}×")
    verdict("The lesser", min(ratios), least=20)


def planted_lists(setting: Setting) -> None:
    """The whole list on tables of unrounded floats, as a ratio to a run on Table 1."""
    table(
        "rows × columns",
        "outcome",
        "subgroups",
        "Table 1, s",
        "ours, s",
        "ratio",
        "target",
        "ours, MB",
    )
    path, shares, runs = setting.scratch / "planted.csv", [], {}
    for (rows, columns, most), outcome in product(_PLANTED, ("class", "number")):
        run([sys.executable, Path(__file__).with_name("planted.py"), path, rows, columns, outcome])
        base, own = race(on_table_1(), ours("subgroups", path, "--outcome", "y"), enough=10)
        ratio, runs[rows, outcome] = own.seconds / base.seconds, own
        shares += [ratio / most] if most else []
        cells = (seconds(base), seconds(own), f"{ratio:.1f}×", most or "", round(own.megabytes))
        line(f"{rows:,} × {columns}", outcome, own.output.count("\n"), *cells)
    pairs = [(runs[500_000, outcome], runs[5_000_000, outcome]) for outcome in ("class", "number")]
    verdict("The worst, as a share of its target", max(shares), most=1)
    verdict("500,000 rows, in MB", max(few.megabytes for few, _ in pairs), most=500)
    verdict("Ten times the rows", max(many.seconds / few.seconds for few, many in pairs), most=12)


def unequal_spread(setting: Setting) -> None:
    """How often noise gives a subgroup if one group's outcomes spread more about the same mean."""
    import numpy as np
    import pandas as pd

    import fim2opb

    warnings.simplefilter("ignore")  # of wild outcomes
    rng, tables = np.random.default_rng(0), 200
    table("the group's share", *(f"{factor} times the spread" for factor in (1, 3)))
    for share in (0.02,):
        found = dict.fromkeys((1, 3), 0)
        for factor, _ in product(found, range(tables)):
            columns = {f"x{k}": rng.normal(size=2000) for k in range(4)}
            is_wide = rng.random(2000) < share
            data = pd.DataFrame({**columns, "group": np.where(is_wide, "wide", "narrow")})
            outcomes = rng.normal(size=2000) * np.where(is_wide, factor, 1)
            found[factor] += fim2opb.subgroups(data, outcomes, top=1).count()
        line(f"{share:.0%}", *(f"{count / tables:.1%}" for count in found.values()))
