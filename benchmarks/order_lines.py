"""Generated order lines with Zipf products, in Parquet. Run it as: FOLDER LINES sorted|shuffled."""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import parquet

_PRODUCTS, _MEAN_SIZE = 40_000, 8
_LINES_IN_A_FILE = 10_000_000


def write_lines(folder: Path, lines: int, is_shuffled: bool) -> None:
    """Writes files of `order_id` and `product_id`. Shuffled, an order's lines are in any files."""
    rng, shares = np.random.default_rng(1), 1 / np.arange(1, _PRODUCTS + 1)
    # A table to draw from is many times as quick as a search for each line.
    urn = np.repeat(rng.permutation(_PRODUCTS) + 1, np.round(shares * 400_000).astype(int))
    folder.mkdir(parents=True, exist_ok=True)
    last = 1_000_000_000
    for first in range(0, lines, _LINES_IN_A_FILE):
        count = min(_LINES_IN_A_FILE, lines - first)
        if is_shuffled:
            orders = last + rng.integers(0, lines // _MEAN_SIZE, count)
        else:
            sizes = 1 + rng.poisson(_MEAN_SIZE - 1, count // _MEAN_SIZE + 10_000)
            orders = (last + np.arange(len(sizes))).repeat(sizes)[:count]
            last = orders[-1]  # which so goes on in the next file
        products = urn[rng.integers(0, len(urn), count)].astype(np.int32)
        table = pa.table({"order_id": orders, "product_id": products})
        parquet.write_table(
            table,
            folder / f"part-{first // _LINES_IN_A_FILE}.parquet",
            use_dictionary=["product_id"],
        )


if __name__ == "__main__":
    write_lines(Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3] == "shuffled")
