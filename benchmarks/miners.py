"""Beside dedicated miners: pyfim, the Gecode model, mlxtend and rusket."""

from __future__ import annotations

from pathlib import Path

from benchmarks.harness import (
    Expected,
    Measured,
    Setting,
    agree,
    count_lines,
    line,
    mean_ratio,
    median_call,
    ours,
    peer,
    race,
    ratio,
    run,
    seconds,
    table,
    verdict,
)
from benchmarks.peers import baskets, one_hot

_GECODE_LIMIT = 40
_SHORT_CASES = [
    ("zoo-1", "0.1"),
    ("mushroom", "0.1"),
    ("hepatitis", "0.1"),
    ("australian-credit", "0.2"),
]
_DENSE_CASES = [
    ("german-credit", 100, "closed"),
    ("hepatitis", 14, "closed"),
    ("german-credit", 30, "all"),
    ("kr-vs-kp", 640, "all"),
]


def _beside_pyfim(setting: Setting, row: Expected) -> list[Measured]:
    """We write every itemset to a file; pyfim only counts."""
    path, output = setting.data / row.file, setting.scratch / "ours.txt"
    results = race(
        ours("enumerate", path, "-s", row.threshold, "-o", output),
        *(
            peer("pyfim", algorithm, path, row.threshold, "maximal")
            for algorithm in ("fpgrowth", "eclat")
        ),
        limit=60,
        fresh=output,
    )
    agree(
        row,
        row.itemsets,
        count_lines(output),
        *(each.output for each in results[1:] if each.finished),
    )
    return results


def _itemset_sum(path: Path) -> int:
    with open(path, "rb") as file:
        return sum(hash(frozenset(each.split())) for each in file)


def maximal(setting: Setting) -> None:
    """Maximal itemsets, in short runs where start-up is most of our time."""
    table(
        "data",
        "itemsets",
        "ours, s",
        "fpgrowth, s",
        "eclat, s",
        "Gecode, s",
        "vs faster pyfim",
        "vs Gecode",
    )
    for name, fraction in _SHORT_CASES:
        row = setting.row(name, fraction)
        path = setting.data / row.file
        own, fpgrowth, eclat = _beside_pyfim(setting, row)
        gecode = run(
            [setting.gecode, path, row.threshold, "maximal"],
            _GECODE_LIMIT,
            setting.scratch / "gecode.txt",
        )
        if gecode.finished:
            agree(
                row, *(_itemset_sum(setting.scratch / name) for name in ("ours.txt", "gecode.txt"))
            )
        faster = min(fpgrowth, eclat)
        line(
            row,
            f"{row.itemsets:,}",
            *map(seconds, (own, fpgrowth, eclat, gecode)),
            ratio(faster, own),
            ratio(gecode, own),
        )


def closed_and_all(setting: Setting) -> None:
    """Closed and all itemsets on dense data. Both only count."""
    table("data", "target", "itemsets", "ours, s", "fpgrowth, s", "eclat, s", "vs faster pyfim")
    pairs: dict[str, list[tuple[Measured, Measured]]] = {"closed": [], "all": []}
    for name, count, target in _DENSE_CASES:
        path = setting.data / "cp4im" / f"{name}.dat"
        own, *theirs = race(
            ours("enumerate", path, "-s", count, "--target", target, "--count"),
            *(peer("pyfim", algorithm, path, count, target) for algorithm in ("fpgrowth", "eclat")),
            limit=40,
        )
        agree(name, own.output, *(each.output for each in theirs if each.finished))
        line(
            f"{name} at {count}",
            target,
            f"{int(own.output):,}",
            *map(seconds, (own, *theirs)),
            ratio(min(theirs), own),
        )
        pairs[target] += [(min(theirs), own)] if min(theirs).seconds >= 1 else []
    for target, counted in pairs.items():
        if counted:
            verdict(
                f"{target}, where pyfim needs a second, geometric mean",
                mean_ratio(counted),
                least=2,
            )


