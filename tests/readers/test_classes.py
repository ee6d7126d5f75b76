"""`--class-col` in every layout and container, and thresholds."""

import json

import numpy as np
import pytest

import fim2opb
from fim2opb.engine.input import Input
from fim2opb.readers.containers import delimited
from fim2opb.readers.request import ReadRequest

BASKETS = [({"a", "b"}, True), ({"a"}, False), ({"b", "c"}, True), ({"a", "c"}, False)]
FLAGS = "1,1,0,{}\n1,0,0,{}\n0,1,1,{}\n1,0,1,{}\n"
ARFF = "@relation r\n" + "".join(f"@attribute {name} {{0,1}}\n" for name in "abc")
RECORDS = [{"items": sorted(items), "y": is_positive} for items, is_positive in BASKETS]
TEXTS = {
    "matrix": ("a,b,c,y\n" + FLAGS.format(1, 0, 1, 0), {}),
    "words": ("a,b,c,y\n" + FLAGS.format("Yes", "no", "yes", "No"), {}),
    "named": ("a,b,c,y\n" + FLAGS.format("cat", "dog", "cat", "owl"), {"positive": "cat"}),
    "numbers": ("a,b,c,y\n" + FLAGS.format("2.0", "1", "2", "0"), {"positive": 2}),
    "middle": ("a,y,b,c\n1,true,1,0\n1,false,0,0\n0,true,1,1\n1,false,0,1\n", {}),
    "long": ("order,item,y\n1,a,1\n2,a,0\n1,b,1\n3,b,\n3,c,1\n4,a,0\n4,c,\n", {}),
    "packed": ('y,items\n1,"a,b"\n0,a\n1,"b,c"\n0,"c,a"\n', {}),
    "baskets": ("yes a b\nno a\nyes b c\nno a c\n", {"class_col": 1}),
    "arff": (ARFF + "@attribute y {no,yes}\n@data\n" + FLAGS.format(*["yes", "no"] * 2), {}),
    "orange": (
        "a\tb\tc\ty\nd\td\td\td\n\t\t\tclass\n"
        + FLAGS.format(*["yes", "no"] * 2).replace(",", "\t"),
        {},
    ),
    "json": (json.dumps(RECORDS), {}),
}


def read(data, **options):
    database = Input(data, ReadRequest(**{"class_col": "y"} | options)).reading.database
    rows = ({database.names[item] for item in row} for row in database.rows.tolist())
    return list(zip(rows, database.positive.tolist(), strict=True))


def read_text(folder, text, **options):
    (folder / "data").write_text(text)
    return read(folder / "data", **options)


@pytest.mark.parametrize("name", TEXTS)
def test_files(tmp_path, name):
    text, options = TEXTS[name]
    assert read_text(tmp_path, text, **options) == BASKETS


def test_objects(tmp_path):
    pandas = pytest.importorskip("pandas")
    sparse = pytest.importorskip("scipy.sparse")
    frame = pandas.DataFrame([{n: n in items for n in "abc"} | {"y": y} for items, y in BASKETS])
    frame.to_parquet(tmp_path / "frame")
    worded = frame.assign(y=frame.y.map({True: "yes", False: "no"}).astype("category"))
    for data in (RECORDS, frame, worded, tmp_path / "frame"):
        assert read(data) == BASKETS
    assert read(frame, positive=False) == [(items, not y) for items, y in BASKETS]
    numbered = [({str("abc".index(name)) for name in items}, y) for items, y in BASKETS]
    for data in (np.array(frame, int), sparse.csr_matrix(np.array(frame, int))):
        assert read(data, class_col=3) == numbered


def test_a_large_long_table(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "LARGE_TEXT", 1_000)
    many = BASKETS * 2_000
    lines = (f'"{k}",{item},x,{y}\n' for k, (items, y) in enumerate(many) for item in sorted(items))
    assert read_text(tmp_path, "order_id,item,shop,y\n" + "".join(lines)) == many


def test_the_class_follows_its_rows_and_items(tmp_path):
    text = "y,w,x\n1,0,p\n0,2,P\n1,3,p\n"
    assert read_text(tmp_path, text, weight_col="w", ignore_case=True, input_format="table") == [
        ({"x=p"}, False),
        ({"x=p"}, True),
    ]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,b,c,z\n" + FLAGS.format(1, 0, 1, 0), {}, "there is no column 'y'"),
        ("a,b,c,y\n" + FLAGS.format(*"?" * 4), {}, "the class 'y' is empty"),
        ("a,b,c,y\n" + FLAGS.format(*["no"] * 4), {}, "has one value, 'no'"),
        ("a,b,c,y\n" + FLAGS.format(1, 1, "1.0", 1), {}, "has one value"),
        ("a,b,c,y\n" + FLAGS.format(0, 1, 2, 1), {}, "has 3 values.* positive=VALUE"),
        ("a,b,c,y\n" + FLAGS.format(*["cat", "dog"] * 2), {}, "has 2 values: 'cat', 'dog'"),
        ("a,b,c,y\n" + FLAGS.format(*["cat", "dog"] * 2), {"positive": "cta"}, "mean 'cat'"),
        ("a,b,c,y\n" + FLAGS.format(1, 0, 1, 0), {"class_col": None, "positive": 1}, "class_col"),
        ("order,item,y\n1,a,1\n2,a,0\n1,b,0\n", {}, "line 4 has another 'y'"),
        ("y,w,x\n1,0,p\n0,2,q\n", {"weight_col": "w"}, "one of the two classes no weight"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_what_is_refused(tmp_path, text, options, message):
    with pytest.raises(fim2opb.Fim2opbError, match=message):
        read_text(tmp_path, text, **options)


@pytest.mark.parametrize(
    ("bins", "limits"), [(0, [-1.5, 2, 3, 7]), (2, [2]), (None, [-1.5, 2, 3, 7])]
)
def test_thresholds(tmp_path, bins, limits):
    values = [2, -1.5, 2, 3, 10, 7]
    lines = [f"{value},{k % 2},{k % 2}" for k, value in enumerate(values)]
    text = "\n".join(["x,two,y", *lines, "?,0,0", "n/a,0,0"])
    wanted = [
        {f"x<={limit}" if value <= limit else f"x>{limit}" for limit in limits} | {f"two={k % 2}"}
        for k, value in enumerate(values)
    ]
    found = read_text(tmp_path, text, binning="thresholds", bins=bins)
    assert [items for items, _ in found] == [*wanted, {"two=0"}, {"two=0"}]


@pytest.mark.parametrize("layout", ["matrix", "words", "packed", "baskets", "arff"])
@pytest.mark.parametrize("gap", ["?", "NA"])
@pytest.mark.filterwarnings("ignore:.*does not declare")
def test_a_row_with_no_class_is_left_out(tmp_path, layout, gap):
    text, options = TEXTS[layout]
    row = {"packed": f"{gap},a", "baskets": f"{gap} a"}.get(layout, f"1,0,0,{gap}")
    assert read_text(tmp_path, f"{text}{row}\n", **options) == BASKETS
    with pytest.warns(UserWarning, match="Left out 1 row with no class"):
        fim2opb.info(tmp_path / "data", **{"class_col": "y"} | options)
