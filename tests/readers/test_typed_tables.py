"""One logical table gives the database of its CSV, whoever stores it, and in whatever pieces."""

import csv
import datetime
import io
import random
import subprocess
import sys
from collections import Counter
from decimal import Decimal
from itertools import pairwise, product

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import feather, parquet
from support import MORE, SAMPLES, cli, thinned

import fim2opb
from fim2opb import InputError, UsageError
from fim2opb.engine.input import Input
from fim2opb.readers.containers.delimited import LARGE_TEXT
from fim2opb.readers.layouts.interpret import HEAD_ROWS
from fim2opb.readers.request import ReadRequest

CASES = SAMPLES / "cases"
DAY = datetime.date(2024, 2, 27)
KINDS = {
    "word": (pa.string(), ["tea", "café", "whole milk", 'a "b"', "x"]),
    "category": (pa.dictionary(pa.int32(), pa.string()), ["low", "high", "mid"]),
    "small": (pa.int8(), [-3, 0, 1, 2, 7, 100]),
    "large": (pa.uint64(), [2**64 - 1, 5, 2**63]),
    "single": (pa.float32(), [0.1, 0.7, 2.5, -1.3, 3]),
    "double": (pa.float64(), [0.1, 1e-7, 2.5, 12345.678, 4]),
    "money": (pa.decimal128(9, 2), [Decimal(text) for text in ("1.10", "20.00", "-0.05")]),
    "truth": (pa.bool_(), [True, False]),
    "day": (pa.date32(), [DAY + datetime.timedelta(days) for days in range(4)]),
    "moment": (pa.timestamp("ns"), [datetime.datetime(2024, 1, 1, hour) for hour in (1, 9, 23)]),
}


