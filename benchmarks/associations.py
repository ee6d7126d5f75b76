"""Associations: their time, how often noise gives one, and how rare a bundle may be."""

from __future__ import annotations

import json
import warnings
from itertools import combinations, islice

import numpy as np

from benchmarks.harness import (
    Setting,
    line,
    on_table_1,
    ours,
    peer,
    race,
    run,
    seconds,
    table,
    verdict,
)
from benchmarks.peers import baskets
from benchmarks.shuffles import shuffled_baskets, shuffled_columns

# The most that each may take, as a ratio to Table 1.
_MOST = {
    "groceries.csv": 2,
    "tables/titanic.csv.gz": 2,
    "tables/adult.csv.gz": 5,
    "tables/telco.csv.gz": 5,
    "retail.dat": 10,
}
_COPIES = 200


def association_lists(setting: Setting) -> None:
    """The whole list at the defaults, as a ratio to a run on the paper's Table 1."""
    run(peer("write_zipf_baskets", setting.scratch / "zipf.dat"))
    table("data", "associations", "Table 1, s", "ours, s", "ratio", "target", "ours, MB")
    shares = []
    for name in (*_MOST, "tables/caravan.csv.gz", "fimi/connect.dat.gz", "zipf.dat"):
        path = (setting.scratch if name == "zipf.dat" else setting.data) / name
        base, own = race(on_table_1(), ours("associations", path), enough=4)
        ratio, found = own.seconds / base.seconds, own.output.count("\n")
        shares += [ratio / _MOST[name]] if name in _MOST else []
        cells = (seconds(base), seconds(own), f"{ratio:.1f}×", _MOST.get(name, ""))
        line(path.name.partition(".")[0], found, *cells, round(own.megabytes))
    verdict("The worst, as a share of its target", max(shares), most=1)


def associations_beside_rules(setting: Setting) -> None:
    """The first ten on groceries, beside the ten rules of the greatest leverage."""
    data, lines = setting.data / "groceries.csv", ("--format", "jsonl")
    by_leverage = ("-s", 10, "--min-confidence", 0, "--sort-by", "leverage", "--top", 10)
    runs = race(ours("associations", data, *lines), ours("rules", data, *by_leverage, *lines))
    table("list", "s", "different items", "different pairs", "with whole milk", "median lift")
    for name, measured in zip(("associations", "rules by leverage"), runs, strict=True):
        found = [json.loads(text) for text in measured.output.splitlines()]
        sets = [sorted(x.get("items") or x["antecedent"] + x["consequent"]) for x in found]
        pairs = {pair for items in sets for pair in combinations(items, 2)}
        milk, lift = sum("whole milk" in x for x in sets), np.median([x["lift"] for x in found])
        items = {item for each in sets for item in each}
        line(name, seconds(measured), len(items), len(pairs), milk, f"{lift:.1f}")


def associations_in_noise(setting: Setting) -> None:
    """How many shuffled copies give any finding. Baskets keep all row and item totals."""
    import pandas as pd

    import fim2opb

    rng, found = np.random.default_rng(0), []
    titanic, telco = (
        pd.read_csv(setting.data / f"tables/{x}.csv.gz") for x in ("titanic", "telco")
    )
    table("data", "copies", "with a finding", "the best score", "s a copy")
    for name, copies, count in (
        ("titanic", shuffled_columns(titanic, rng), _COPIES),
        ("telco", shuffled_columns(telco.drop(columns="customerID"), rng), _COPIES),
        ("groceries", shuffled_baskets(baskets(str(setting.data / "groceries.csv")), rng), _COPIES),
        ("retail", shuffled_baskets(baskets(str(setting.data / "retail.dat")), rng), 10),
    ):
        scores, spent = [], 0.0
        for copy in islice(copies, count):
            with warnings.catch_warnings(action="ignore"):
                listed = fim2opb.associations(copy, top=1)
                best = next(iter(listed), None)
                spent += listed.stats["seconds"]
            scores.append((best or listed.best_candidate).score)  # type: ignore[union-attr]
        significant = sum(score >= np.log(20) for score in scores)
        found.append(significant / count)
        line(name, count, significant, f"{max(scores):.1f}", f"{spent / count:.2f}")
    verdict("The greatest share of copies with a finding", max(found), most=0.05)


def planted_bundles(setting: Setting) -> None:
    """In how few of retail's baskets a bundle must be put, for 9 of 10 to be significant."""
    import fim2opb

    rows, rng = baskets(str(setting.data / "retail.dat")), np.random.default_rng(0)
    supports = fim2opb.info(rows).supports
    table("each item is also in", "2 items", "3 items", "4 items")
    for low, high in ((8, 12), (80, 120), (600, 1400)):
        pool = [str(item) for item, support in supports.items() if low <= support <= high]

        def is_found(size: int, times: int, pool: list[str] = pool) -> bool:
            bundle, planted = rng.choice(pool, size, replace=False).tolist(), list(rows)
            for row in rng.choice(len(rows), times, replace=False).tolist():
                planted[row] = [*planted[row], *bundle]
            return fim2opb.associations(planted, include=bundle, max_size=size).count() > 0

        def least_times(size: int) -> int:
            for times in (2, 3, 4, 5, 6, 8, 10, 15, 20, 30, 40, 50, 70, 100, 150):
                misses = (None for _ in range(10) if not is_found(size, times))
                if len(list(islice(misses, 2))) < 2:
                    return times
            raise AssertionError("no bundle was found")

        line(f"about {(low + high) // 2:,}", *map(least_times, (2, 3, 4)))


def recommending(setting: Setting) -> None:
    """Mining 100,000 rules and using them on 100,000 baskets, as a ratio to a run on Table 1."""
    table("data", "recommendations", "Table 1, s", "ours, s", "ratio", "ours, MB")
    ratios, output = [], setting.scratch / "recommended.csv"
    for name, support, confidence in (("groceries.csv", 7, 0.1), ("retail.dat", 20, 0.1)):
        data, many = setting.data / name, setting.scratch / name
        lines = data.read_text().splitlines(keepends=True)
        many.write_text("".join(lines[k % len(lines)] for k in range(100_000)))
        query = ("rules", data, "-s", support, "--min-confidence", confidence, "--top", 100_000)
        assert run(ours(*query, "--count")).output == "100000"
        command = ours(*query, "--recommend", many, "-o", output)
        base, own = race(on_table_1(), command, fresh=output, enough=6)
        ratios.append(own.seconds / base.seconds)
        count = output.read_bytes().count(b"\n") - 1
        cells = (seconds(base), seconds(own), f"{ratios[-1]:.1f}×", round(own.megabytes))
        line(data.stem, f"{count:,}", *cells)
    verdict("The worse", max(ratios), most=10)
