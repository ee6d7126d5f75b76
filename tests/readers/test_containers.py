"""The same transactions, in every layout and every container."""

import csv
import io
import json
import re
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from functools import cache
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyarrow import feather, parquet
from support import brute_force, digest_of, expected, mined, public, random_rows, thinned

import fim2opb
from fim2opb import InputError, UsageError, compiled
from fim2opb.readers.containers import delimited, large_text, quoting, text_table
from fim2opb.readers.files import source
from fim2opb.readers.reader import read_file
from fim2opb.readers.request import ReadRequest


def csv_text(rows, **dialect):
    text = io.StringIO(newline="")
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode()


def arrow_bytes(table, write=parquet.write_table):
    sink = io.BytesIO()
    write(pa.table(table), sink)
    return sink.getvalue()


def write_stream(table, sink):
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)


def json_lines(values):
    return "".join(json.dumps(value) + "\n" for value in values).encode()


def names_of(baskets):
    return sorted({name for basket in baskets for name in basket})


def pairs(baskets):
    return [(order, name) for order, basket in enumerate(baskets, 1) for name in basket]


def long_columns(baskets):
    orders, products = zip(*pairs(baskets), strict=True)
    return {"order_id": list(orders), "product": list(products)}


def flag_columns(baskets):
    return dict(zip(names_of(baskets), flags(baskets, bool).T.tolist(), strict=True))


def list_columns(baskets):
    return {"order_id": [*range(len(baskets))], "shop": ["x"] * len(baskets), "items": baskets}