def logical_table(layout, rows, generator):
    """By title: Arrow's type and the values."""
    gaps = generator.choice([0, 1 / rows, 0.2])

    def column(kind, choices):
        return kind, [
            None if generator.random() < gaps else generator.choice(choices) for _ in range(rows)
        ]

    if layout == "matrix":
        flags = [(pa.bool_(), [True, False]), (pa.int64(), [0, 1]), (pa.float32(), [0, 1])]
        table = {f"i{k}": column(*generator.choice(flags)) for k in range(4)}
        return table | {"last": (pa.int8(), [generator.randrange(2) for _ in range(rows)])}
    table = {name: column(*KINDS[name]) for name in generator.sample(list(KINDS), 5)}
    if layout == "table":
        return {"colour": (pa.string(), generator.choices(["red", "blue"], k=rows))} | table
    orders = (pa.int64(), [row // 3 for row in range(rows)])
    return (
        {"order_id": orders}
        | table
        | {"product": column(*KINDS[generator.choice(["word", "category"])])}
    )


def in_chunks(table, generator):
    """Each chunk with a dictionary of its own, and as a slice of a longer array."""
    columns = {}
    for title, (kind, values) in table.items():
        cuts = sorted({0, len(values), *generator.choices(range(len(values)), k=3)})
        chunks = [pa.array([None] * 3 + values[a:b], kind)[3:] for a, b in pairwise(cuts)]
        columns[title] = pa.chunked_array(chunks)
    return pa.table(columns)


def stored_forms(table, folder, generator):
    """Yields a name with each frame or path."""
    group = generator.choice([table.num_rows // 7 + 1, table.num_rows])
    frames = {
        "pyarrow": table,
        "polars": pl.from_arrow(table, rechunk=False),
        "pandas on Arrow": table.to_pandas(types_mapper=pd.ArrowDtype),
        "pandas": table.to_pandas(integer_object_nulls=True),
    }
    yield from frames.items()
    yield "DuckDB", duckdb.from_arrow(table)

    def in_files(path):
        path.mkdir()
        (path / "_SUCCESS").touch()
        for number, first in enumerate(range(0, table.num_rows, table.num_rows // 11 + 1)):
            part = table.slice(first, table.num_rows // 11 + 1)
            parquet.write_table(part, path / f"part-{number}.parquet")

    def by_duckdb(version):
        options = f"FORMAT parquet, ROW_GROUP_SIZE 2048, PARQUET_VERSION {version}"
        return lambda path: duckdb.from_arrow(table).query("t", f"COPY t TO '{path}' ({options})")

    writers = {
        "pyarrow": lambda path: parquet.write_table(table, path, row_group_size=group),
        "plain": lambda path: parquet.write_table(table, path, use_dictionary=False),
        "polars": lambda path: frames["polars"].write_parquet(path, row_group_size=group),
        "polars-ipc": lambda path: frames["polars"].write_ipc(path, compression="zstd"),
        "pandas": lambda path: frames["pandas on Arrow"].to_parquet(path, index=True),
        "feather": lambda path: feather.write_feather(
            table.unify_dictionaries(), path, chunksize=group
        ),
        "duckdb-1": by_duckdb("V1"),
        "duckdb-2": by_duckdb("V2"),
        "folder": in_files,
    }
    for name, write in writers.items():
        write(folder / name)
        yield f"the file {name}", folder / name


def database_of(data, **options):
    database = Input(data, ReadRequest(**options)).reading.database
    return list(database.names), database.rows.tolist()


@pytest.mark.parametrize(
    ("layout", "rows"),
    [
        *product(["long", "table", "matrix"], [30, 101, HEAD_ROWS, HEAD_ROWS + 1]),
        *product(thinned(["long", "table", "matrix"], 3), [70_000]),
    ],
)
def test_every_container_gives_the_database_of_the_csv(tmp_path, layout, rows):
    for seed in range(MORE * (3 if rows < 1000 else 1)):
        generator, folder = random.Random(f"{layout} {rows} {seed}"), tmp_path / str(seed)
        table = logical_table(layout, rows, generator)
        folder.mkdir()
        with open(folder / "csv", "w", newline="") as file:
            csv.writer(file).writerows([table, *zip(*(v for _, v in table.values()), strict=True)])
        assert layout != "long" or ((folder / "csv").stat().st_size > LARGE_TEXT) == (rows > 10_000)
        wanted = database_of(folder / "csv")
        for name, data in stored_forms(in_chunks(table, generator), folder, generator):
            assert database_of(data) == wanted, name


def supports(data, **options):
    database = Input(data, ReadRequest(**options)).reading.database
    return database.transactions, dict(zip(database.names, database.supports.tolist(), strict=True))


@pytest.mark.parametrize(
    ("name", "transactions", "wanted"),
    [
        ("null-two-groups.parquet", 2000, {"egg": 1500, "jam": 1500, "milk": 1500, "tea": 1499}),
        ("index-in-middle.parquet", 8, {"region=n": 5, "region=s": 3}),
        ("list-of-categories.parquet", 4, {"a": 4, "b": 4}),
        ("binary.parquet", 4, {"café": 4, "tea": 4}),
    ],
)
def test_the_cases(name, transactions, wanted):
    count, found = supports(CASES / name)
    assert (count, found.items() >= wanted.items()) == (transactions, True)


def test_nanoseconds_need_no_pandas():
    script = (
        "import sys, fim2opb; sys.modules['pandas'] = None\n"
        "print(fim2opb.mine(sys.argv[1]).summary)"
    )
    command = [sys.executable, "-c", script, CASES / "nanoseconds.parquet"]
    assert "4 transactions" in subprocess.run(command, capture_output=True, text=True).stdout
    assert supports(pd.read_parquet(CASES / "nanoseconds.parquet"))[0] == 4


def test_two_columns_of_one_title():
    table = parquet.ParquetFile(CASES / "duplicate-title.parquet").read()
    frame = pd.DataFrame([column.to_pylist() for column in table], table.column_names).T
    as_text = io.StringIO(frame.to_csv(index=False))
    for data in (CASES / "duplicate-title.parquet", table, frame, as_text):
        with pytest.raises(InputError, match="two columns are titled 'a'"):
            supports(data)
        as_text.seek(0)
        assert supports(data, drop_col=1) == (4, {"a": 3, "b": 3})


def test_lists_in_many_groups_beside_other_nested_fields(tmp_path):
    baskets = [None, [], ["a", None], ["b", "a"]] * 2000
    table = pa.table({"x": [{"p": 1, "q": [2]}] * 8000, "items.all": baskets})
    for use_dictionary in (True, False):
        parquet.write_table(
            table, tmp_path / "f", row_group_size=999, use_dictionary=use_dictionary
        )
        assert supports(tmp_path / "f") == (8000, {"a": 4000, "b": 2000})


def test_a_top_with_nothing_but_gaps():
    frame = pl.DataFrame({title: [None] * HEAD_ROWS + list("aab") for title in "xy"})
    assert supports(frame, input_format="table") == (3, {"x=a": 2, "x=b": 1, "y=a": 2, "y=b": 1})


@pytest.mark.skipif(not hasattr(pl, "Int128"), reason="this polars has no such integers")
@pytest.mark.parametrize("great", [7, 2**100])
def test_integers_of_128_bits(great):
    frame = pl.DataFrame({"order": [1, 1, 2], "item": pl.Series([great, 5, 5], dtype=pl.Int128)})
    assert supports(frame) == (2, {"5": 2, str(great): 1})


SALES = pd.DataFrame({"order": [5, 5, 6, 7, 7], "item": list("abaac"), "n": [1, 1, 2, 1, 3]})
LISTS = SALES.groupby("order")["item"].apply(list)


@pytest.mark.parametrize(
    "data",
    [
        SALES.set_index("order"),
        SALES.set_index("item"),
        SALES.groupby(["order", "item"]).sum(),
        SALES.groupby(["order", "item"])["n"].sum(),
        SALES.groupby(["order", "item"]).size(),
        SALES.groupby("order")["item"].unique().reset_index()["item"],
        SALES.groupby("order")["item"].apply(list).reset_index(),
        SALES.groupby("order")["item"].unique(),
        LISTS,
        LISTS.explode(),
        LISTS.explode().rename_axis(None),
        LISTS.explode().rename_axis("who"),
        LISTS.reset_index(drop=True).to_frame().explode("item"),
        LISTS.reset_index().explode("item"),
        pd.crosstab(SALES["order"], SALES["item"]),
        pd.crosstab([SALES["order"] * 0, SALES["order"].rename("day")], SALES["item"]),
        pd.concat([SALES[:2], SALES[2:].reset_index(drop=True)]),
    ],
)
def test_an_index_that_means_something_is_read(tmp_path, data):
    assert supports(data) == (3, {"a": 3, "b": 1, "c": 1})
    if isinstance(data, pd.DataFrame):
        data.to_parquet(tmp_path / "f")
        assert supports(tmp_path / "f") == supports(data)


def test_pandas_own_arrays_are_lists():
    baskets = SALES.groupby("order")["item"].unique().reset_index()
    assert supports(baskets) == (3, {"a": 3, "b": 1, "c": 1})


def test_an_index_names_the_transactions_and_moves_no_number():
    one_hot = pd.crosstab(SALES["order"], SALES["item"])
    (found,) = fim2opb.mine(one_hot, 3, transactions=True)
    assert found.transactions == ("5", "6", "7")
    people = pd.DataFrame({"region": list("nns"), "plan": list("xyx"), "paid": list("pqq")})
    wanted = Counter(["region=n", "region=n", "region=s", "paid=p", "paid=q", "paid=q"])
    assert supports(people.set_index("region"), drop_col=1, input_format="table") == (3, wanted)
    with pytest.warns(UserWarning, match="The index was left out"):
        fim2opb.mine(pd.concat([people, people]), input_format="table")


@pytest.mark.parametrize("dtype", [np.float16, np.float32, "Float32"])
def test_narrow_floats_are_named_as_they_print(dtype):
    frame = pd.DataFrame({"x": pd.Series([0.1, 0.1, 0.3], dtype=dtype), "y": list("aab")})
    assert supports(frame, input_format="table")[1].items() >= {("x=0.1", 2), ("x=0.3", 1)}


@pytest.mark.parametrize("writer", ["duckdb", "pyarrow"])
def test_partitions_are_columns(tmp_path, writer):
    table = pa.table({"shop": ["a/b", "a/b", "c d", None], "plan": list("xyxx"), "n": [1, 2, 2, 1]})
    if writer == "duckdb":
        duckdb.from_arrow(table).write_parquet(str(tmp_path / "data"), partition_by=["shop"])
    else:
        parquet.write_to_dataset(table, tmp_path / "data", ["shop"])
    assert supports(tmp_path / "data", input_format="table") == supports(
        table, input_format="table"
    )
    done = cli("enumerate", tmp_path / "data", "--input-format", "table", "--stats", "-", "--count")
    assert '"sha256": "' in done.stdout
    with pytest.raises(UsageError, match="in the folder of the data"):
        fim2opb.mine(tmp_path / "data", input_format="table").write(tmp_path / "data" / "out")


def test_files_of_a_folder_may_differ_in_columns_and_types(tmp_path):
    parquet.write_table(pa.table({"order": [1, 1], "item": [None, None]}), tmp_path / "0")
    parquet.write_table(pa.table({"item": [7, 8], "x": [0, 0], "order": [1.0, 2]}), tmp_path / "1")
    parquet.write_table(pa.table({"order": ["2"], "item": ["7"]}), tmp_path / "2")
    assert supports(tmp_path) == (2, {"7": 2, "8": 1})
    (tmp_path / "notes.txt").write_text("x")
    with pytest.raises(InputError, match=r"notes\.txt in it is no Parquet file"):
        supports(tmp_path)
    (tmp_path / "notes.txt").write_bytes((tmp_path / "2").read_bytes()[:-9])
    with pytest.raises(InputError, match=r"notes\.txt is a damaged Parquet file"):
        supports(tmp_path)
    (tmp_path / "_delta_log").mkdir()
    with pytest.raises(InputError, match="Delta table"):
        supports(tmp_path)


def _with_moments(path, zone):
    noon = int(datetime.datetime(2024, 7, 1, 12, tzinfo=datetime.UTC).timestamp())
    moments = pa.array([noon, noon, noon + 3600], pa.timestamp("s", zone))
    parquet.write_table(pa.table({"when": moments, "kind": ["a", "b", "a"]}), path)
    return path


@pytest.mark.parametrize(("zone", "hour"), [("UTC", 12), ("Asia/Tokyo", 21), ("-03:00", 9)])
def test_timestamps_are_read_on_their_zones_clock(tmp_path, zone, hour):
    found = fim2opb.info(_with_moments(tmp_path / "t.parquet", zone), input_format="table")
    (first,) = (name for name in found.supports if f"{hour:02}:00" in name)
    assert (first[:15], found.supports[first]) == ("when=2024-07-01", 2)


def test_an_unknown_time_zone_is_named(tmp_path):
    with pytest.raises(InputError, match=r"'when' has the time zone 'Mars/Olympus'.*UTC"):
        fim2opb.info(_with_moments(tmp_path / "t.parquet", "Mars/Olympus"), input_format="table")
