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


def polars_group(folder: str) -> None:
    """Its streaming engine, which is the quicker one here."""
    import polars

    orders = polars.scan_parquet(folder).group_by("order_id").agg("product_id")
    print(len(orders.collect(engine="streaming")))


def duckdb_supports(folder: str, itemsets_path: str) -> None:
    """Prints the support of each itemset. An order becomes one bit for each item that is named."""
    import json
    import tempfile

    import duckdb

    with open(itemsets_path) as file:
        itemsets = [[*map(int, items)] for items in json.load(file)]
    bit = {item: 1 << k for k, item in enumerate({x for items in itemsets for x in items})}
    pairs = ", ".join(f"({item}, {value}::UBIGINT)" for item, value in bit.items())
    masks = [sum(map(bit.__getitem__, items)) for items in itemsets]
    counts = ", ".join(f"count(*) FILTER (bits & {mask} = {mask})" for mask in masks)
    with tempfile.TemporaryDirectory() as spill:
        query = duckdb.connect(config={"temp_directory": spill}).execute(
            f"SELECT {counts} FROM (SELECT bit_or(bit) AS bits FROM read_parquet(?) "
            f"JOIN (VALUES {pairs}) AS named(product_id, bit) USING (product_id) "
            "GROUP BY order_id)",
            [f"{folder}/*.parquet"],
        )
        print(list(query.fetchall()[0]))


def spark_fpgrowth(folder: str, count: str, output: str) -> None:
    """On all cores and loopback, with its baskets cached and its quicker serializer."""
    from pyspark.ml.fpm import FPGrowth
    from pyspark.sql import SparkSession, functions

    os.environ |= {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    settings: dict[str, str | float | int | bool | None] = {
        "spark.driver.memory": "12g",
        "spark.driver.extraJavaOptions": "-XX:+UseParallelGC",
        "spark.serializer": "org.apache.spark.serializer.KryoSerializer",
        "spark.sql.shuffle.partitions": 8,
        "spark.ui.enabled": False,
    }
    spark = SparkSession.builder.master("local[*]").config(map=settings).getOrCreate()
    items = functions.collect_set("product_id").alias("items")
    orders = spark.read.parquet(folder).groupBy("order_id").agg(items).select("items").cache()
    model = FPGrowth(minSupport=(int(count) - 0.5) / orders.count()).fit(orders)
    model.freqItemsets.withColumnRenamed("freq", "support").write.json(output)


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


def write_planted_baskets(path: str) -> None:
    """No peer either: baskets in the manner of IBM's T10I4, of 1,000 items and 2,000 patterns."""
    import numpy

    draw = numpy.random.default_rng(1)
    patterns = [draw.choice(1000, 1 + draw.poisson(3), replace=False).tolist() for _ in range(2000)]
    shares, kept = draw.exponential(size=2000), draw.normal(0.75, 0.1, 2000).tolist()
    chosen = iter(draw.choice(2000, 4 * 10**6, p=shares / shares.sum()).tolist())
    chances = iter(draw.random(16 * 10**6).tolist())
    with open(path, "w") as file:
        for size in (1 + draw.poisson(8, 500_000)).tolist():
            basket: set[int] = set()
            while len(basket) < size:
                pattern = next(chosen)
                basket.update(x for x in patterns[pattern] if next(chances) < kept[pattern])
            file.write(" ".join(map(str, sorted(basket))) + "\n")


def split_and_number(path: str) -> None:
    with open(path) as file:
        rows = [line.split() for line in file]
    number: dict[str, int] = {}
    print(len([[number.setdefault(item, len(number)) for item in row] for row in rows]))


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
