"""Order lines by the hundred million, beside polars, DuckDB and Spark."""

from __future__ import annotations

import json
import random
import shutil
import sys
from pathlib import Path

from benchmarks.harness import (
    Command,
    Measured,
    Setting,
    agree,
    line,
    ours,
    peer,
    race,
    ratio,
    run,
    seconds,
    table,
    verdict,
)

_MOST_BYTES_A_LINE = {"0.01%": 12, "1%": 5}
_CHECKED_ITEMSETS = 30


def _lines(setting: Setting, count: int, order: str = "sorted") -> Path:
    folder = setting.scratch / "lines"
    shutil.rmtree(folder, ignore_errors=True)
    run([sys.executable, Path(__file__).with_name("order_lines.py"), folder, count, order])
    return folder


def _mine(folder: Path, support: str, *more: object) -> Command:
    return ours("enumerate", folder, "-s", support, "--target", "all", *more)


def _bytes_a_line(own: Measured, count: int) -> float:
    return own.megabytes * 2**20 / count


def order_lines(setting: Setting) -> None:
    """All itemsets of 100 million lines are counted. polars only groups the lines by order."""
    table("lines", "support", "itemsets", "ours, s", "ours, MB", "bytes a line", "polars, s", "MB")
    count, verdicts = 10**8, list[tuple[str, float, float]]()
    for order, allowance in (("sorted", 1), ("shuffled", 2)):
        folder = _lines(setting, count, order)
        commands = [_mine(folder, support, "--count") for support in _MOST_BYTES_A_LINE]
        *runs, theirs = race(*commands, peer("polars_group", folder), enough=16)
        for (support, most), own in zip(_MOST_BYTES_A_LINE.items(), runs, strict=True):
            used = _bytes_a_line(own, count)
            own_cells = (f"{int(own.output):,}", seconds(own), round(own.megabytes), f"{used:.1f}")
            line(order, support, *own_cells, seconds(theirs), round(theirs.megabytes))
            verdicts.append((f"Bytes a line, {order}, at {support}", used, most * allowance))
        if order == "sorted":
            verdicts.append(("Our time at 1% over polars'", runs[-1].seconds / theirs.seconds, 0.6))
    for what, value, goal in verdicts:
        verdict(what, value, most=goal)


def billion_lines(setting: Setting) -> None:
    """One run that writes all itemsets at 0.1%. DuckDB counts a sample of them again."""
    count, output, sample = 10**9, setting.scratch / "ours.jsonl", setting.scratch / "sample.json"
    folder = _lines(setting, count)
    own = run(_mine(folder, "0.1%", "-o", output))
    found = [*map(json.loads, output.read_text().splitlines())]
    drawn = random.Random(1).sample(found, _CHECKED_ITEMSETS)
    sample.write_text(json.dumps([each["items"] for each in drawn]))
    theirs = run(peer("duckdb_supports", folder, sample))
    agree("the sample", [each["support"] for each in drawn], theirs.output)
    table("itemsets", "ours, s", "ours, MB", "bytes a line", "checked", "DuckDB, s")
    cells = (seconds(own), round(own.megabytes), f"{_bytes_a_line(own, count):.1f}")
    line(f"{len(found):,}", *cells, len(drawn), seconds(theirs))


def beside_spark(setting: Setting) -> None:
    """All itemsets of ten million lines at 0.01%. Both write them, and the lists are compared."""
    folder, count = _lines(setting, 10**7), 125
    outputs = [setting.scratch / name for name in ("ours.jsonl", "spark")]
    own = run(_mine(folder, str(count), "-o", outputs[0]))
    theirs = run(peer("spark_fpgrowth", folder, count, outputs[1]))
    lists = [
        sorted(
            (sorted(map(int, each["items"])), each["support"])
            for path in paths
            for each in map(json.loads, path.read_text().splitlines())
        )
        for paths in (outputs[:1], outputs[1].glob("*.json"))
    ]
    agree("Spark's list", True, lists[0] == lists[1])
    table("itemsets", "ours, s", "Spark, s", "ratio")
    line(f"{len(lists[0]):,}", seconds(own), seconds(theirs), ratio(theirs, own))
