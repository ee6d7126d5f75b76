"""Conceptual clustering: closed patterns that cover a table, with no row in two of them."""

from pathlib import Path

import fim2opb
from fim2opb.where import cover_transactions, overlap, size

clusterings = fim2opb.patterns(
    Path(__file__).with_name("animals.csv"),
    k=3,
    min_support=3,
    target="closed",
    where=cover_transactions() & (overlap() == 0) & (size >= 4),
    input_format="table",
    transactions=True,
)
for clusters in clusterings:
    for cluster in clusters:
        print(*cluster.transactions or (), "<-", *cluster.items)
