"""The commands `generate` and `bench`."""

from __future__ import annotations

from typing import Any

from fim2opb.cli.console import Console, tell
from fim2opb.cli.flags import Flag, pick
from fim2opb.cli.parsing import Argument, Command
from fim2opb.data.generate import Recipe, generate
from fim2opb.errors import SolverError, UsageError
from fim2opb.formats.files import replacing
from fim2opb.quantities import plural

_RECIPE = {
    "items": (int, "How many items."),
    "transactions": (int, "How many transactions."),
    "density": (str, "The share of cells that hold an item."),
    "gamma": (float, "The share of a row that comes from planted patterns."),
    "patterns": (int, "How many patterns are planted."),
    "seed": (int, "The same seed gives the same file."),
}
_AXES = ("min_support", "solver", "search", "encoding", "blocking", "target")


def generate_command(output: str | None, quiet: bool, **options: Any) -> None:
    """Write a synthetic database with planted patterns."""
    recipe = Recipe(**options)
    lines = generate(recipe)
    with replacing(output or "-") as stream:
        stream.writelines(lines)
    Console(quiet).say(
        f"Wrote {plural(recipe.transactions, 'transaction')} over {plural(recipe.items, 'item')}."
    )


def bench_command(
    data: list[str], output: str, data_dir: str | None, parallel: int, quiet: bool, **options: Any
) -> None:
    """Run a grid of experiments, and write CSV and an HTML report. It resumes where it stopped."""
    from fim2opb.experiments.bench import Bench
    from fim2opb.experiments.grid import cells_from_flags, cells_from_toml

    grid = {
        name: ",".join(value).split(",") if name in _AXES else value
        for name, value in options.items()
        if value
    }
    if not data:
        raise UsageError(
            "Name data files or a TOML file, such as: fim2opb bench data.txt -s 10%,20%"
        )
    if parallel < 1:
        raise UsageError(f"--parallel must be a whole number from 1, not {parallel}.")
    if len(data) == 1 and data[0].lower().endswith(".toml"):
        cells = cells_from_toml(data[0], grid, data_dir, output)
    else:
        cells = cells_from_flags(data, grid, data_dir, output)
    console, bench = Console(quiet), Bench(cells, output)
    console.say(f"{plural(len(cells), 'cell')}; {bench.done:,} done before.")
    with console.progress(lambda: (bench.done, len(cells), f"{bench.done} of {len(cells)} cells")):
        for result in bench.run(parallel):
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


_DEFAULTS = Recipe._field_defaults
_GENERATE_FLAGS = {
    name: Flag(kind, f"{text} Default: {_DEFAULTS[name]}.", "N", default=_DEFAULTS[name])
    for name, (kind, text) in _RECIPE.items()
}
_BENCH_FLAGS = {
    "Axes (repeat a flag, or join its values with commas)": {
        name: Flag(list, "As for enumerate.", short="-s" if name == "min_support" else None)
        for name in _AXES
    },
    "Each cell": {
        "faithful": Flag(bool, "The paper's algorithm as printed."),
        "timeout": Flag(str, "Default: 60 s.", "TIME"),
        "memory_limit": Flag(str, "Default: 4G.", "SIZE"),
    },
    "The run": {
        "output": Flag(
            str,
            "For results.csv and report.html. Default: bench-results.",
            "DIR",
            "-o",
            "bench-results",
        ),
        "data_dir": Flag(str, "Where the data files are. Default: beside the TOML file.", "DIR"),
        "parallel": Flag(int, "Cells at once. More than 1 makes times noisier.", "N", default=1),
    },
}
COMMANDS = {
    "generate": Command(generate_command, (), {"Data": _GENERATE_FLAGS} | pick("output", "quiet")),
    "bench": Command(
        bench_command,
        (Argument("data", "Data files, or one TOML file of grids.", "*"),),
        _BENCH_FLAGS | pick("quiet"),
    ),
}
