"""Runs fim2opb beside its peers, checks that the answers agree, and prints Markdown."""

import argparse
import compileall
import tempfile
from pathlib import Path

from benchmarks import (
    associations,
    contrast,
    hard,
    miners,
    overheads,
    reading,
    rules,
    runner,
    scale,
    solvers,
    streams,
    subgroups,
    utility,
)
from benchmarks.harness import Setting

SUITES = {
    suite.__name__: suite
    for suite in (
        hard.hard_rows, hard.many_baskets, hard.generators, hard.python_loop,
        overheads.weak_constraints, overheads.pattern_sets, overheads.sorting,
        miners.maximal, miners.closed_and_all, miners.sparse, miners.constraints, solvers.compiling,
        runner.beside_clasp, runner.own_share, runner.from_an_instance, runner.solvers_on_table_4,
        solvers.shortcuts, solvers.verifying,
        scale.threads, scale.transactions, scale.streaming, scale.table_4,
        reading.long_tables, reading.attribute_tables, rules.rules, contrast.contrast,
        contrast.many_thresholds, subgroups.subgroup_lists, subgroups.planted_lists,
        subgroups.unequal_spread,
        associations.association_lists, associations.associations_beside_rules,
        associations.recommending, associations.associations_in_noise, associations.planted_bundles,
        utility.high_utility, utility.top_utility,
        miners.frames, rules.rule_frames, rules.pair_rules,
        contrast.contrast_from_frames, subgroups.first_subgroup,
        streams.order_lines, streams.billion_lines, streams.beside_spark,
        scale.cluster_estimate,
    )
}  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"default: all of {', '.join(SUITES)}")
    parser.add_argument("--data", type=Path, required=True, help="the folder with expected.tsv")
    parser.add_argument("--gecode", type=Path, default=Path("build/cp_baseline"))
    parser.add_argument("--pysubgroup", type=Path, default=Path("build/pysubgroup/bin/python"))
    arguments = parser.parse_args()
    if not (arguments.data / "expected.tsv").exists():
        parser.error(
            f"{arguments.data} has no expected.tsv. Name the data's folder: make bench DATA=..."
        )
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"there is no suite {min(unknown)}. Choose from {', '.join(SUITES)}")
    compileall.compile_dir(Path(__file__).parent.parent / "fim2opb", quiet=1)  # as pip would
    for name in arguments.suites or SUITES:
        print(f"\n## {name}\n\n{SUITES[name].__doc__}", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            peers = (arguments.gecode.resolve(), arguments.pysubgroup.absolute())
            SUITES[name](Setting(arguments.data, Path(scratch), *peers))


if __name__ == "__main__":
    main()
