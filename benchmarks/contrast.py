"""The best patterns for a class: beside an empty run, and beside pysubgroup."""

from __future__ import annotations

import csv
import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.harness import (
    Setting,
    agree,
    line,
    median_call,
    ours,
    race,
    run,
    seconds,
    table,
    verdict,
)

TABLE_1 = Path(__file__).parent.parent / "examples" / "table1.txt"
_PEER = Path(__file__).with_name("pysubgroup_peer.py")
_MEASURES = ("wracc", "chi2", "info-gain")
PEER_SEARCHES = ("Apriori", "Apriori with Numba", "DFS", "BestFirstSearch")
_PEER_SECONDS = 20


def contrast(setting: Setting) -> None:
    """The ten best patterns of any length, as a ratio to a run on the paper's Table 1."""
    with open(setting.data / "expected-contrast.tsv") as file:
        rows = csv.DictReader(file, delimiter="\t")
        best = {(row["file"], row["measure"]): float(row["best_score"]) for row in rows}
    table("data", "Table 1, s", *_MEASURES)
    ratios = []
    for name in dict.fromkeys(name for name, _ in best):
        query = ("contrast", setting.data / name, "--class-col", 1, "--format", "jsonl")
        base, *own = race(
            ours("enumerate", TABLE_1, "-s", 3), *(ours(*query, "--measure", m) for m in _MEASURES)
        )
        for measure, measured in zip(_MEASURES, own, strict=True):
            score = json.loads(measured.output.splitlines()[0])["score"]
            agree((name, measure), f"{score:.7g}", f"{best[name, measure]:.7g}")
        times = [measured.seconds / base.seconds for measured in own]
        line(Path(name).name.split(".")[0], seconds(base), *(f"{each:.2f}×" for each in times))
        ratios += times
    verdict("The worst", max(ratios), most=2)


def many_thresholds(setting: Setting) -> None:
    """`contrast` on caravan's thousand thresholds, as a ratio to a run on Table 1."""
    query = ("contrast", setting.data / "tables/caravan.csv.gz", "--class-col", "Purchase")
    sized = (ours(*query, "--binning", "thresholds", "--max-size", size) for size in (3, 4))
    base, three, four = race(ours("enumerate", TABLE_1, "-s", 3), *sized, enough=10)
    table("Table 1, s", "--max-size 3", "--max-size 4")
    line(seconds(base), *(f"{each.seconds / base.seconds:.1f}×" for each in (three, four)))
    verdict("With four items", four.seconds / base.seconds, most=100)


def pysubgroup_runs(
    setting: Setting, items: Any, outcomes: Any, searches: Sequence[str], *task: object
) -> list[dict[str, Any]]:
    """What pysubgroup_peer.py prints for each search. `task` is its measure, depth and results."""
    import numpy as np

    np.savez(path := setting.scratch / "task.npz", items=items, outcomes=outcomes)
    command: list[object] = [setting.pysubgroup, "-Wignore", _PEER, path]
    runs = (run([*command, search, *task, _PEER_SECONDS]) for search in searches)
    return [json.loads(each.output.splitlines()[-1]) for each in runs]


def shown_seconds(theirs: dict[str, Any]) -> str:
    return f"{'>' * (theirs['score'] is None)}{theirs['seconds']:.2f}"


def contrast_from_frames(setting: Setting) -> None:
    """The ten best by wracc with at most four items, from a DataFrame, within the process."""
    import pandas

    import fim2opb

    def with_ours(frame: pandas.DataFrame) -> list[Any]:
        return list(fim2opb.contrast(frame, class_col="c0", max_size=4))

    table("data", "ours, ms", *(f"{name}, s" for name in PEER_SEARCHES), "vs the fastest")
    ratios = []
    for name in ("german-credit", "kr-vs-kp"):
        path = setting.data / f"labelled/{name}.txt.gz"
        frame = pandas.read_csv(path, sep=" ", header=None).astype(bool).add_prefix("c")
        own, _ = median_call(partial(with_ours, frame))
        cells = frame.to_numpy()
        theirs = pysubgroup_runs(setting, cells[:, 1:], cells[:, 0], PEER_SEARCHES, "wracc", 4, 10)
        scores = [with_ours(frame)[0].score, *filter(None, (each["score"] for each in theirs))]
        agree(name, *(f"{score:.9f}" for score in scores))
        ratios.append(min(each["seconds"] for each in theirs) / own)
        line(name, f"{1000 * own:.0f}", *map(shown_seconds, theirs), f"{ratios[-1]:.0f}×")
    verdict("The lesser", min(ratios), least=20)
