"""The options of `generate` and `bench`."""

from __future__ import annotations

from fim2opb.declarations import Options, fraction, text, whole_number
from fim2opb.quantities import Amount

# One thread a cell, so that solvers are compared and not machines.
CELL_DEFAULTS = {"min_support": "10%", "timeout": 60, "memory_limit": "4G", "jobs": 1}


class Recipe(Options):
    """What `generate` makes a database from."""

    items: int = whole_number("How many items. Default: 50.", 1, default=50)
    transactions: int = whole_number("How many transactions. Default: 1000.", 1, default=1000)
    density: Amount = text(
        "The share of cells that hold an item. Default: 30%.", "SHARE", default="30%"
    )
    gamma: float = fraction(
        "The share of a row that comes from planted patterns. Default: 0.5.", default=0.5
    )
    patterns: int = whole_number("How many patterns are planted. Default: 10.", 1, default=10)
    seed: int = whole_number("The same seed gives the same file. Default: 0.", 0, default=0)


class BenchOptions(Options):
    """The options that say where a grid's data and results are, and how many cells run at once."""

    output: str = text(
        "For results.csv and report.html. Default: bench-results.",
        "DIR",
        short="-o",
        default="bench-results",
    )
    data_dir: str | None = text("Where the data files are. Default: beside the TOML file.", "DIR")
    parallel: int = whole_number("Cells at once. More than 1 makes times noisier.", 1, default=1)
