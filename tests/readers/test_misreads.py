"""Files that invite a misread get the right reading, or a hint that gives it when it is typed."""

import json
import re
import shlex
import warnings

import pytest
from support import SAMPLES, as_dict, cli, mined

import fim2opb
from fim2opb.readers.files.source import File
from fim2opb.readers.reader import read_file
from fim2opb.readers.request import ReadRequest

CASES = SAMPLES / "cases"
USUAL = "bun:3 tea:3 jam:2 bun+jam:2 bun+tea:2"
NUMBERED = "1:3 2:3 3:2 1+2:2 2+3:2"


def itemsets(text):
    pairs = (word.rsplit(":", 1) for word in text.split())
    return as_dict((items.split("+"), int(support)) for items, support in pairs)


def read_and_mine(path, **options):
    """The number of transactions, the itemsets, and the warnings beyond how it was read."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = mined(path, 2, target="all", **options)
    notes = [str(each.message) for each in caught if not str(each.message).startswith("Read ")]
    transactions = read_file(
        File("", path.read_bytes()), ReadRequest(**options)
    ).database.transactions
    return transactions, found, " ".join(notes)


@pytest.mark.parametrize(
    ("name", "transactions", "wanted", "note"),
    [
        ("quoted-rows.csv", 4, USUAL, ""),
        ("cell-list.csv", 4, USUAL, ""),
        ("cell-semicolons.csv", 4, USUAL, ""),
        ("python-lists.csv", 4, USUAL, ""),
        ("braces.csv", 4, USUAL, ""),
        ("arrays.jsonl", 4, USUAL, ""),
        ("spmf-utility.txt", 4, NUMBERED, "utility, which is ignored"),
        ("spmf-sequence.txt", 4, NUMBERED, "order is ignored"),
        ("orange.tab", 4, USUAL, "rows of types"),
        (
            "quantity-edges.csv",
            6,
            "tea:4 bun:4 egg:4 jam:3 bun+egg:3 bun+tea:3 egg+jam:2 egg+tea:2 bun+egg+tea:2",
            "taken as quantities",
        ),
        ("numeric-flags.arff", 5, "tea:3 bun:3 jam:3 bun+jam:2 bun+tea:2", "Left out 'spend'"),
        ("title-comma.csv", 3, "bun:2 tea:2 bun+tea:2", ""),
        ("id-once.csv", 3, "bun:2 tea:2 bun+tea:2", ""),
        ("merged.xlsx", 3, "milk:3 bread:2 bread+milk:2", ""),
        ("user-item-ids.csv", 3, "10:3 11:2 12:2 10+11:2 10+12:2", ""),
        ("returns.csv", 3, "tea:2", "as returns"),
        ("r-rownames.csv", 4, USUAL, ""),
        ("units-row.csv", 4, "bun:3 jam:3 tea:2 bun+jam:2 bun+tea:2", ""),
        ("errors.xlsx", 3, "", "#N/A"),
        ("hidden.xlsx", 2, "milk:2", ""),
        ("line-break.xlsx", 3, "milk:3 bread:2 bread+milk:2", ""),
        ("spaces.arff", 3, "a=1:2 b=2:2 a=1+b=2:2", ""),
        ("space-domain.arff", 3, "a=x:2 b=u:2", ""),
        ("quoted-question.arff", 3, "a=?:2 b=u:2 a=?+b=u:2", ""),
    ],
)
def test_read_without_options(name, transactions, wanted, note):
    count, found, notes = read_and_mine(CASES / name)
    assert (count, found) == (transactions, itemsets(wanted))
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("weights.arff", "a=x+b=u+c=p:5 a=y+b=v+c=q:2 a=x+b=u+c=q:1"),
        ("sparse-comment.arff", "a=y+b=v+c=p:1 a=x+b=u+c=q:1"),
        ("comment.arff", "a=x+b=u+c=p:2 a=y+b=v+c=q:1"),
    ],
)
def test_the_rows_of_arff_files(name, wanted):
    assert mined(CASES / name, 1) == itemsets(wanted)


def test_a_header_of_two_rows():
    transactions, found, _ = read_and_mine(CASES / "two-row-header.csv")
    assert transactions == 4
    assert found[frozenset({"colour=red", "shape=round", "ripe=yes"})] == 2


@pytest.mark.parametrize("first_id", ["about 2", "", "inf"])
def test_an_odd_first_row_is_no_header(tmp_path, first_id):
    text = (CASES / "python-lists.csv").read_text().replace("\n1,", f"\n{first_id},")
    (tmp_path / "data.csv").write_text(text)
    assert read_and_mine(tmp_path / "data.csv")[:2] == (4, itemsets(USUAL))


def test_a_matrix_beside_dropped_columns():
    _, found, notes = read_and_mine(CASES / "drop-col-matrix.csv", drop_col=["shop", "day"])
    assert (found, notes) == (itemsets("bun:3 tea:3 jam:2 bun+tea:2"), "")


def test_named_columns_under_a_title():
    _, found, _ = read_and_mine(
        CASES / "title-comma.csv", transaction_col="order", item_col="product"
    )
    assert found == itemsets("bun:2 tea:2 bun+tea:2")


def test_a_formula_without_a_value():
    with pytest.raises(fim2opb.InputError, match="B1 has a formula with no stored value"):
        fim2opb.mine(CASES / "formulas.xlsx", 2)


def test_a_cell_has_the_digits_that_excel_shows():
    options = {"item_data": CASES / "prices.xlsx", "where": "sum(price) >= 0.8"}
    assert len(mined([["a", "b", "c", "d"]], 1, target="all", **options)) == 15


ONCE = ["tea|bun|jam", "tea|bun", "bun|jam", "jam|egg"]


@pytest.mark.parametrize(
    ("content", "before", "wanted"),
    [
        ("quantity-matrix.csv", "is an item, pass", "tea:4 bun:4 jam:3 bun+tea:3"),
        ("quantity-edges.csv", "To confirm that, pass", "tea:4 bun:4 egg:4 jam:3"),
        ("quantity-edges.csv", "column=value items, pass", "jam=0:3 bun=1:4"),
        ("drop-col-matrix.csv", "is an item, pass", "bun:3 tea:3 jam:2 bun+tea:2"),
        ("drop-col-matrix.csv", "if not,", "tea=0:2 shop=north:3"),
        ("returns.csv", "as purchases, pass", "tea:3 bun:2 bun+tea:2"),
        ("numeric-flags.arff", "column=value items, pass", "bun=0:2 spend=high:2"),
        ("cell-list.csv", "as one item, pass", "tea,bun:1 tea:1"),
        ("a,b,c\n1,0,1\n0,1,3\n1,1,0\n0,1,2\n", "are quantities, pass", "c:3 b+c:2"),
        ("1 7\n1 8\n2 7\n2 8\n3 7\n", "id and item, pass", "7:3 7+8:2"),
        ("id,x y,n\n1,a,5\n1,b,6\n2,a,7\n2,b,5\n3,a,5\n", "of a transaction, pass", "a:3 a+b:2"),
        (
            "shop,bought\nn,a;b\ns,c;d;e\nn,f;g;h;i\ns,j;k\nn,a;l;m\n",
            "If so, pass",
            "a:2 a+b:1 c+d+e:1",
        ),
        ("a;b,c;d\ne;f,g;h,i;j\nk;l,a;m,n;o,p;q\n", "pass", "a:2"),
        ("1 1 7\n1 1 8\n2 2 7\n2 2 8\n", "id and item, pass", "7+8:2"),
        ('[[1,"a"],[1,"b"],[2,"a"],[2,"b"]]\n', "id and item, pass", "a+b:2"),
        ("1.2.26,a,b\n1.2.26,a\n2.2.26,b,c,a\n", "is none, pass", "a+b:2"),
        ("T1,a,b\nT2,a\nT3,b,c\n", "is an item, pass", "T1+a+b:1"),
        ("items\ntea,bun\ntea\nbun,jam,egg\n", "is a transaction, pass", "items:1 tea:2"),
        ('{"a":["x","y"],"b":["p"]}\n{"a":["x"],"b":["p","q"]}\n', "'b', pass", "p:2 p+q:1"),
    ],
)
def test_a_hint_gives_what_it_promises(tmp_path, content, before, wanted):
    path = tmp_path / "data.csv" if "\n" in content else CASES / content
    if "\n" in content:
        path.write_text(content)
    query = ("enumerate", path, "-s", 1, "--target", "all", "--format", "jsonl")
    message = cli(*query).stderr
    hint = re.search(rf"{re.escape(before)} (--.*?)(?:[.;] |\.?$)", message, re.MULTILINE)
    assert hint, message
    followed = cli(*query, *shlex.split(hint[1]))
    records = map(json.loads, followed.stdout.splitlines())
    found = as_dict((record["items"], record["support"]) for record in records)
    assert itemsets(wanted).items() <= found.items()
    assert "If so" not in followed.stderr


def test_in_python_the_doubt_is_a_warning_with_keywords():
    with pytest.warns(UserWarning, match="item_separator='pipe'|item_separator='\\|'"):
        fim2opb.mine([[basket] for basket in ONCE], 1)
    assert mined([[basket] for basket in ONCE], 2, item_separator="|") == itemsets(
        "bun+tea:2 bun+jam:2"
    )
