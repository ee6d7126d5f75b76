"""Long runs, beside the faster of LCM and pyfim."""

from __future__ import annotations

import csv
from pathlib import Path

from benchmarks.harness import (
    Measured,
    Setting,
    agree,
    line,
    mean_ratio,
    ours,
    peer,
    race,
    ratio,
    run,
    seconds,
    table,
    verdict,
)

_PEER_LIMIT = 30
_LEAST_PEER_SECONDS = 2
_MORE_ROWS = [
    ("cp4im/kr-vs-kp.dat", 640, "maximal", 472_104),
    ("cp4im/heart-cleveland.dat", 30, "maximal", 1_647_364),
    ("cp4im/german-credit.dat", 50, "maximal", 1_277_854),
]


def _counts(setting: Setting) -> list[tuple[str, int, str, int]]:
    with open(setting.data / "expected-counts.tsv") as file:
        return [
            (row["file"], int(row["min_count"]), row["target"], int(row["itemsets"]))
            for row in csv.DictReader(file, delimiter="\t")
        ]


def _peers(path: Path, count: int, target: str, itemsets: int) -> list[Measured]:
    """fpgrowth, eclat and LCM. One is stopped once it cannot be the fastest."""
    results, limit = [], float(_PEER_LIMIT)
    for algorithm in ("fpgrowth", "eclat"):
        results.append(run(peer("pyfim", algorithm, path, count, target), limit))
        if results[-1].finished:
            agree(path, itemsets, results[-1].output)
        limit = min(limit, 1.2 * results[-1].seconds)
    return [*results, run(peer("lcm", path, count, target), limit)]


def hard_rows(setting: Setting) -> None:
    """Maximal and closed itemsets. All only count."""
    table("data", "target", "itemsets", "ours, s", "fpgrowth, s", "eclat, s", "LCM, s", "ratio")
    pairs = []
    for name, count, target, itemsets in _counts(setting) + _MORE_ROWS:
        if target not in ("maximal", "closed"):
            continue
        path = setting.unpacked(name)
        (own,) = race(ours("enumerate", path, "-s", count, "--target", target, "--count"))
        agree(name, itemsets, own.output)
        theirs = _peers(path, count, target, itemsets)
        cells = map(seconds, (own, *theirs))
        line(f"{path.stem} at {count}", target, f"{itemsets:,}", *cells, ratio(min(theirs), own))
        if min(theirs).seconds >= _LEAST_PEER_SECONDS:
            pairs.append((min(theirs), own))
    verdict("Where the fastest peer needs 2 s, geometric mean", mean_ratio(pairs), least=12)
    verdict("The least of those", min(mean_ratio([pair]) for pair in pairs), least=3)


def tall_data(setting: Setting) -> None:
    """Closed itemsets of connect at 13,511, on one thread."""
    path = setting.unpacked("fimi/connect.dat.gz")
    own, pyfim, lcm = race(
        ours("enumerate", path, "-s", 13511, "--target", "closed", "--count", "--jobs", 1),
        peer("pyfim", "fpgrowth", path, 13511, "closed"),
        peer("lcm", path, 13511, "closed"),
        enough=6,
    )
    agree("connect", own.output, pyfim.output)
    table("ours, s", "fpgrowth, s", "LCM, s")
    line(*map(seconds, (own, pyfim, lcm)))
    verdict("Against the faster", mean_ratio([(min(pyfim, lcm), own)]), least=2)


def generators(setting: Setting) -> None:
    """Generators. Both only count."""
    table("data", "itemsets", "ours, s", "fpgrowth, s", "eclat, s", "ratio")
    ratios = []
    for name, count, target, itemsets in _counts(setting):
        path = setting.data / name
        if target != "generators" or path.stem not in ("hepatitis", "german-credit"):
            continue
        own, *theirs = race(
            ours("enumerate", path, "-s", count, "--target", target, "--count"),
            *(peer("pyfim", algorithm, path, count, target) for algorithm in ("fpgrowth", "eclat")),
            limit=_PEER_LIMIT,
        )
        agree(name, itemsets, own.output, *(each.output for each in theirs if each.finished))
        cells = map(seconds, (own, *theirs))
        line(f"{path.stem} at {count}", f"{itemsets:,}", *cells, ratio(min(theirs), own))
        ratios.append(mean_ratio([(min(theirs), own)]))
    verdict("The least", min(ratios), least=3)


def python_loop(setting: Setting) -> None:
    """A loop over the closed itemsets of german-credit at 100, beside pyfim building its list."""
    path = setting.data / "cp4im/german-credit.dat"
    own, theirs = race(peer("our_loop", path, 100), peer("pyfim_list", path, 100), enough=6)
    agree("german-credit", own.output, theirs.output)
    table("ours, s", "ours, MB", "pyfim, s", "pyfim, MB")
    line(seconds(own), round(own.megabytes), seconds(theirs), round(theirs.megabytes))
    verdict("Against pyfim", mean_ratio([(theirs, own)]), least=1)
