"""The commands `generate` and `bench`."""

from __future__ import annotations

import shlex
import sys

from fim2opb.cli.command import Argument, Command
from fim2opb.cli.console import Console, tell
from fim2opb.cli.options import OutputOptions, QuietOption
from fim2opb.declarations import Kind, Option
from fim2opb.engine.options import SearchOptions
from fim2opb.errors import SolverError, UsageError
from fim2opb.experiments.generate import generate
from fim2opb.experiments.options import BenchOptions, Recipe
from fim2opb.formats.files import replacing
from fim2opb.quantities import plural


class GenerateFlags(Recipe, OutputOptions):
    """A recipe, and where its data goes."""


def _axis(name: str) -> Option:
    return SearchOptions.declared[name]._replace(
        kind=Kind.REPEATED,
        help="As for enumerate; commas join several values.",
        default=(),
        panel="Axes",
    )


def _of_each_cell(name: str, default: str = "") -> Option:
    option = SearchOptions.declared[name]
    return option._replace(help=option.help + default, panel="Each cell")


class GridFlags(QuietOption):
    """The options of a search, of which each axis takes several values."""

    min_support = _axis("min_support")
    solver = _axis("solver")
    search = _axis("search")
    encoding = _axis("encoding")
    blocking = _axis("blocking")
    target = _axis("target")
    faithful = _of_each_cell("faithful")
    timeout = _of_each_cell("timeout", " Default: 60.")
    memory_limit = _of_each_cell("memory_limit", " Default: 4G.")

    def grid(self) -> dict[str, object]:
        """Makes the grid that these flags ask for, as a TOML file would give it."""
        return {
            name: ",".join(value).split(",") if isinstance(value, tuple) else value
            for name, value in self.given().items()
            if name in SearchOptions.declared
        }


class BenchFlags(BenchOptions, GridFlags):
    """A grid, and how it is run."""


def generate_command(options: GenerateFlags) -> None:
    """Write a synthetic database with planted patterns."""
    lines = generate(options)
    with replacing(options.output) as stream:
        stream.writelines(lines)
    size = f"{plural(options.transactions, 'transaction')} over {plural(options.items, 'item')}"
    Console(options.quiet).say(f"Wrote {size}.")


def bench_command(data: list[str] | None, options: BenchFlags) -> None:
    """Run a grid of experiments, and write CSV and an HTML report. It resumes where it stopped."""
    from fim2opb.experiments.bench import Bench
    from fim2opb.experiments.grid import cells_from_flags, cells_from_toml

    if not data:
        raise UsageError(
            "Name data files or a TOML file, such as: fim2opb bench data.txt -s 10%,20%"
        )
    if len(data) == 1 and data[0].lower().endswith(".toml"):
        cells = cells_from_toml(data[0], options.grid(), options.data_dir, options.output)
    else:
        cells = cells_from_flags(data, options.grid(), options.data_dir, options.output)
    console, bench = (
        Console(options.quiet),
        Bench(cells, options.output, shlex.join(["fim2opb", *sys.argv[1:]])),
    )
    console.say(f"{plural(len(cells), 'cell')}; {bench.done:,} done before.")
    with console.progress(lambda: (bench.done, len(cells), f"{bench.done} of {len(cells)} cells")):
        for result in bench.run(options.parallel):
            console.say(f"[{bench.done}/{len(cells)}] {result.describe()}")
    console.say(f"Wrote {bench.csv_path} and {bench.report_path}.")
    for group in bench.disagreements():
        tell("DISAGREEMENT: these cells must list the same itemsets, and do not:")
        for result in group:
            tell(f"  {result.describe()} (digest {result.digest})")
    if bench.disagreements():
        raise SolverError(
            "Cells disagree on the itemsets. Run them with `enumerate --keep-files` to see which "
            "solver is wrong."
        )


COMMANDS = {
    "generate": Command(
        generate_command, (), GenerateFlags, "--items 50 --density 30% --seed 1 -o data.txt"
    ),
    "bench": Command(
        bench_command,
        (Argument("data", "Data files, or one TOML file.", is_optional=True, is_repeated=True),),
        BenchFlags,
        "data.txt -s 10%,20% --solver pysat,minisatp",
    ),
}
