"""What the runner costs beside the solver that it drives."""

from __future__ import annotations

import csv
import hashlib
import json
import shutil
import statistics
import tomllib
from pathlib import Path

from benchmarks.harness import (
    Setting,
    agree,
    line,
    on_table_1,
    ours,
    race,
    run,
    seconds,
    table,
    verdict,
)

_DENSE = (
    ("zoo-1", "0.1"), ("tic-tac-toe", "0.05"), ("vote", "0.2"), ("vote", "0.02"),
    ("primary-tumor", "0.1"), ("soybean", "0.1"), ("lymph", "0.1"), ("hepatitis", "0.4"),
)  # fmt: skip
_REFED_RUNS = ("retail.dat 89 maximal", "retail.dat 40 maximal", "cp4im/vote.dat 9 maximal",
               "cp4im/vote.dat 87 closed")  # fmt: skip
_LISTING_RUNS = ("retail.dat 89 maximal", "retail.dat 15 maximal", "cp4im/hepatitis.dat 28 maximal",
                 "cp4im/hepatitis.dat 40 closed")  # fmt: skip
_LEAST_CELLS = {"clasp": 45, "minisatp": 39, "roundingsat": 39, "sat4j": 39}


def _solvers() -> list[str]:
    return [name for name in _LEAST_CELLS if name != "roundingsat" or shutil.which(name)]


def beside_clasp(setting: Setting) -> None:
    """`--solver clasp -j 1` beside clasp alone on our file, where it prints no model."""
    instance, ratios = setting.scratch / "instance.opb", []
    table("data", "target", "itemsets", "ours, s", "clasp alone, s", "Table 1, s", "ours over both")
    for name, fraction in _DENSE:
        for target in ("maximal", "closed"):
            row = setting.row(name, fraction)
            query = (setting.data / row.file, "-s", row.threshold, "--target", target)
            run(ours("compile", *query, "--reduce", "-o", instance))
            own, alone, tiny = race(
                ours("enumerate", *query, "--solver", "clasp", "-j", 1, "--count"),
                ["clasp", "--models=0", "--quiet=2", instance],
                on_table_1(),
                codes=(0, 30),
                enough=1,
            )
            agree(row, own.output, alone.output.split("Models")[1].split()[1])
            ratios.append(own.seconds / (alone.seconds + tiny.seconds))
            times = map(seconds, (own, alone, tiny))
            line(row, target, f"{int(own.output):,}", *times, f"{ratios[-1]:.2f}×")
    verdict("Geometric mean", statistics.geometric_mean(ratios), most=1.5)


def own_share(setting: Setting) -> None:
    """Our part of a run on one thread, as `--stats` gives it, reading the data included."""
    stats, worst = setting.scratch / "stats.json", dict.fromkeys(_solvers(), 0.0)
    table("solver", "data", "target", "itemsets", "whole process, s", "solver, s", "our share")
    for solver in worst:
        for each in _LISTING_RUNS if solver in ("clasp", "sat4j") else _REFED_RUNS:
            file, threshold, target = each.split()
            query = ("enumerate", setting.data / file, "-s", threshold, "--target", target)
            own = run(ours(*query, "--count", "--solver", solver, "-j", 1, "--stats", stats))
            agree(each, own.output, run(ours(*query, "--count")).output)
            figures = json.loads(stats.read_text())
            share = figures["own_seconds"] / (figures["own_seconds"] + figures["solver_seconds"])
            worst[solver] = max(worst[solver], share * (figures["seconds"] > 2))
            data, solvers = f"{Path(file).stem} at {threshold}", f"{figures['solver_seconds']:.2f}"
            line(
                solver, data, target, f"{int(own.output):,}", seconds(own), solvers, f"{share:.0%}"
            )
    for solver, share in worst.items():
        verdict(f"Our greatest share of a run of over 2 s on {solver}", share, most=0.25)


def from_an_instance(setting: Setting) -> None:
    """`compile`, then `enumerate` on the instance with MiniSat+ and `--search ld`."""
    instance, output = setting.scratch / "inst.opb", setting.scratch / "ours.jsonl"
    table("data", "itemsets", "compile, s", "enumerate, s", "digest")
    for name, fraction in (*_DENSE[:3], *_DENSE[4:], ("mushroom", "0.1"), ("groceries", "0.01")):
        row = setting.row(name, fraction)
        made = run(ours("compile", setting.data / row.file, "-s", row.threshold, "-o", instance))
        own = run(
            ours("enumerate", instance, "--solver", "minisatp", "--search", "ld", "-o", output)
        )
        found = map(json.loads, output.read_text().splitlines())
        lines = sorted("\t".join([*sorted(each["items"]), str(each["support"])]) for each in found)
        agree(row, row.digest, hashlib.sha256("\n".join(lines).encode()).hexdigest()[:16])
        line(row, f"{len(lines):,}", seconds(made), seconds(own), "right")


def solvers_on_table_4(setting: Setting) -> None:
    """The data sets of the paper's Table 4 that `bench` finishes in 10 s, two cells at a time."""
    grid = tomllib.loads(Path(__file__).with_name("paper.toml").read_text())["grid"][0]
    data, shares = [setting.data / "cp4im" / name for name in grid["data"]], grid["min_support"]
    axes = ("-s", ",".join(shares), "--solver", ",".join(_solvers()))
    limits = ("--timeout", 10, "--parallel", 2)
    run(ours("bench", *data, *axes, *limits, "-o", setting.scratch), limit=3600)
    with open(setting.scratch / "results.csv") as file:
        finished = [cell for cell in csv.DictReader(file) if cell["status"] == "ok"]
    right = {(Path(row.file).name, str(row.threshold)): row.itemsets
             for row in setting.expected() if row.target == "maximal"}  # fmt: skip
    for cell in finished:
        agree(
            cell, cell["itemsets"], right.get((cell["data"], cell["min_count"]), cell["itemsets"])
        )
    table("solver", *shares, "of 70")
    counts: dict[str, int] = {}
    for solver in _solvers():
        own = [cell["min_support"] for cell in finished if cell["solver"] == solver]
        line(solver, *map(own.count, shares), counts.setdefault(solver, len(own)))
    for solver, count in counts.items():
        verdict(f"Cells that {solver} finishes", count, least=_LEAST_CELLS[solver])
