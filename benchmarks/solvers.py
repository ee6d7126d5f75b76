"""Compiling, and driving real solvers."""

from __future__ import annotations

import shutil
import sys

from benchmarks.harness import (
    Setting,
    agree,
    line,
    on_table_1,
    ours,
    race,
    ratio,
    run,
    seconds,
    table,
    verdict,
)

_SLOW_SIDE_LIMIT = 20
_VERIFIED = (
    ("zoo-1", "0.1"), ("vote", "0.2"), ("hepatitis", "0.4"),
    ("mushroom", "0.2"), ("groceries", "0.01")
)  # fmt: skip
_EMPTY_COMMAND = "import numpy, typer; typer.run(lambda: None)"


def compiling(setting: Setting) -> None:
    """`compile` beside clasp reading the result, and a tiny run beside an empty command."""
    instance = setting.scratch / "mushroom.opb"
    own, clasp = race(
        ours("compile", setting.data / "cp4im/mushroom.dat", "-o", instance),
        ["clasp", instance],
        codes=(0, 10, 30),
    )
    tiny, empty = race(on_table_1(), [sys.executable, "-c", _EMPTY_COMMAND])
    table("work", "ours, s", "peer", "peer, s")
    line("compile mushroom", seconds(own), "clasp finds a model", seconds(clasp))
    line("mine Table 1", seconds(tiny), "NumPy and an empty Typer command", seconds(empty))
    verdict("Compiling, over clasp's time", own.seconds / clasp.seconds, most=3)
    verdict("Compiling, megabytes", own.megabytes, most=200)
    verdict("Start-up", tiny.seconds / empty.seconds, most=1.2)


def verifying(setting: Setting) -> None:
    """`verify` on maximal itemsets: without a certificate, and with one."""
    listed, certificate = setting.scratch / "list.txt", ("--certificate", setting.scratch / "proof")
    provers = [name for name in ("cadical", "roundingsat") if shutil.which(name)]
    table("data", "itemsets", "no certificate, s", *(f"{name}, s" for name in provers))
    for name, fraction in _VERIFIED:
        row = setting.row(name, fraction)
        run(ours("enumerate", setting.data / row.file, "-s", row.threshold, "-o", listed))
        query = ("verify", setting.data / row.file, listed, "-s", row.threshold)
        own = race(ours(*query), *(ours(*query, *certificate, "--solver", s) for s in provers))
        line(row, f"{row.itemsets:,}", *map(seconds, own))


def shortcuts(setting: Setting) -> None:
    """Our way to drive a solver, beside the plain way."""
    cases = [
        (setting.row("tic-tac-toe", "0.1"), "minisatp", "--faithful", 5),
        (setting.row("vote", "0.4"), "minisatp", "--faithful", 5),
        (setting.row("zoo-1", "0.1"), "sat4j", "--removal=rewrite", 10),
    ]
    table("data", "solver", "default, s", "the plain way", "s", "ratio")
    verdicts = []
    for row, solver, plain, target in cases:
        query = (
            "enumerate",
            setting.data / row.file,
            "-s",
            row.threshold,
            "--solver",
            solver,
            "--count",
        )
        own, slow = race(ours(*query), ours(*query, plain), limit=_SLOW_SIDE_LIMIT)
        agree(row, row.itemsets, own.output, *([slow.output] if slow.finished else []))
        line(row, solver, seconds(own), f"`{plain}`", seconds(slow), ratio(slow, own))
        verdicts.append((f"{solver} on {row}", slow.seconds / own.seconds, target))
    for each in verdicts:
        verdict(*each)