def records(columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def packed(baskets, pack):
    rows = ([n, pack(basket), "2026-01-05"] for n, basket in enumerate(baskets, 1))
    return csv_text([["order", "items", "date"], *rows])


def flags(baskets, dtype=int):
    names = names_of(baskets)
    place, table = (
        {name: n for n, name in enumerate(names)},
        np.zeros((len(baskets), len(names)), dtype),
    )
    for order, name in pairs(baskets):
        table[order - 1, place[name]] = 1
    return table


def matrix(baskets, above=(), under=(), most=1, has_totals=False):
    table = flags(baskets) * (1 + np.arange(len(baskets))[:, None] % most)
    rows = np.full((len(table), 2 * table.shape[1]), ord(","), np.uint8)
    rows[:, ::2], rows[:, -1] = table + ord("0"), ord("\n")
    totals = csv_text([table.sum(axis=0).tolist()] * has_totals)
    return csv_text([*above, names_of(baskets), *under]) + rows.tobytes() + totals


def numbered(baskets, line):
    number = {name: n for n, name in enumerate(names_of(baskets), 1)}
    head = "".join(f"@ITEM={n}={name}\n" for name, n in number.items())
    lines = (line([str(number[name]) for name in basket]) + "\n" for basket in baskets)
    return (head + "".join(lines)).encode()


def arff(baskets):
    names = names_of(baskets)
    head = "".join(f"@attribute '{name}' {{0 1}}\n" for name in names)
    counted = Counter(tuple(sorted(map(names.index, basket))) for basket in baskets)
    rows = (f"{{{', '.join(f'{n} 1' for n in row)}}}, {{{c}}} % x\n" for row, c in counted.items())
    return f"@relation r\n{head}@data\n{''.join(rows)}".encode()


def orange_tab(baskets):
    names = names_of(baskets)
    rows = (["1" * (name in basket) for name in names] for basket in baskets)
    return csv_text([names, ["d"] * len(names), [""] * len(names), *rows], delimiter="\t")


def with_returns(baskets):
    rows = [[order, name, 1 + order % 3] for order, name in pairs(baskets)]
    returns = [[f"C{order}", name, -2] for order, name in pairs(baskets)[::7]]
    return csv_text([["InvoiceNo", "Description", "Quantity"], *rows, *returns])


def id_once(baskets):
    rows = ([n if name == b[0] else "", name] for n, b in enumerate(baskets) for name in b)
    return csv_text([["order", "product"], *rows])


def padded(baskets):
    width = max(map(len, baskets))
    return csv_text([range(width), *(row + ["NaN"] * (width - len(row)) for row in baskets)])


def pivot(baskets):
    frame = pd.DataFrame(long_columns(baskets)).assign(amount=2)
    table = frame.pivot_table(["amount"], "order_id", "product", "sum", 0, margins=True)
    return table.to_csv().encode()


def weighted(baskets):
    counted = Counter(";".join(sorted(basket)) for basket in baskets)
    return csv_text([["items", "times"], *counted.items()])


FILES = {
    "quoted rows": lambda b: csv_text([",".join(basket)] for basket in b),
    "commas in a cell": lambda b: packed(b, ",".join),
    "semicolons in a cell": lambda b: packed(b, "; ".join),
    "bars in a cell": lambda b: packed(b, "|".join),
    "Python lists": lambda b: packed(b, repr),
    "JSON lists": lambda b: packed(b, json.dumps),
    "R vectors": lambda b: packed(b, lambda basket: f"c({json.dumps(basket)[1:-1]})"),
    "R itemsets": lambda b: packed(b, lambda basket: f"{{{','.join(basket)}}}"),
    "R row names": lambda b: csv_text([["", "basket"], *([n, *r] for n, r in enumerate(b, 1))]),
    "JSON arrays": lambda b: json.dumps(b, indent=1).encode(),
    "JSON records": lambda b: json.dumps(records(list_columns(b))).encode(),
    "JSON Lines arrays": json_lines,
    "JSON Lines records": lambda b: json_lines(records(long_columns(b))),
    "Parquet, long": lambda b: arrow_bytes(long_columns(b)),
    "Parquet, lists": lambda b: arrow_bytes(list_columns(b)),
    "Parquet, flags": lambda b: arrow_bytes(flag_columns(b)),
    "Arrow file": lambda b: arrow_bytes(long_columns(b), feather.write_feather),
    "Arrow stream": lambda b: arrow_bytes(list_columns(b), write_stream),
    "0 and 1": matrix,
    "quantities": lambda b: matrix(b, most=4),
    "two header rows": lambda b: matrix(b, above=[["Food"] + [""] * (len(names_of(b)) - 1)]),
    "units": lambda b: matrix(b, under=[["pcs"] * len(names_of(b))]),
    "totals": lambda b: matrix(b, has_totals=True),
    "returns": with_returns,
    "an id on the first row": id_once,
    "a title with a comma": lambda b: csv_text([["Sales", " May"], ["tid", "item"], *pairs(b)]),
    "pandas' index": lambda b: pd.DataFrame(long_columns(b)).to_csv().encode(),
    "a pivot with totals": pivot,
    "padding": lambda b: padded(b),
    "ids and colons": lambda b: "".join(
        f"T{n}: {', '.join(r)}\n" for n, r in enumerate(b)
    ).encode(),
    "weights": weighted,
    "ARFF": arff,
    "SPMF utilities": lambda b: numbered(
        b, lambda r: f"{' '.join(r)}:{len(r)}:{' '.join('1' * len(r))}"
    ),
    "SPMF sequences": lambda b: numbered(b, lambda r: f"{' -1 '.join(r)} -1 -2"),
    "Orange tab": orange_tab,
    "Orange tab, with a title": lambda b: b"Sales of March\n\n" + orange_tab(b),
    "Orange basket": lambda b: "".join(f"{'=2, '.join(r)}\n" for r in b).encode(),
}
OBJECTS = {
    "polars, long": lambda b: pl.DataFrame(long_columns(b)),
    "polars, flags": lambda b: pl.DataFrame(flag_columns(b)),
    "polars, lazy lists": lambda b: pl.LazyFrame(list_columns(b)),
    "polars, categories": lambda b: pl.DataFrame(
        long_columns(b), schema_overrides={"product": pl.Categorical}
    ),
    "polars series": pl.Series,
    "pyarrow table": lambda b: pa.table(long_columns(b)),
    "pyarrow array": pa.array,
    "pandas lists": lambda b: pd.DataFrame(list_columns(b)),
    "records, long": lambda b: records(long_columns(b)),
    "records, lists": lambda b: records(list_columns(b)),
    "records, flags": lambda b: records(flag_columns(b)),
    "columns": long_columns,
    "counters": lambda b: [Counter(basket) for basket in b],
}


def in_form(form, baskets, folder):
    """The data, and the options that it needs."""
    if form in OBJECTS:
        return OBJECTS[form](baskets), {}
    path = folder / ("data.basket" if form == "Orange basket" else "data")
    path.write_bytes(FILES[form](baskets))
    return path, {"weight_col": "times"} if form == "weights" else {}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("form", FILES | OBJECTS)
def test_a_small_shop(tmp_path, form):
    names = ["tea", "rye bun", "jam", "egg", "ham", "oil", "nut"]
    products = dict(zip("abcdefg", names, strict=True))
    baskets = [[products[x] for x in row] for row in random_rows(5, 7, 40, 0.3) if row]
    data, options = in_form(form, baskets, tmp_path)
    assert mined(data, 1, target="closed", **options) == brute_force(baskets, 1, "closed")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("form", thinned(FILES | OBJECTS, 3))
def test_groceries(tmp_path, form):
    lines = public("groceries.csv").read_text().splitlines()
    baskets = [[name.strip() for name in line.split(",")] for line in lines]
    data, options = in_form(form, baskets, tmp_path)
    found = fim2opb.mine(data, 0.001, target="closed", **options)
    assert digest_of(found) == expected("groceries.csv", 0.001, "closed")


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table, records])
def test_frames_agree(frame):
    found = mined(frame({"order": [1, 1, 2, 2, 3], "product": [10, 11, 10, 11, 10]}), 2)
    assert found == {frozenset({10, 11}): 2}
    quantities = {
        "tea": [2, 0, 1, 3],
        "bun": [1, 1, 1, 0],
        "jam": [0, 1, 0, 1],
        "egg": [1, 2, 0, 0],
    }
    with pytest.warns(UserWarning, match="input_format='matrix'"):
        fim2opb.mine(frame(quantities), 2)
    with warnings.catch_warnings(action="error"):
        assert mined(frame(quantities), 3, input_format="matrix") == {
            frozenset({"tea"}): 3,
            frozenset({"bun"}): 3,
        }


