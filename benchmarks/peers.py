"""What a user of another miner would run. Each function prints a count."""

from __future__ import annotations

import os
import sys
from collections import Counter
from functools import partial
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas


def baskets(path: str) -> list[list[str]]:
    with open(path) as file:
        if path.endswith(".csv"):
            return [[name.strip() for name in line.split(",")] for line in file]
        return [line.split() for line in file]


def one_hot(path: str) -> pandas.DataFrame:
    import pandas
    from mlxtend.preprocessing import TransactionEncoder

    rows = baskets(path)
    encoder = TransactionEncoder().fit(rows)
    return pandas.DataFrame(encoder.transform(rows), columns=encoder.columns_)


def pyfim_rules(path: str, count: str, percent: str, collector: str) -> None:
    """Mode "o" counts a rule's support as we do: both sides together."""
    import gc

    import fim

    if collector == "no gc":  # it would go through the growing list again and again
        gc.disable()
    found = fim.arules(
        baskets(path), supp=-int(count), conf=float(percent), zmin=2, mode="o", report="ac"
    )
    print(len(found))


def pyfim(algorithm: str, path: str, count: str, target: str) -> None:
    """Counts only: the pattern spectrum is pyfim's way not to build the itemsets."""
    import fim

    spectrum = getattr(fim, algorithm)(
        baskets(path), target=target[0], supp=-int(count), report="#"
    )
    print(round(sum(spectrum.values())))


def lcm(path: str, count: str, target: str) -> None:
    """Without an output file LCM does least, and prints no count."""
    from nysol.take import extcore

    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())  # it reports its progress
    extcore.lcm(type="F" if target == "all" else target[0].upper(), i=path, sup=int(count))


def pyfim_list(path: str, count: str) -> None:
    import gc

    import fim

    gc.disable()  # or it would go through the growing list again and again
    print(len(fim.fpgrowth(baskets(path), target="c", supp=-int(count), report="a")))


def our_loop(path: str, count: str) -> None:
    """No peer: the other side of `pyfim_list`."""
    import fim2opb

    print(sum(1 for itemset in fim2opb.mine(path, int(count), target="closed") if itemset.items))


def pyfim_filtered(path: str, count: str, kind: str, prices_path: str) -> None:
    """With all that pyfim and its user can do: its size limit, and data cut down beforehand."""
    import gc

    import fim

    gc.disable()
    with open(prices_path) as file:
        price = {name: int(value) for name, value in (line.split(",") for line in list(file)[1:])}
    rows = baskets(path)
    mine = partial(fim.fpgrowth, target="s", supp=-int(count), report="a")
    if kind == "size":
        print(len(mine(rows, zmax=3)))
    elif kind == "cost":
        supports = Counter(item for row in rows for item in row)
        cheapest = sorted(price[item] for item, n in supports.items() if n >= int(count))
        found = mine(rows, zmax=sum(total <= 150 for total in accumulate(cheapest)))
        print(sum(sum(map(price.__getitem__, items)) <= 150 for items, _ in found))
    else:
        rows = [
            [item for item in row if item not in ("13", "20", "22")] for row in rows if "13" in row
        ]
        rows.append([])  # or pyfim omits the itemsets that are in every row
        print(sum("0" in items or "5" in items for items, _ in mine(rows)))


def pandas_read_csv(path: str) -> None:
    import pandas

    print(len(pandas.read_csv(path)))


def pandas_read_and_bin(path: str) -> None:
    import pandas

    frame = pandas.read_csv(path)
    for title in frame.select_dtypes("number"):
        frame[title] = pandas.qcut(frame[title], 4, duplicates="drop")
    print(len(frame))


def write_long_table(path: str, copies: str, text_path: str, parquet_path: str) -> None:
    """No peer, but a process of its own keeps the harness small."""
    from pyarrow import csv, parquet

    with open(text_path, "w") as file:
        file.write('"order_id","product","quantity","date"\n')
        for order, basket in enumerate(baskets(path) * int(copies), 100_000):
            date = f"2026-{1 + order % 12:02}-{1 + order % 28:02}"
            file.writelines(f'"{order}","item {item}","1","{date}"\n' for item in basket)
    parquet.write_table(csv.read_csv(text_path), parquet_path)


def write_floats(path: str) -> None:
    """No peer either: 200,000 rows of ten unrounded floats, as pandas writes them."""
    import numpy as np
    import pandas

    rng = np.random.default_rng(1)
    columns = {f"x{k}": rng.normal(size=200_000) * 10.0 ** (k - 4) for k in range(10)}
    pandas.DataFrame(columns).to_csv(path, index=False)


def write_zipf_baskets(path: str) -> None:
    """No peer either: a million baskets of about 8 items out of 40,000."""
    import numpy

    draw, shares = numpy.random.default_rng(1), 1 / numpy.arange(1, 40_001)
    ends = numpy.cumsum(numpy.maximum(1, draw.poisson(8, 10**6))).tolist()
    items = draw.choice(len(shares), ends[-1], p=shares / shares.sum()).tolist()
    with open(path, "w") as file:
        for start, end in pairwise([0, *ends]):
            file.write(" ".join(map(str, sorted(set(items[start:end])))) + "\n")


def split_and_number(path: str) -> None:
    with open(path) as file:
        rows = [line.split() for line in file]
    number: dict[str, int] = {}
    print(len([[number.setdefault(item, len(number)) for item in row] for row in rows]))


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
