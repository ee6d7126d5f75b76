"""Files as people really have them."""

import bz2
import csv
import gzip
import io
import lzma
import warnings
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SAMPLES, digest_of, expected, public

import fim2opb
from fim2opb import InputError, UsageError, compiled
from fim2opb.formats.competition import SolverOutput
from fim2opb.formats.instance import read_instance
from fim2opb.model.answers import WrongAnswer
from fim2opb.readers.files import source
from fim2opb.readers.reader import read_file
from fim2opb.readers.request import ReadRequest
from fim2opb.spelling import with_flags


def reading(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_file(source.File("file", source.unpack(content)), ReadRequest(**options))


def rows_of(content, **options):
    database = reading(content, **options).database
    return [{database.names[item] for item in row} for row in database.rows.tolist()]


def sets(text):
    """`a b|c` is two transactions, and `_` a space within a name."""
    return [{name.replace("_", " ") for name in row.split()} for row in text.split("|")]


@pytest.mark.parametrize("extension", [True, False])
@pytest.mark.parametrize(
    ("content", "options", "wanted"),
    [
        ("1 2 3 \n\n2\t3  2\n", {}, "1 2 3|2 3"),
        ("a b\nb\n  \nc a", {}, "a b|b|a c"),
        ("whole milk, eggs\nsoda\n", {}, "whole_milk eggs|soda"),
        ("whole milk\teggs\nsoda\n", {}, "whole_milk eggs|soda"),
        ("a,1;b\nb;c\nc\n", {}, "a,1 b|b c|c"),
        ('"whole milk" eggs\neggs "a,b"\nx\n', {}, "whole_milk eggs|eggs a,b|x"),
        ('"a,b" , 12" pizza\n"say ""hi"""\n', {}, 'a,b 12"_pizza|say_"hi"'),
        ("a,b,,\nb,,,\n,,,\nc,a,b,d\n", {}, "a b|b|a b c d"),
        ("a,b,,\nc,,,\nc,d,e,f\nc,d,,\n", {}, "a b|c|c d e f|c d"),
        ("007,NA,null\n7,nan\n", {}, "007 NA null|7 nan"),
        ("cafe\u0301,tea\ncaf\u00e9\n", {}, "caf\u00e9 tea|caf\u00e9"),
        ("Milk,tea\nmilk\nmilk\n", {"ignore_case": True}, "milk tea|milk|milk"),
        ("T1,a,b\nT2,b\nT3,c,a\n", {}, "a b|b|a c"),
        ("100 a b\n200 b\n300 c\n", {}, "a b|b|c"),
        ("i1 i9\ni2 i9 i8\ni3 i8\n", {}, "i1 i9|i2 i8 i9|i3 i8"),
        ("1 7 8\n2 8\n", {"id_column": True}, "7 8|8"),
        ("1 2 0\n2 3 4 1\n", {"label": "last"}, "1 2|2 3 4"),
        ("Item 1,Item 2,Item 3\na,b,\nb,c,a\n", {}, "a b|a b c"),
        ("Item(s),Item 1,Item 2\n2,a,b\n1,b,\n2,a,c\n", {}, "a b|b|a c"),
        ("0,1,2\na,b,\nb,c,a\nc,,\n", {}, "a b|a b c|c"),
        ("Sales, week 3\n1 2\n2 3 4\n", {}, "1 2|2 3 4"),
        ("Week 3 sales\n\n" + "a,b\nb\n" * 4, {}, "|".join(["a b|b"] * 4)),
        ("a,b\n1.000e+00,0.000e+00\n1.000e+00,1.000e+00\n", {}, "a|a b"),
        ("x,id\na,7\na,8\n", {}, "x=a|x=a"),
        ("молоко,чай\nчай\n".encode("cp1251"), {"text_encoding": "cp1251"}, "молоко чай|чай"),
        ("sep=;\na,b;c\nc\n", {}, "a,b c|c"),
        ("#note\n%note\n@CONVERTED_FROM_TEXT\n@ITEM=1=red wine\n1 2\n2\n", {}, "red_wine 2|2"),
        ("@relation zoo\n@0: hair, short\n@data\n0 3 4\n3\n", {}, "0 3 4|3"),
        ("# a note, too\nx #tag\n#tag @you y\n", {}, "x #tag|#tag @you y"),
        ("0 1\n0 1\n", {}, "0 1|0 1"),
        ("0 1 1\n0 0 0\n1 0 1\n", {}, "1 2||0 2"),
        ("1 0 1\n0 1 1\n", {"label": "first"}, "1|0 1"),
        ("a,b,c\nTrue,FALSE,true\nFalse,False,False\n", {}, "a c|"),
        ("0,1,2\n1,0,1\n0,1,0\n", {}, "0 2|1"),
        (",a,b\n0,1,0\n1,1,1\n2,0,0\n", {}, "a|a b|"),
        ("name;a;b;class\nann;1,0;0,0;x\nbob;1,0;1,0;y\n", {}, "a|a b"),
        ("a,b,class\n1,0,1\n1,1,0\n", {"label": "last"}, "a|a b"),
        ("a,b,c\n1,,1\n,1,\n", {}, "a c|b"),
        ("a,b\nyes,no\nno,no\n", {"input_format": "matrix"}, "a|"),
        ("a,b\nyes,no\nno,no\nyes,yes\n", {}, "a=yes b=no|a=no b=no|a=yes b=yes"),
        ("colour,size\nred,?\nred,big\n,big\n", {}, "colour=red|colour=red size=big|size=big"),
        ("id,zip,n\n1,007,NA\n2,007,3\n", {}, "zip=007|zip=007 n=3"),
        (
            "x,y\na,1\na,2\nb,9\nb,100\n",
            {"bins": 2},
            "x=a y=1..2|x=a y=1..2|x=b y=9..100|x=b y=9..100",
        ),
        (
            "x,y\na,1\na,2\nb,9\nb,100\n",
            {"bins": 2, "binning": "width", "drop_col": "x"},
            "y=1..9|y=1..9|y=1..9|y=100",
        ),
        ("x;y\na;1,50\na;1.234,5\n", {}, "x=a y=1.5|x=a y=1234.5"),
        (
            "p,y,y\n" * 3 + "e,n,n\n" * 3,
            {"label": "first"},
            "|".join(["column2=y column3=y"] * 3 + ["column2=n column3=n"] * 3),
        ),
        ("order_id,product\n7,a\n8,b\n7,b\n7,b\n", {}, "a b|b"),
        ("T1,a\nT1,b\nT2,a\n", {}, "a b|a"),
        ("1 5\n1 6\n2 5\n", {"input_format": "long"}, "5 6|5"),
        (
            "who,day,what\nx,1,a\nx,2,b\nx,1,c\n",
            {"transaction_col": ["who", "day"], "item_col": "what"},
            "a c|b",
        ),
        ("Member_number,Date,itemDescription\n1,Mon,a\n1,Tue,b\n1,Mon,c\n", {}, "a c|b"),
        ("InvoiceNo,Description,Quantity\n1,a,3\n1,b,1\n2,a,1\n", {}, "a b|a"),
        (
            "@relation r\n@attribute 'my a' {x,'y, z'}\n@attribute n numeric\n@data\nx,1\n% "
            "no\n'y, z',?\n",
            {},
            "my_a=x n=1|my_a=y,_z",
        ),
        (
            "@RELATION r\n@ATTRIBUTE a {0,1}\n@ATTRIBUTE b {0,1}\n@DATA\n{1 1}\n{}\n{0 1, 1 1}\n",
            {},
            "b||a b",
        ),
    ],
)
def test_layouts(monkeypatch, content, options, wanted, extension):
    monkeypatch.setattr(compiled, "AVAILABLE", extension and compiled.AVAILABLE)
    assert rows_of(content, **options) == sets(wanted)


GRIDS = {
    "basket": (
        "café,whole milk|whole milk|tea,café,€ deal",
        "café whole_milk|whole_milk|tea café €_deal",
    ),
    "matrix": ("café,whole milk,tea|1,1,0|0,0,0|1,0,1", "café whole_milk||café tea"),
    "table": ("drink,age|café,31|tea,?|café,40", "drink=café age=31|drink=tea|drink=café age=40"),
    "long": ("order id,item|1,café|1,whole milk|2,café", "café whole_milk|café"),
}


def zipped(data):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("data.csv", data)
    return packed.getvalue()


@pytest.mark.parametrize("kind", GRIDS)
@settings(max_examples=75)
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"]),
    separator=st.sampled_from(",;\t"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    pack=st.sampled_from([bytes, gzip.compress, bz2.compress, lzma.compress, zipped]),
    title=st.booleans(),
    empty_rows=st.booleans(),
    padded=st.booleans(),
)
def test_files_saved_in_other_ways(
    kind, encoding, separator, line_end, quoting, pack, title, empty_rows, padded
):
    rows = [row.split(",") for row in GRIDS[kind][0].split("|")]
    if empty_rows:
        rows = [*rows[:2], [], *rows[2:], []]
    if title and kind != "basket":
        rows = [["Sales report 2026"], [], *rows]
    if padded:
        rows = [row + [""] * (4 - len(row)) for row in rows]
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(rows)
    assert rows_of(pack(text.getvalue().encode(encoding))) == sets(GRIDS[kind][1])


@pytest.mark.parametrize("form", ["padded", "xlsx"])
def test_groceries_in_other_forms(tmp_path, form):
    baskets = [line.split(",") for line in public("groceries.csv").read_text().splitlines()]
    rows = {
        "padded": lambda: [basket + [""] * (32 - len(basket)) for basket in baskets],
        "xlsx": lambda: baskets,
    }[form]()
    path = tmp_path / f"groceries.{'xlsx' if form == 'xlsx' else 'csv'}"
    if form == "xlsx":
        save_workbook(path, {"Baskets": rows})
    else:
        with open(path, "w", newline="") as file:
            csv.writer(file).writerows(rows)
    for fraction, target in [(0.01, "maximal"), (0.001, "all")]:
        with warnings.catch_warnings(action="ignore"):
            assert digest_of(fim2opb.mine(path, fraction, target=target)) == expected(
                "groceries.csv", fraction, target
            )


def save_workbook(path, sheets):
    book = pytest.importorskip("openpyxl").Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def test_sheets(tmp_path):
    matrix = [["Report"], [], [None, "a", "007"], [None, True, 0], [None, False, 1.0]]
    save_workbook(tmp_path / "b.xlsx", {"Empty": [], "Matrix": matrix, "Baskets": [[1, 2.0], [2]]})
    content = (tmp_path / "b.xlsx").read_bytes()
    assert rows_of(content) == sets("a|007")
    assert rows_of(content, sheet="Baskets") == sets("1 2|2")
    with pytest.raises(UsageError, match="Choose 'Empty', 'Matrix'"):
        reading(content, sheet="Other")


@pytest.mark.parametrize(
    ("content", "flag"),
    [
        ("a,b,c\nb,c,d\nc,a,d\n", "--input-format table"),
        ("colour,size\nred,big\nred,small\n", "--input-format basket"),
        ("1 5\n1 6\n2 5\n", "--input-format long"),
        ("ann,tea\nann,milk\nbob,tea\n", "--input-format long"),
        ("T1,a\nT1,b\nT2,a\n", "--input-format table or basket"),
        ("T1,a,b\nT2,b\n", "--no-id-column"),
        ("0 1 1\n1 0 1\n", "--label"),
        ("My shop\n\na,b\nb\n", "--header"),
        (b"caf\xe9,tea\ntea\n", "--text-encoding"),
    ],
)
def test_a_second_plausible_reading_is_named(content, flag):
    assert flag in with_flags(reading(content).describe())


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("Milk,tea\nmilk\n", "--ignore-case"),
        ("red wine,tea\nred\u00a0wine\n", "look alike"),
        ("x,age\na,years\na,1\na,2\nb,3\nb,4\nb,5\n", "'age' is not binned"),
        ('x,n\na,"1,234"\na,"2,500"\n', "--decimal"),
    ],
)
def test_warnings(content, warning):
    (given,) = reading(content).report.warnings
    assert warning in given


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "holds no transactions"),
        (b" \n\n,,\n", "holds no transactions"),
        (b"a b\n\x89PNG\x00\x01", "line 2 has the byte 0x00.*binary"),
        (gzip.compress(b"a b\n" * 1000, mtime=0)[:-9], "archive is damaged"),
        (b"PK\x03\x04junk", "archive is damaged"),
        (b'a,b\nc,"d\ne,f\n', "line 2 opens a quote"),
        (b'a,b\nc,"d\ne,"f\n', "line 2 opens a quote"),
        (b"a,b,c\n1,0,1\n\n1,0\n0,1,1\n", "line 4 has 2 cells"),
        (b"1 0 1 1\n1 0 1 0 1\n0 1 1 0\n", "line 2 has 5 cells"),
        (b"1 0 1\n1 0 1 0\n0 1 1 0\n", "line 1 has 3 cells"),
        (b"a,b,c\n" + b"1,0,1\n" * 60 + b"1,7,1\n", "line 62 has '7' in 'b'"),
        (b"a,b,c\n1,0,1\nabout 1,0,1\n0,1,1\n", "line 3 has 'about 1' in 'a'"),
        (
            "a\nмолоко,чай\n".encode("cp1251"),
            "line 2 is neither UTF-8 nor Western.*text_encoding",
        ),
        (b"a,b,a\n1,0,1\n", "two columns are titled 'a'"),
        (b"tid,item\n1,a\n,b\n1,c\n", "line 3 has no 'tid'"),
        ("é,é,é\n".encode() + b"\xe9\n", "line 2 is not UTF-8"),
        (b"@relation r\n@attribute a {x}\n@data\nx,x\n", "line 4 has 2 values"),
    ],
)
def test_bad_files(content, message):
    with pytest.raises(InputError, match=message):
        reading(content)