class UnknownFrame:
    columns = ("a", "b")

    def __iter__(self):
        return iter([[True, False], [True, True]])


@pytest.mark.parametrize("data", [UnknownFrame(), object(), 7])
def test_an_unknown_object_is_an_error(data):
    with pytest.raises(InputError, match="no data that fim2opb knows"):
        fim2opb.mine(data, 1)


def test_pandas_is_no_detour(tmp_path):
    (tmp_path / "data").write_bytes(FILES["Parquet, long"]([["a", "b"], ["a"]]))
    program = (
        "import sys, fim2opb, polars\n"
        "for data in sys.argv[1], polars.DataFrame({'a': [True, True], 'b': [True, False]}):\n"
        "    print([sorted(found.items) for found in fim2opb.mine(data, 1)])\n"
        "print('pandas' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", program, tmp_path / "data"], text=True)
    assert printed.splitlines() == ["[['a', 'b']]", "[['a', 'b']]", "False"]


def outcome(content, **options):
    try:
        database = read_file(source.File("file", content), ReadRequest(**options)).database
    except (InputError, UsageError) as error:
        return str(error)
    return [sorted(database.names[item] for item in row) for row in database.rows.tolist()]


NAMES = st.sampled_from(["tea", " tea ", 'say "hi"', "a,b", "two\nlines", "é", "NA", "007", "null"])


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.integers(1, 9), NAMES), min_size=5, max_size=40),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    st.sampled_from([[], [["Sales"], []]]),
    st.sampled_from([[], [[]], [["Total", "", "9"]]]),
    st.booleans(),
)
def test_large_text_through_arrow_and_native_numbering(
    rows, separator, quotes, title, end, extension
):
    rows = [(1, "tea"), (1, "bun"), (2, "tea"), (2, "bun"), *rows]
    table = [*title, ["order", "product", "price"], *([*row, 3] for row in rows), *end]
    content = csv_text(table, delimiter=separator, quoting=quotes)
    wanted = {}
    for order, name in rows:
        wanted.setdefault(order, set()).add(name.strip())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "LARGE_TEXT", 0)
        patch.setattr(large_text, "HEAD_BYTES", 110)
        patch.setattr(text_table, "_PART_BYTES", 40)
        patch.setattr(compiled, "AVAILABLE", extension)
        assert outcome(content) == [sorted(names) for names in wanted.values()]
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "data")).write_bytes(content)
            assert mined(path, 1) == brute_force(wanted.values(), 1)
        as_table = outcome(content, input_format="table")
    assert as_table == outcome(content, input_format="table")


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(['"', ",", "\n", "a", '"a",', '"' + "b" * 2043 + '"']), max_size=14)
)
def test_regular_quotes_in_numpy_and_native_code(parts):
    cell = r'("([^"]|"")*"|[^",\n]*)'
    is_regular = bool(re.fullmatch(rf"{cell}([,\n]{cell})*", "".join(parts)))
    for extension in (True, False):
        with mock.patch.object(compiled, "AVAILABLE", extension):
            assert quoting.has_regular_quotes("".join(parts).encode(), ",") == is_regular


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("late", "wanted"),
    [
        (b"7,caf\xe9", "café"),
        (b'7,12" pizza', '12" pizza'),
        (b'7, "a,b" ', "a,b"),
        (b"# a, comment\r\n7,x", "x"),
        (b"7,x\r8,y", "y"),
        (b'"","x"', "line 3002 has no 'order'"),
        (b"7,x,y", "line 3002 has 3 cells"),
        (b"7,x\0", "line 3002 has the byte 0x00"),
        (b'7,"x', "line 3002 opens a quote"),
    ],
)
def test_a_surprise_late_in_a_large_file(tmp_path, monkeypatch, late, wanted):
    monkeypatch.setattr(delimited, "LARGE_TEXT", 0)
    rows = b"".join(b'"%d","tea %d"\r\n' % (n // 2, n % 2) for n in range(3000))
    (tmp_path / "data").write_bytes(b"order,product\r\n%s%s\r\n%s" % (rows, late, rows))
    options = {"transaction_col": "order", "item_col": "product", "target": "all", "max_size": 1}
    if wanted.startswith("line"):
        with pytest.raises(InputError, match=wanted):
            mined(tmp_path / "data", 1, **options)
    else:
        found = mined(tmp_path / "data", 1, **options)
        assert found[frozenset({wanted})] == 1
        assert frozenset({"comment"}) not in found


SMALL = [["tea", "bun", "jam"], ["tea", "bun"], ["bun", "jam"], ["tea"]]
small_file = cache(lambda form: FILES[form](SMALL))
PIECES = [*(bytes([byte]) for byte in b",;|\"'[]{}:\n\t -%?=0\xff\0"), b"-1", b"9" * 30, b"null"]
INSERTIONS = st.sampled_from(PIECES) | st.binary(max_size=4)


@pytest.mark.parametrize("form", FILES)
@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 4), INSERTIONS),
        min_size=1,
        max_size=4,
    ),
    st.sampled_from(
        [{}, {}, {}, {"weight_col": 1}, {"item_separator": ";"}, {"input_format": "matrix"},
         {"quantity_col": 2}, {"item_col": 2}, {"drop_col": [1]}]
    ),
)  # fmt: skip
def test_any_bytes_give_a_value_or_our_error(form, edits, options):
    content = small_file(form)
    for share, removed, inserted in edits:
        place = int(share * len(content))
        if form.startswith(("Parquet", "Arrow")):  # whose offsets must stay, to get deep
            removed = len(inserted)
        content = content[:place] + inserted + content[place + removed :]
    assert outcome(content, **options)


JSON_VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-1, 3)
    | st.floats()
    | st.sampled_from(["a", "", "a,b"]),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(st.sampled_from(["id", "items", "product", "name", ""]), inner)
    ),
)


@settings(max_examples=100)
@given(st.lists(JSON_VALUES, min_size=1, max_size=4), st.booleans())
def test_any_json(values, as_lines):
    assert outcome(json_lines(values if as_lines else [values]))
