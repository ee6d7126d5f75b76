"""What a constraint, a set of patterns or sorting costs, beside our own run without it."""

from __future__ import annotations

from benchmarks.harness import Setting, agree, line, ours, race, seconds, table, verdict

_PARTITION = ("--target", "closed", "--where", "coverTrans and overlap == 0")


def weak_constraints(setting: Setting) -> None:
    """Constraints that prune little, counting and writing to a file."""
    prices, output = setting.scratch / "prices.csv", setting.scratch / "ours.txt"
    prices.write_text("item,price\n" + "".join(f"{n},{1 + n * 37 % 50}\n" for n in range(17_000)))
    retail = (setting.data / "retail.dat", "-s", 5, "--target", "all")
    priced = (*retail, "--item-data", prices, "--where")
    credit = (setting.data / "cp4im/german-credit.dat", "-s", 50, "--target")
    cases = [
        ("retail at 5, all, `--min-size 3`", retail, (*retail, "--min-size", 3), 1.5),
        ("the same, `sum(price) >= 60`", retail, (*priced, "sum(price) >= 60"), 1.5),
        ("the same, `avg(price) >= 30`", retail, (*priced, "avg(price) >= 30"), 1.5),
        (
            "german-credit at 50, closed, `--min-size 3`",
            (*credit, "closed"),
            (*credit, "closed", "--min-size", 3),
            1.3,
        ),
        (
            "german-credit at 50, `--max-size 5`: maximal-constrained beside all",
            (*credit, "all", "--max-size", 5),
            (*credit, "maximal-constrained", "--max-size", 5),
            2,
        ),
    ]
    table("work", "counting, s", "without, s", "ratio", "writing, s", "without, s", "ratio")
    verdicts = []
    for work, plain, constrained, most in cases:
        cells, ratios = [], []
        for ending in (("--count",), ("-o", output)):
            commands = (ours("enumerate", *query, *ending) for query in (constrained, plain))
            own, base = race(*commands, fresh=output, enough=4)
            ratios.append(own.seconds / base.seconds)
            cells += [seconds(own), seconds(base), f"{ratios[-1]:.2f}×"]
        line(work, *cells)
        verdicts.append((work, max(ratios), most))
    for work, worst, most in verdicts:
        verdict(work, worst, most=most)


def pattern_sets(setting: Setting) -> None:
    """K closed patterns that partition the rows, beside writing the closed itemsets."""
    output = setting.scratch / "ours.txt"
    table("data", "K", "sets", "s", "the closed itemsets, s", "ratio")
    ratios, longest = [], 0.0
    for name, count, k, sets in (
        ("tic-tac-toe", 10, 3, 9),
        ("mushroom", 82, 3, 46),
        ("lymph", 8, 3, 334),
        ("zoo-1", 1, 4, None),
        ("vote", 5, 3, None),
    ):
        data = (setting.data / f"cp4im/{name}.dat", "-s", count)
        own, base = race(
            ours("patterns", *data, "-k", k, *_PARTITION),
            ours("enumerate", *data, "--target", "closed", "-o", output),
            fresh=output,
        )
        found, times = len(own.output.splitlines()), own.seconds / base.seconds
        line(f"{name} at {count}", k, f"{found:,}", seconds(own), seconds(base), f"{times:.1f}×")
        if sets:
            agree(name, sets, found)
            ratios.append(times)
        longest = max(longest, own.seconds)
    verdict("The worst of the first three", max(ratios), most=5)
    verdict("The longest, in seconds", longest, most=60)


def sorting(setting: Setting) -> None:
    """The closed itemsets of german-credit at 100 to a file, with and without `--sort`."""
    data, output = setting.data / "cp4im/german-credit.dat", setting.scratch / "ours.txt"
    query = ("enumerate", data, "-s", 100, "--target", "closed", "-o", output)
    own, base = race(ours(*query, "--sort"), ours(*query), fresh=output, enough=6)
    table("sorted, s", "sorted, MB", "unsorted, s")
    line(seconds(own), round(own.megabytes), seconds(base))
    verdict("Time", own.seconds / base.seconds, most=2.5)
    verdict("Megabytes", own.megabytes, most=300)