def test_stated_limits(monkeypatch):
    monkeypatch.setattr(source, "LONGEST_LINE", 100)
    monkeypatch.setattr(source, "MOST_BYTES", 1000)
    with pytest.raises(InputError, match="line 51 is longer than 100 bytes"):
        reading("a b\n" * 50 + "a " * 100)
    with pytest.raises(InputError, match="holds over"):
        reading(gzip.compress(b"a b\n" * 1000))


def test_an_option_of_another_layout_is_refused():
    with pytest.raises(UsageError, match="bins does not apply to baskets"):
        reading("1 2\n2 3 4\n", bins=3)


def noise(*pieces):
    return st.lists(
        st.sampled_from([piece.encode("latin-1") for piece in pieces]) | st.binary(max_size=2),
        max_size=30,
    ).map(b"".join)


def soup(*pieces):
    return st.lists(st.sampled_from(pieces), max_size=30).map(lambda parts: "".join(parts).encode())


DATA_PIECES = (
    *",,,;\t \n\n\n\r\"'#@%?{}0011ab",
    "id",
    "item",
    "1.5",
    "True",
    "T1",
    "@attribute a ",
    "@data\n",
    "@ITEM=1=",
    "sep=;\n",
)


@settings(max_examples=500)
@given(
    soup(*DATA_PIECES) | noise(*DATA_PIECES, "\xff\xfe", "\x1f\x8b", "PK\x03\x04") | st.binary(),
    st.sampled_from([None, None, None, "basket", "matrix", "table", "long", "arff"]),
    st.sampled_from(
        [
            {},
            {},
            {"header": True},
            {"header": False},
            {"label": "first"},
            {"label": "last", "id_column": True},
            {"skip_lines": 1},
        ]
    ),
)
def test_any_bytes_as_data(content, input_format, options):
    try:
        outcome = reading(content, input_format=input_format, **options).database.transactions
    except (InputError, UsageError) as error:
        outcome = str(error)
    assert outcome


@settings(max_examples=250)
@given(
    noise("+1 ", "-2", "x1 ", "~x", "0 ", "9" * 25, ">=", "=", ";", "\n", "* ", "c ", "min:"),
    st.sampled_from(["opb", "cnf"]),
    st.sampled_from([0, 30, 400, 10**6]),
)
def test_any_bytes_in_an_instance(extra, suffix, place):
    content = (SAMPLES / f"instance-1.{suffix}").read_bytes()
    try:
        outcome = read_instance(content[:place] + extra + content[place:]).whole_model().item_count
    except InputError as error:
        outcome = str(error)
    assert outcome


@settings(max_examples=250)
@given(
    noise(
        "s ",
        "v ",
        "SATISFIABLE",
        "UNSAT",
        "SAT",
        "\n",
        "\n",
        "x1 ",
        "-",
        "~",
        "0 ",
        "9" * 25,
        " ",
        "\x1b[",
    )
)
def test_any_bytes_as_solver_output(content):
    answer = SolverOutput()
    try:
        models = list(answer.read(content.split(b"\n")))
        answer.check_verdict()
        outcome = bool(models) != (answer.status == "UNSATISFIABLE")
    except WrongAnswer as error:
        outcome = str(error)
    assert outcome