def sparse(setting: Setting) -> None:
    """Maximal itemsets of retail."""
    table("data", "ours, s", "ours, MB", "fpgrowth, s", "eclat, s", "vs faster pyfim")
    results = {}
    for row in (setting.row("retail", "0.001"), setting.row("retail", "0.0001")):
        own, *theirs = _beside_pyfim(setting, row)
        line(
            row, seconds(own), round(own.megabytes), *map(seconds, theirs), ratio(min(theirs), own)
        )
        results[row] = (min(theirs), own)
    for row, pair in results.items():
        verdict(str(row), mean_ratio([pair]), least=1.5)
    verdict("Megabytes", max(own.megabytes for _, own in results.values()), most=300)


def constraints(setting: Setting) -> None:
    """Constraints in the model, beside pyfim at its best, and a filter for the rest."""
    path, output, prices = (
        setting.data / "cp4im/german-credit.dat",
        setting.scratch / "ours.txt",
        setting.scratch / "prices.csv",
    )
    prices.write_text(
        "item,price\n" + "".join(f"{item},{10 + item * 37 % 90}\n" for item in range(200))
    )
    queries: dict[str, list[object]] = {
        "size": ["--max-size", 3],
        "cost": ["--where", "sum(price) <= 150", "--item-data", prices],
        "Boolean": ["--where", "(0 or 5) and 13 and not 20 and not 22"],
    }
    table("german-credit at 15%", "itemsets", "ours, s", "pyfim, s", "ratio")
    for kind, query in queries.items():
        own, theirs = race(
            ours("enumerate", path, "-s", 150, "--target", "all", "-o", output, *query),
            peer("pyfim_filtered", path, 150, kind, prices),
        )
        agree(kind, count_lines(output), theirs.output)
        line(kind, f"{count_lines(output):,}", seconds(own), seconds(theirs), ratio(theirs, own))

    lymph = ("enumerate", setting.data / "cp4im/lymph.dat", "-s", "5%", "--target", "all")
    table(
        f"lymph at 5%: {int(run(ours(*lymph, '--count')).output):,} itemsets",
        "itemsets written",
        "s",
    )
    three_items = baskets(str(setting.data / "cp4im/lymph.dat"))[0][::9]
    for flags in ("--max-size 3", " ".join(f"--include {item}" for item in three_items)):
        (own,) = race(ours(*lymph, *flags.split(), "-o", output), fresh=output)
        line(f"`{flags}`", f"{count_lines(output):,}", seconds(own))


def frames(setting: Setting) -> None:
    """From a one-hot DataFrame to a DataFrame, within one process."""
    from functools import partial

    import pandas as pd
    import rusket
    from mlxtend.frequent_patterns import fpgrowth, fpmax

    import fim2opb

    def mine(
        frame: pd.DataFrame, share: float, target: str, frozensets: bool = True
    ) -> pd.DataFrame:
        return fim2opb.mine(frame, share, target=target).to_pandas(frozensets)

    table(
        "data",
        "target",
        "itemsets",
        "ours, ms",
        "mlxtend, ms",
        "rusket, ms",
        "vs mlxtend",
        "vs rusket",
        "with lists, ms",
        "vs rusket",
    )
    ratios, with_lists = [], []
    for name, share in (("cp4im/vote.dat", 0.05), ("groceries.csv", 0.001)):
        frame = one_hot(str(setting.data / name))
        for target, function in (("maximal", fpmax), ("all", fpgrowth)):
            own, size = median_call(partial(mine, frame, share, target))
            theirs, their_size = median_call(partial(function, frame, share, use_colnames=True))
            agree(name, size, their_size)
            other = ["–"] * 4  # rusket has no maximal itemsets
            if target == "all":
                time_taken, other_size = median_call(
                    partial(rusket.fpgrowth, frame, share, use_colnames=True)
                )
                agree(name, size, other_size)
                lists, _ = median_call(partial(mine, frame, share, target, frozensets=False))
                with_lists.append(time_taken / lists)
                other = [f"{1000 * time_taken:.0f}", f"{time_taken / own:.2f}×"]
                other += [f"{1000 * lists:.0f}", f"{with_lists[-1]:.2f}×"]
            line(
                f"{Path(name).stem} at {share:.1%}",
                target,
                f"{size:,}",
                f"{1000 * own:.0f}",
                f"{1000 * theirs:.0f}",
                other[0],
                f"{theirs / own:.1f}×",
                *other[1:],
            )
            ratios.append(theirs / own)
    verdict("Against mlxtend, the least of the four", min(ratios), least=20)
    verdict("Against rusket, with lists as it has, the lesser", min(with_lists), least=1)
