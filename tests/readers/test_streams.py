"""Data that is read as a stream gives what it gives when it is read whole."""

import bz2
import gzip
import io
import json
import lzma
import random
import tempfile
import zipfile
from collections import defaultdict

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet
from support import TARGETS, as_dict, brute_force, mined, streaming

import fim2opb
from fim2opb import compiled
from fim2opb.data import spill
from fim2opb.data.packed_rows import PackedRows
from fim2opb.engine.input import Input
from fim2opb.readers import reader
from fim2opb.readers.files import pipes, source
from fim2opb.readers.request import Aids, ReadRequest

LINES = 4000  # more than the top from which the columns are chosen
KEYS = {
    "numbers": lambda k: str(1000 + k),
    "far apart": lambda k: str(k * 7_919_000_003 % 10**15),
    "leading zeros": lambda k: "0" * (k % 2) + str(1000 + k // 2),
    "text": lambda k: f"A-{k}",
    "accents": lambda k: f"é{k}",
    "cancelled": lambda k: f"C{5000 + k}" if k % 40 == 39 else str(5000 + k),
}
PRODUCTS = ["tea", "milk", "bread, white", '12" pizza', "Tea", "7", "007", "crème", "jam "]


def order_lines(key=KEYS["numbers"], is_shuffled=False, products=PRODUCTS):
    rng = random.Random(1)
    lines = [[key(k // 4), rng.choice(products), rng.randint(1, 3)] for k in range(LINES)]
    return lines[:1200] + rng.sample(lines[1200:], LINES - 1200) if is_shuffled else lines


def as_csv(lines, titles=("order_id", "product", "quantity"), end="\n"):
    def cell(word):
        return '"' + word.replace('"', '""') + '"' if set(word) & set(',"\n') else word

    return "".join(",".join(cell(str(x)) for x in line) + end for line in [titles, *lines]).encode()


def read(data, **options):
    return Input(data, ReadRequest(**options), checksum=True)


def facts(source):
    reading = source.reading
    database = reading.database
    return {
        "line": reading.describe(),
        "warnings": reading.report.warnings,
        "file": source.file_checksum,
        "digest": database.checksum(),
        "supports": database.supports.tolist(),
        "names": list(database.names),
        "ids": list(database.ids or ()),
        "rows": database.rows.tolist(),
    }


def assert_the_same(path, is_streamed=True, **options):
    whole = read(path, **options)
    with streaming():
        streamed = read(path, **options)
        assert not isinstance(whole.reading.database.rows, PackedRows)
        assert isinstance(streamed.reading.database.rows, PackedRows) == is_streamed
        assert facts(streamed) == facts(whole)
    return streamed.reading


@pytest.fixture
def file(tmp_path):
    def write(content, name="lines.csv"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return write


@pytest.mark.parametrize("is_shuffled", [False, True])
@pytest.mark.parametrize("keys", KEYS)
def test_long_tables_in_text(file, keys, is_shuffled):
    reading = assert_the_same(file(as_csv(order_lines(KEYS[keys], is_shuffled))))
    assert reading.database.transactions == LINES // 4


ODD_LINES = {
    "a return": ([1900, "tea", -1], {}, True),
    "a quantity with a point": ([1900, "oil", "0.5"], {}, True),
    "no quantity": ([1900, "oil", ""], {}, True),
    "the header again": (["order_id", "product", "quantity"], {}, True),
    "no item": ([99, "", 1], {}, True),
    "an empty row": (["", "", ""], {}, True),
    "a line end in a cell": ([1900, "two\nlines", 1], {}, True),
    "no key, skipped": (["", "tea", 1], {"skip_incomplete": True}, True),
    "case ignored": ([1900, "MILK", 1], {"ignore_case": True}, True),
    "blanks around a key": ([" 1900", "oil", 1], {}, False),
    "a subtotal": (["1900 Total", "", 9], {}, False),
    "a weight": ([99, "oil", 1], {"utility_col": "quantity"}, False),
}


@pytest.mark.parametrize("odd", ODD_LINES)
def test_an_odd_line_far_down(file, odd):
    line, options, is_streamed = ODD_LINES[odd]
    lines = order_lines()
    lines.insert(LINES - 300, line)
    assert_the_same(file(as_csv(lines)), is_streamed, **options)


@pytest.mark.parametrize("line", [["", "tea", 1], [1900, "oil"]])
def test_a_line_that_lacks_a_cell_is_refused_alike(file, line):
    path = file(as_csv([*order_lines(), line, [5, "tea", 1]]))
    with pytest.raises(fim2opb.InputError) as whole:
        read(path)
    with streaming(), pytest.raises(fim2opb.InputError) as streamed:
        read(path)
    assert str(streamed.value) == str(whole.value)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(b"\n", b"\r\n"),
        lambda text: b"\xef\xbb\xbf" + text,
        lambda text: text.rstrip(),
        lambda text: text + b"\n\n",
        lambda text: text + b"Total,,8000\n",
    ],
)
def test_the_ends_of_lines_and_files(file, change):
    assert_the_same(file(change(as_csv(order_lines()))))


def test_another_encoding_far_down_is_left_to_the_whole_reader(file):
    text = as_csv(order_lines(products=["tea", "milk", "jam", "oil"])) + b"9,cr\xe8me,1\n"
    assert "crème" in assert_the_same(file(text), False).database.names


def test_a_key_of_several_columns(file):
    lines = [[f"shop {k // 4 % 3}", k // 12, item] for k, (_, item, _) in enumerate(order_lines())]
    path = file(as_csv(lines, ["shop", "receipt", "product"]))
    reading = assert_the_same(path, transaction_col=["shop", "receipt"], item_col="product")
    assert reading.database.transactions == LINES // 4


def zipped(content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("lines.csv", content)
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_packed_text(file, pack):
    assert_the_same(file(pack(as_csv(order_lines())), "packed"))


def test_a_packed_file_that_is_cut_short(file):
    path = file(gzip.compress(as_csv(order_lines()))[:-900], "lines.csv.gz")
    with streaming(), pytest.raises(fim2opb.InputError, match=r"lines\.csv\.gz"):
        read(path)


@pytest.mark.parametrize("separator", [" ", ",", "\t"])
def test_baskets(file, separator):
    rng = random.Random(2)
    items = [str(k) for k in range(50)] if separator == " " else [f"thing {k}" for k in range(50)]
    rows = [rng.choices(items, k=rng.randint(1, 9)) for _ in range(LINES)]
    path = file("".join(separator.join(row) + "\n" for row in rows).encode(), "baskets.txt")
    assert assert_the_same(path).database.transactions == LINES


@pytest.mark.parametrize("odd", ["", "# a remark", "1 2 ", "3,4", "% a remark", "1 -1 2 -1 -2"])
def test_baskets_with_an_odd_line_far_down(file, odd):
    rows = [f"{k % 7} {k % 11 + 7} {k % 5 + 20}"[: 4 + k % 5] for k in range(LINES * 2)]
    path = file("\n".join([*rows, odd, *rows[:9], ""]).encode(), "baskets.txt")
    whole = facts(read(path))
    with streaming():
        assert facts(read(path)) == whole


def test_a_table_is_left_to_its_own_reader(file):
    lines = [[k % 3, f"colour {k % 5}", k / 7] for k in range(LINES)]
    assert_the_same(file(as_csv(lines, ["rooms", "colour", "size"])), False)


@pytest.mark.parametrize("in_memory", [100, 10**9])
def test_a_pipe(file, monkeypatch, in_memory):
    class Pipe(io.BytesIO):
        def seek(self, *_):
            raise OSError

    content = as_csv(order_lines(is_shuffled=True))
    expected = facts(read(Pipe(content)))
    monkeypatch.setattr(pipes, "BYTES_IN_MEMORY", in_memory)
    with streaming():
        streamed = read(Pipe(content))
    assert facts(streamed) == expected
    assert isinstance(streamed.reading.database.rows, PackedRows) == (in_memory == 100)


def lines_as_arrow(key=pa.int64(), item=pa.string(), is_shuffled=False):  # noqa: B008
    products = [str(k) for k in range(9)] if pa.types.is_integer(item) else PRODUCTS
    keys, items, quantities = zip(*order_lines(KEYS["numbers"], is_shuffled, products), strict=True)
    quantities = [
        None if k % 97 == 0 else q - (k % 50 == 0) * 3.5 for k, q in enumerate(quantities)
    ]
    columns = [pa.array(keys).cast(key), pa.array(items).cast(item), pa.array(quantities)]
    return pa.table(columns, ["order_id", "product", "quantity"])


@pytest.mark.parametrize("group", [700, LINES])
@pytest.mark.parametrize(
    ("key", "item"),
    [
        (pa.int64(), pa.int32()),
        (pa.uint16(), pa.string()),
        (pa.large_string(), pa.dictionary(pa.int8(), pa.string())),
    ],
)
def test_parquet(tmp_path, key, item, group):
    path = tmp_path / "lines.parquet"
    parquet.write_table(lines_as_arrow(key, item, True), path, row_group_size=group)
    reading = assert_the_same(path)
    assert reading.database.named.get("label") == read(path).reading.database.named.get("label")


def test_a_folder_whose_orders_span_files(tmp_path):
    table = lines_as_arrow(is_shuffled=True)
    for number, first in enumerate(range(0, LINES, 1301)):
        (folder := tmp_path / f"month={number % 2}").mkdir(exist_ok=True)
        parquet.write_table(table.slice(first, 1301), folder / f"part-{number}.parquet")
    assert assert_the_same(tmp_path).database.transactions == LINES // 4


def test_more_orders_than_a_bucket_holds(tmp_path, monkeypatch):
    rng, count = np.random.default_rng(1), 2 * compiled.native.ROWS_IN_A_BUCKET + 5
    keys = np.r_[np.arange(count).repeat(2), rng.integers(0, count, count)]
    items = (rng.random(len(keys)) ** 3 * 70_000).astype(int)  # more codes than 16 bits hold
    parquet.write_table(pa.table({"order": keys, "item": items}), path := tmp_path / "a.parquet")
    whole = read(path).reading.database
    monkeypatch.setattr(spill, "_BYTES_IN_MEMORY", 1000)
    with streaming(lines_at_once=100_000):
        streamed = read(path).reading.database
    assert isinstance(streamed.rows, PackedRows)
    assert streamed.checksum() == whole.checksum()


@pytest.fixture
def orders(file):
    """A file in which many orders are equal, and its rows."""
    lines, rows = order_lines(is_shuffled=True, products=[*"abcdef" * 9, "rare"]), defaultdict(set)
    for key, item, _ in lines:
        rows[key].add(item)
    return file(as_csv(lines)), dict(rows)


@pytest.mark.parametrize("solver", ["native", "pysat"])
@pytest.mark.parametrize("target", TARGETS)
def test_every_target(orders, target, solver):
    path, rows = orders
    with streaming():
        found = mined(path, 90, target=target, solver=solver)
    assert found == brute_force([*rows.values()], 90, target)


def test_constraints_and_ids(orders):
    path, rows = orders
    with streaming():
        found = [
            *fim2opb.mine(
                path, min_support=90, target="all", where="a and not b", transactions=True
            )
        ]
    meets = lambda items, _: "a" in items and "b" not in items  # noqa: E731
    assert as_dict((x.items, x.support) for x in found) == brute_force(
        [*rows.values()], 90, "all", meets
    )
    for each in found:
        assert [*each.transactions] == [key for key, row in rows.items() if row >= set(each.items)]


@pytest.mark.parametrize(
    "ask",
    [
        lambda path: fim2opb.rules(path, min_support=60, min_confidence=0.3, sort="lift"),
        lambda path: fim2opb.mine(path, top=7, target="closed"),
        lambda path: fim2opb.mine(path, min_support=60, dual=True, solver="pysat", sort="support"),
        lambda path: fim2opb.associations(path, top=3, alpha=1),
    ],
)
def test_other_queries(orders, ask):
    expected = [*ask(orders[0])]
    with streaming():
        assert [*ask(orders[0])] == expected


def test_a_checkpoint_goes_on_with_the_other_reader(orders, tmp_path):
    path, rows = orders
    options = {"min_support": 5, "target": "all", "checkpoint": tmp_path / "state"}
    fim2opb.mine(path, **options).write(tmp_path / "out.jsonl")
    with streaming():
        fim2opb.mine(path, **options).write(tmp_path / "out.jsonl")
    found = map(json.loads, (tmp_path / "out.jsonl").read_text().splitlines())
    assert as_dict((x["items"], x["support"]) for x in found) == brute_force(
        [*rows.values()], 5, "all"
    )


def test_progress_rises_to_the_end(file):
    shares, path = [], file(as_csv(order_lines() * 3))
    with streaming():
        reader.read_path(str(path), ReadRequest(), Aids(None, shares.append))
    assert len(shares) > 3
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_no_room_for_the_temporary_file(orders, monkeypatch, tmp_path):
    monkeypatch.setattr(spill, "_BYTES_IN_MEMORY", 10)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    with streaming(), pytest.raises(fim2opb.OutputError, match="TMPDIR"):
        read(orders[0])


def test_data_too_large_to_hold_is_told_why_it_is_no_stream(orders, monkeypatch):
    monkeypatch.setattr(source, "MOST_BYTES", 1000)
    with streaming():
        assert read(orders[0]).reading.database.transactions == LINES // 4
        with pytest.raises(fim2opb.InputError, match=r"since .*utility.col.* is given"):
            read(orders[0], utility_col="quantity")


def test_ctrl_c_while_the_rows_are_spelt_out(orders, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(PackedRows, "spelt_out", interrupt)
    monkeypatch.setattr(PackedRows, "merged", lambda _: None)
    with streaming(), pytest.raises(KeyboardInterrupt):
        mined(orders[0], 90)
