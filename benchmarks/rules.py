"""Association rules, beside pyfim, mlxtend and rusket."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.harness import (
    Setting,
    agree,
    count_lines,
    line,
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


def rules(setting: Setting) -> None:
    """Rules with one item on the right. We write CSV; pyfim's `arules` only builds its list."""
    output = setting.scratch / "rules.csv"
    table("data", "rules", "ours, s", "pyfim, s", "ratio", "pyfim, no gc, s", "ratio")
    plain, tuned = [], []
    for name, confidence in (("cp4im/vote.dat", 90), ("retail.dat", 50)):
        data = setting.data / name
        query = ("-s", 9, "--min-confidence", f"{confidence}%", "--max-consequent", 1)
        own, theirs, without_gc = race(
            ours("rules", data, *query, "-o", output),
            peer("pyfim_rules", data, 9, confidence, "gc"),
            peer("pyfim_rules", data, 9, confidence, "no gc"),
            fresh=output,
            enough=12,
        )
        found = count_lines(output) - 1
        agree(name, found, theirs.output, without_gc.output)
        cells = (seconds(theirs), ratio(theirs, own), seconds(without_gc), ratio(without_gc, own))
        line(f"{data.stem} at 9, {confidence}%", f"{found:,}", seconds(own), *cells)
        plain.append(theirs.seconds / own.seconds)
        tuned.append(without_gc.seconds / own.seconds)
    verdict("The lesser", min(plain), least=3)
    verdict("The lesser, with Python's garbage collector off for pyfim", min(tuned), least=3)

    vote = ("rules", setting.data / "cp4im/vote.dat", "-s", 9, "--min-confidence", 0.8)
    total = int(run(ours(*vote, "--count")).output)
    best = run(ours(*vote, "--top", 20, "--sort-by", "lift"))
    table("the 20 best by lift, of", "s", "MB")
    line(f"{total:,} rules (vote at 9, 80%)", seconds(best), round(best.megabytes))
    verdict("Megabytes", best.megabytes, most=300)


def rule_frames(setting: Setting) -> None:
    """From a one-hot DataFrame to a DataFrame of rules, within one process."""
    import rusket
    from mlxtend import frequent_patterns

    import fim2opb

    def with_ours(frame: Any, share: float, confidence: float) -> Any:
        return fim2opb.rules(frame, share, min_confidence=confidence).to_pandas()

    def in_two_steps(library: Any, frame: Any, share: float, confidence: float) -> Any:
        itemsets = library.fpgrowth(frame, share, use_colnames=True)
        return library.association_rules(
            itemsets, num_itemsets=len(frame), min_threshold=confidence
        )

    table("data", "rules", "ours, ms", "mlxtend, ms", "rusket, ms", "vs mlxtend", "vs rusket")
    ratios = []
    # No rule has just these confidences, which the peers would compare in floats.
    for name, share, confidence in (
        ("cp4im/vote.dat", 0.2, 0.90001),
        ("groceries.csv", 0.001, 0.50001),
    ):
        query = (one_hot(str(setting.data / name)), share, confidence)
        own, size = median_call(partial(with_ours, *query))
        theirs, their_size = median_call(partial(in_two_steps, frequent_patterns, *query))
        other, other_size = median_call(partial(in_two_steps, rusket, *query))
        agree(name, size, their_size, other_size)
        line(
            f"{Path(name).stem} at {share:.1%}, {confidence:.0%}",
            f"{size:,}",
            *(f"{1000 * each:.0f}" for each in (own, theirs, other)),
            f"{theirs / own:.1f}×",
            f"{other / own:.2f}×",
        )
        ratios.append(theirs / own)
    verdict("Against mlxtend, the lesser", min(ratios), least=10)


def pair_rules(setting: Setting) -> None:
    """All rules between two items of retail at 9, from a long frame to a frame, in one process."""
    import fastapriori
    import pandas

    import fim2opb

    rows = baskets(str(setting.data / "retail.dat"))
    lines = [(order, int(item)) for order, row in enumerate(rows) for item in row]
    numbered = pandas.DataFrame(lines, columns=["order", "item"])
    named = numbered.assign(item="item " + numbered["item"].astype(str))

    def with_ours(frame: Any) -> Any:
        columns: dict[str, Any] = {"transaction_col": "order", "item_col": "item"}
        return fim2opb.rules(frame, 9, min_confidence=0, max_size=2, **columns).to_pandas()

    def with_theirs(frame: Any) -> Any:
        return fastapriori.find_associations(frame, "order", "item", min_support=8.5 / len(rows))

    table("items", "rules", "ours, ms", "fastapriori, ms", "ratio")
    ratios = []
    for kind, frame in (("numbers", numbered), ("names", named)):
        own, size = median_call(partial(with_ours, frame))
        theirs, their_size = median_call(partial(with_theirs, frame))
        agree(kind, size, their_size)
        line(kind, f"{size:,}", f"{1000 * own:.0f}", f"{1000 * theirs:.0f}", f"{theirs / own:.2f}×")
        ratios.append(theirs / own)
    verdict("The lesser", min(ratios), least=1)
