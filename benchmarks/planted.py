"""Tables of unrounded floats with three planted subgroups. Run it as: PATH ROWS COLUMNS OUTCOME."""

from __future__ import annotations

import sys

import numpy as np
import polars as pl


def planted_table(rows: int, columns: int, outcome: str) -> pl.DataFrame:
    """Makes normal columns x0, x1, ..., and an outcome y that is a "class" or a "number"."""
    rng = np.random.default_rng(0)
    x = rng.normal(size=(columns, rows))
    raised = (
        1.0 * ((x[0] > 0.5) & (x[3] <= 0) & (x[-1] > -0.5))
        + 0.8 * ((x[5] > 0.8) & (x[7] > 0))
        + 0.9 * ((x[2] <= -0.5) & (x[9] <= -0.25) & (x[-3] > 0))
    )
    is_class = outcome == "class"
    y = (
        (rng.random(rows) < 0.15 + 0.6 * raised) * 1
        if is_class
        else 1.5 * raised + rng.normal(size=rows)
    )
    return pl.DataFrame({**{f"x{k}": column for k, column in enumerate(x)}, "y": y})


if __name__ == "__main__":
    path, rows, columns, outcome = sys.argv[1:]
    planted_table(int(rows), int(columns), outcome).write_csv(path)
