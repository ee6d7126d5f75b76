"""Long runs, beside the faster of LCM and pyfim."""

from __future__ import annotations

import csv
from collections import defaultdict
from pathlib import Path

from benchmarks.harness import (
    Measured,
    Setting,
    agree,
    least_ratio,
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
    ("cp4im/kr-vs-kp.dat", 640, "all", 264_443_583),
]
_SPARSE = ("retail", "bms1", "bms2", "eisen")

_WEAKEST_ROWS = [
    ("retail.dat", 2, "closed"),
    ("retail.dat", 2, "maximal"),
    ("fimi/bms1.dat.gz", 3, "closed"),
    ("fimi/bms2.dat.gz", 2, "closed"),
    ("cp4im/kr-vs-kp.dat", 640, "all"),
]


def _counts(setting: Setting) -> list[tuple[str, int, str, int]]:
    with open(setting.data / "expected-counts.tsv") as file:
        return [
            (row["file"], int(row["min_count"]), row["target"], int(row["itemsets"]))
            for row in csv.DictReader(file, delimiter="\t")
        ]


def _peers(path: Path, count: int, target: str, itemsets: int) -> list[Measured]:
    """fpgrowth, eclat and LCM. One is stopped once it cannot be the fastest."""
    commands = {name: peer("pyfim", name, path, count, target) for name in ("fpgrowth", "eclat")}
    commands["lcm"] = peer("lcm", path, count, target)
    results, limit = {}, float(_PEER_LIMIT)
    # The likely winner first, so that the others can be stopped early.
    for name in ("eclat", "lcm", "fpgrowth") if path.stem in _SPARSE else commands:
        results[name] = run(commands[name], limit)
        if results[name].finished and name != "lcm":
            agree(path, itemsets, results[name].output)
        limit = min(limit, 1.1 * results[name].seconds)
    return [results[name] for name in commands]


def hard_rows(setting: Setting) -> None:
    """Maximal and closed itemsets, and one count of all. All only count."""
    table(
        "data", "target", "itemsets", "ours, s", "one thread, s", "fpgrowth, s", "eclat, s",
        "LCM, s", "ratio", "one thread",
    )  # fmt: skip
    groups: dict[str, list[tuple[Measured, Measured]]] = defaultdict(list)
    for name, count, target, itemsets in _counts(setting) + _MORE_ROWS:
        is_weakest = (name, count, target) in _WEAKEST_ROWS
        if target not in ("maximal", "closed") and not is_weakest:
            continue
        path = setting.unpacked(name)
        query = ("enumerate", path, "-s", count, "--target", target, "--count")
        own, alone = race(ours(*query), ours(*query, "--jobs", 1), enough=2.5)
        agree(name, itemsets, own.output, alone.output)
        theirs = _peers(path, count, target, itemsets)
        cells = (
            *map(seconds, (own, alone, *theirs)),
            *(ratio(min(theirs), x) for x in (own, alone)),
        )
        line(f"{path.stem} at {count}", target, f"{itemsets:,}", *cells)
        if is_weakest:
            groups["weakest"].append((min(theirs), own))
            groups["one thread"].append((min(theirs), alone))
        if min(theirs).seconds >= _LEAST_PEER_SECONDS and target != "all":
            groups["sparse" if path.stem in _SPARSE else "dense"].append((min(theirs), own))
    hard = mean_ratio(groups["sparse"] + groups["dense"])
    verdict("Closed and maximal, where the fastest peer needs 2 s, geometric mean", hard, least=12)
    verdict("Those of dense data", mean_ratio(groups["dense"]), least=3)
    verdict("Those of sparse data", mean_ratio(groups["sparse"]), least=8)
    verdict("The least of those", least_ratio(groups["sparse"]), least=5)
    verdict("The five weakest rows, geometric mean", mean_ratio(groups["weakest"]), least=6)
    verdict("The least of those", least_ratio(groups["weakest"]), least=4)
    verdict("The least of those on one thread", least_ratio(groups["one thread"]), least=2.5)


def many_baskets(setting: Setting) -> None:
    """Closed itemsets of generated baskets, beside LCM and pyfim. All only count."""
    table("baskets", "itemsets", "ours, s", "LCM, s", "pyfim, s", "ratio", "ours, MB", "LCM, MB")
    zipf = []
    for kind, count in (("zipf", 100), ("zipf", 20), ("planted", 100), ("planted", 20)):
        path = setting.scratch / f"{kind}.dat"
        if not path.exists():
            run(peer(f"write_{kind}_baskets", path))
        own, lcm = race(
            ours("enumerate", path, "-s", count, "--target", "closed", "--count"),
            peer("lcm", path, count, "closed"),
            enough=4,
        )
        pyfim = min(
            run(peer("pyfim", name, path, count, "closed"), 1.1 * lcm.seconds)
            for name in ("fpgrowth", "eclat")
        )
        agree(kind, own.output, *[pyfim.output] * pyfim.finished)
        cells = (*map(seconds, (own, lcm, pyfim)), ratio(min(lcm, pyfim), own))
        memory = (round(each.megabytes) for each in (own, lcm))
        line(f"{kind} at {count}", f"{int(own.output):,}", *cells, *memory)
        zipf += [(min(lcm, pyfim), own)] * (kind == "zipf")
    verdict("Zipf, the lesser", least_ratio(zipf), least=9)


def generators(setting: Setting) -> None:
    """Generators. Both only count."""
    table("data", "itemsets", "ours, s", "fpgrowth, s", "eclat, s", "ratio")
    ratios = []
    for name, count, target, itemsets in _counts(setting):
        path = setting.data / name
        if target != "generators" or path.stem not in ("hepatitis", "german-credit", "retail"):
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
