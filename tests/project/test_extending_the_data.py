"""A value for each row, and a layout, that the readers know nothing of work with all of them."""

import numpy as np
import pandas as pd
import pytest

import fim2opb
from fim2opb.data.database import Database
from fim2opb.data.named_columns import NamedColumn, sums_by_group
from fim2opb.data.ragged import Ragged
from fim2opb.declarations import Scope, text
from fim2opb.model.model import Model
from fim2opb.readers import role_table
from fim2opb.readers.columns.values import numbers_in
from fim2opb.readers.layouts.choose import LAYOUTS, Layout
from fim2opb.readers.layouts.sample import Fit, Strength
from fim2opb.readers.objects import read_any
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.role_table import Role
from fim2opb.targets.all import TARGET

TIP = NamedColumn("tip", "row", add=sums_by_group)


class TipRequest(ReadRequest):
    tip_col: object = text("The column of each transaction's tip.", "COLUMN", scope=Scope.ANYWHERE)


def read_tips(column, earlier, options, report):
    return {TIP: numbers_in(column, "a tip", options, report).by_row()}


@pytest.fixture(autouse=True)
def _tips():
    role_table.ROLES.append(Role("tip", "tip_col", read_tips))
    yield
    role_table.ROLES.pop()


# Each has the transactions {a b}, {b c}, {a b} and {a}, with these tips; the last has the weight 0.
TIPS = [1.5, 20, 300, 4000]
TEXTS = {
    "basket": "$1.50,1,a,b\n$20,1,b,c\n$300,1,a,b\n$4000,0,a\n",
    "matrix": "tip,w,a,b,c\n1.5,1,1,1,0\n20,1,0,1,1\n300,1,1,1,0\n4000,0,1,0,0\n",
    "long": "tip,w,order,item\n1.5,1,1,a\n,1,1,b\n20,1,2,b\n20,1,2,c\n"
    "300,1,3,a\n300,1,3,b\n4000,0,4,a\n",
    "packed": "tip,w,items\n1.5,1,a;b\n20,1,b;c\n300,1,a;b\n4000,0,a\n",
    "table": "tip,w,x,y,z\n1.5,1,a,b,\n20,1,,b,c\n300,1,a,b,\n4000,0,a,,\n",
}


def tips_by_row(database):
    rows = ("".join(database.names[k][-1] for k in row) for row in database.rows.tolist())
    return list(zip(rows, database.named[TIP].tolist(), strict=True))


@pytest.mark.parametrize("container", ["text", "frame"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_toy_value_survives_every_layout_merging_and_selecting(tmp_path, layout, container):
    (data := tmp_path / "data.csv").write_text(TEXTS[layout])
    if container == "frame" and layout != "basket":
        data = pd.read_csv(data)
    request = TipRequest(input_format=layout, tip_col=1, weight_col=2)
    database = read_any(data, request).database
    assert tips_by_row(database) == [("ab", 1.5), ("bc", 20), ("ab", 300)]
    assert tips_by_row(database.merge_equal_rows()[0]) == [("ab", 301.5), ("bc", 20)]
    assert tips_by_row(database.select_rows(np.array([2, 1]))) == [("ab", 300), ("bc", 20)]
    only_b = database.select_items(np.array([False, True, False]))
    assert tips_by_row(only_b.merge_equal_rows()[0]) == [("b", 321.5)]
    reduced = Model.of(database, 2, TARGET).reduced(merge=True).database
    assert tips_by_row(reduced) == [("ab", 301.5), ("b", 20)]


def read_words(table, options, report):
    """Each letter of a row's one cell is an item."""
    column = table.column(0)
    letters = sorted(set("".join(column.words)))
    rows = [[letters.index(letter) for letter in column.words[code]] for code in column.codes]
    return Database.from_words(letters, Ragged.of(rows))


def test_a_toy_layout_is_detected_and_can_be_named(tmp_path, monkeypatch):
    def fit(sample):
        return Fit(Strength.NAMED, "its title says so") if sample.first == ["letters"] else None

    declared = ReadOptions.declared["input_format"]
    assert set(declared.choices) == {*LAYOUTS, "arff"}
    monkeypatch.setitem(LAYOUTS, "letters", Layout("words", fit, lambda _: True, read_words))
    (path := tmp_path / "words.txt").write_text("letters\nab\nba\nbc\n")
    assert [(each.items, each.support) for each in fim2opb.mine(path, 2)] == [(("a", "b"), 2)]
    assert read_any(path, ReadRequest().replace(input_format="letters")).database.names == [*"abc"]
