"""The types and roles of a table's columns."""

import datetime as dt
import random
import re
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import SAMPLES, cli, public

import fim2opb
from fim2opb import compiled
from fim2opb.readers.containers import delimited, text_table

CASES = SAMPLES / "cases" / "tables"


def noting(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        result = function(*arguments, **options)
    return result, " ".join(str(note.message) for note in notes)


def best(data, **options):
    found, notes = noting(fim2opb.contrast, data, **{"class_col": "left"} | options)
    return list(found), notes


def column_of(tmp_path, cells, title="x", **options):
    """Its description, its items with their supports, and the notes."""
    left = ["yes", "no"] * len(cells)
    frame = pd.DataFrame({"plan": "a", title: cells, "left": left[: len(cells)]})
    frame.to_csv(tmp_path / "t.csv", index=False)
    info, notes = noting(fim2opb.info, tmp_path / "t.csv", class_col="left", **options)
    return info.columns[1], {k: n for k, n in info.supports.items() if k != "plan=a"}, notes


@pytest.mark.parametrize(
    ("name", "options", "item", "support", "note"),
    [
        ("onehot-age-first.csv", {}, "age=56..66", 6, ""),
        ("onehot-two-numbers.csv", {}, "age=56..66", 6, ""),
        ("currency.csv", {}, "fee=75.8..91.3", 6, ""),
        ("dates.csv", {"binning": "thresholds"}, "joined>2025-08-29", 7, ""),
        ("one-feature.csv", {"class_col": "cured"}, "dose=5.66..7.14", 5, ""),
        ("missing-marks.csv", {}, "plan=plus", 14, ""),
        ("id-number.csv", {}, "zone=north", 11, "Left out 'MemberNumber'"),
        ("postcodes.csv", {}, "postcode=40210", 3, ""),
        ("class-gap.csv", {}, "plan=basic", 2, "1 row with no class in 'left' (line 4)"),
        ("class-na.csv", {}, "plan=basic", 2, "1 row with no class in 'left' (line 4)"),
        ("class-yn.csv", {}, "plan=basic", 2, ""),
        ("short-row.tsv", {}, "plan=basic", 3, "Line 4 has fewer cells"),
        ("single-quotes.csv", {"class_col": "outcome", "positive": "gone"}, "plan=basic", 2, ""),
        ("na-text.csv", {}, "kind=NA", 4, "pass missing='NA'"),
        ("sex-f.csv", {"class_col": "outcome"}, "sick=f", 19, ""),
    ],
)
def test_the_cases(name, options, item, support, note):
    (first, *_), notes = best(CASES / name, **options)
    assert (first.items, first.support) == ((item,), support)
    assert note in notes if note else not notes


@pytest.mark.parametrize("binning", ["frequency", "width", "thresholds"])
def test_bins_respect_weights(tmp_path, binning):
    (tmp_path / "w").write_text((CASES / "weighted-bins.csv").read_text() + "99,a,no,0\n")
    weighted = best(tmp_path / "w", weight_col="n", binning=binning, bins=3)
    assert weighted == best(CASES / "weighted-bins-expanded.csv", binning=binning, bins=3)


@pytest.mark.parametrize("name", ["prescriptions.csv", "order-lines.csv"])
@pytest.mark.parametrize("titles", ["own", "unknown"])
def test_a_long_table_is_read_as_one_or_the_hint_reads_it(tmp_path, name, titles):
    frame = pd.read_csv(CASES / name)
    if titles == "unknown":
        frame.columns = list("vwxyz")[: frame.shape[1]]
    frame.to_csv(tmp_path / name, index=False)
    said = cli("info", tmp_path / name).stderr
    hint = re.search(r"pass (--transaction-col \w+ --item-col \w+)", said)
    flags = hint[1].split() if hint else []
    assert ": 8 transactions" in cli("info", tmp_path / name, *flags).stdout


def test_two_columns_of_a_vast_catalogue_are_suspected():
    frame = pd.DataFrame({"a": np.arange(90) // 3, "b": [f"i{k * k % 71}" for k in range(90)]})
    assert "transaction_col='a' item_col='b'" in noting(fim2opb.info, frame)[1]


@pytest.mark.parametrize("seed", range(20))
def test_a_plain_table_draws_no_hint(tmp_path, seed):
    rng, rows = np.random.default_rng(seed), [30, 300, 3000][seed % 3]
    frame = pd.DataFrame({f"c{k}": rng.integers(k, size=rows) for k in (3, 8, 14)})
    frame = frame.astype(str).radd(frame.columns + "v").assign(age=rng.integers(18, 80, rows))
    frame.sort_values(list(frame)[seed % 4]).to_csv(tmp_path / "t.csv", index=False)
    found, notes = noting(fim2opb.mine, tmp_path / "t.csv")
    assert not notes
    assert "--input-format" not in found.summary
    assert "input_format" not in found.summary


AMOUNTS = [7.5 * k - 20 + 900 * (k > 8) + 400 * (k > 9) for k in range(12)]


@pytest.mark.parametrize(
    "spell",
    [
        "${:,.2f}".format,
        "{:.1f}%".format,
        "{:g} kg".format,
        "{:g}°C".format,
        "USD {:.2f}".format,
        "{:g} km/h".format,
        lambda v: f"{v:,.2f} €".translate({44: 46, 46: 44}),
        lambda v: f"-£{-v}" if v < 0 else f"£{v}",
        lambda v: f"(${-v})" if v < 0 else f"${v}",
    ],
)
def test_amounts_are_numbers(tmp_path, spell):
    column, items, notes = column_of(tmp_path, [*map(spell, AMOUNTS), "N/A", ""], bins=2)
    assert items == {"x=-20..17.5": 6, "x=25..1362.5": 6}
    assert (column.type, column.missing, notes) == ("number", 2 / 14, "")


DAYS = [dt.datetime(2024, 11, 3) + dt.timedelta(17 * k) for k in range(12)]


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%m/%d/%Y",
        "%d/%m/%Y",
        "%d.%m.%Y",
        "%d.%m.%y",
        "%-m/%-d/%y",
        "%d-%b-%y",
        "%d %B %Y",
        "%b %-d, %Y",
        "%A, %B %-d, %Y",
        "%Y%m%d",
        "%Y-%m-%dT%H:%M:%SZ",
        "%m/%d/%Y %I:%M %p",
        "%Y-%m-%d %H:%M:%S.%f",
    ],
)
def test_dates_are_binned_and_named_as_dates(tmp_path, spelling):
    def spelt(day):  # Windows lacks the two codes without a leading zero
        return day.strftime(spelling.replace("%-m", str(day.month)).replace("%-d", str(day.day)))

    column, items, notes = column_of(tmp_path, [spelt(day) for day in DAYS], bins=2)
    assert items == {"x=2024-11-03..2025-01-27": 6, "x=2025-02-13..2025-05-09": 6}
    assert (column.type, notes) == ("date", "")


@pytest.mark.parametrize(
    ("cells", "type", "item"),
    [
        ([f"{h}:30" for h in range(8, 20)], "time", "x=08:30..13:30"),
        (
            [f"{h % 12 or 12}:05:09 {'AP'[h // 12]}M" for h in range(8, 20)],
            "time",
            "x=08:05:09..13:05:09",
        ),
        ([f"{9 * h}:00:00" for h in range(12)], "duration", "x=00:00..45:00"),
        ([f"{h}h 5m" for h in range(12)], "duration", "x=5m..5h5m"),
        ([f"PT{h}H" for h in range(1, 13)], "duration", "x=1h..6h"),
        (
            [f"2025-01-01T12:00+{h:02}:00" for h in range(12)],
            "date",
            "x=2025-01-01T01:00..2025-01-01T06:00",
        ),
        (["1 year", *(f"{n} years" for n in range(2, 13))], "number", "x=1..6"),
    ],
)
def test_times_and_durations(tmp_path, cells, type, item):
    column, items, notes = column_of(tmp_path, cells, bins=2)
    assert (column.type, items[item], notes) == (type, 6, "")


@pytest.mark.parametrize("kind", ["pandas", "polars", "parquet", "records"])
def test_typed_dates_and_durations(tmp_path, kind):
    spans = [dt.timedelta(hours=9 * k) for k in range(12)]
    columns = {"at": DAYS, "on": [day.date() for day in DAYS], "took": spans, "y": [0, 1] * 6}
    pl.DataFrame(columns).write_parquet(tmp_path / "t")
    data = {"pandas": pd.DataFrame(columns), "polars": pl.DataFrame(columns), "records": columns}
    info = fim2opb.info(data.get(kind, tmp_path / "t"), class_col="y", bins=2)
    wanted = ["at=2024-11-03..2025-01-27", "on=2025-02-13..2025-05-09", "took=0s..1d21h"]
    assert [info.supports[item] for item in wanted] == [6, 6, 6]


def test_an_ambiguous_date_order_gets_a_message_and_an_option(tmp_path):
    cells = [f"{day:02}/{13 - day:02}/2025" for day in range(1, 13)]
    _, _, notes = column_of(tmp_path, cells)
    assert "01/12/2025 was read as 2025-01-12" in notes
    assert "date_order='dmy'" in notes
    _, items, notes = column_of(tmp_path, cells, date_order="dmy", bins=0)
    assert "x=2025-12-01" in items
    assert not notes


@pytest.mark.parametrize(
    ("cells", "note"),
    [
        ([f"${k}" for k in range(11)] + ["free"], "it has 'free' among its numbers"),
        ([f"{k} {('kg', 'lb')[k % 2]}" for k in range(12)], "several units: kg, lb"),
        ([f"2025-02-{k}" for k in range(19, 30)], "it has '2025-02-29' among its dates"),
        (
            [f"{k}/1/2025" for k in range(13, 19)] + [f"1/{k}/2025" for k in range(13, 19)],
            "no one order",
        ),
    ],
)
def test_a_column_is_not_left_unbinned_in_silence(tmp_path, cells, note):
    column, _, notes = column_of(tmp_path, cells)
    assert column.type == "category"
    assert note in notes


@pytest.mark.parametrize(
    ("title", "cells", "type", "items"),
    [
        ("term", ["36 months", "60 months"] * 12, "category", 2),
        ("version", [f"1.{k % 6}.10" for k in range(24)], "category", 6),
        ("store_id", [k % 6 for k in range(24)], "category", 6),
        ("education.num", [k % 12 for k in range(24)], "number", 4),
        ("age", range(20, 44), "number", 4),
        ("bill", [k + 0.25 for k in range(24)], "number", 4),
        ("Acct No.", range(500, 524), "id", 0),
        ("x", range(768805383, 768805407), "id", 0),
        ("x", range(1, 201), "id", 0),
        ("x", [f"AB-{k}" for k in range(24)], "id", 0),
        ("x", [f"It was {'very ' * k}good, and I would go again" for k in range(24)], "text", 0),
        ("x", ["Y", "N"] * 12, "flag", 2),
        ("x", [""] * 24, "empty", 0),
    ],
)
def test_types_and_what_is_left_out(tmp_path, title, cells, type, items):
    column, _, _ = column_of(tmp_path, list(cells), title)
    assert (column.type, column.items) == (type, items)
    _, notes = best(pd.read_csv(tmp_path / "t.csv", dtype=str))
    assert (f"Left out {title!r}" in notes) == (not items)


@pytest.mark.parametrize(
    ("cells", "type", "wanted"),
    [
        ([1, 2, 3, 4, 5, 5], "category", {"x=1": 1, "x=2": 1, "x=3": 1, "x=4": 1, "x=5": 2}),
        (["007", "010", "NA"], "number", {"x=7": 1, "x=10": 1}),
        (["$1", "$2"], "number", {"x=1": 1, "x=2": 1}),
        (["3 Jan 2025", "20250104"], "date", {"x=2025-01-03": 1, "x=2025-01-04": 1}),
        ([45294, 45294.5], "date", {"x=2024-01-03": 1, "x=2024-01-03T12:00": 1}),
        (["yes", "Y", "yes", "0", "n/a"], "flag", {"x=yes": 3, "x=0": 1}),
        (["a", "a"], "id", {}),
    ],
)
def test_the_user_sets_a_type(tmp_path, cells, type, wanted):
    for given in ({"x": type}, f"x={type}", [f"2={type}"]):
        column, items, notes = column_of(tmp_path, cells, column_type=given)
        assert (column.type, items, notes) == (type, wanted, "")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("x=number", "line 3 has 'b' in 'x', which is no number"),
        ("x=date", "line 2 has '1' in 'x', which is no date"),
        ("x=flag", "line 3 has 'b' in 'x', which is neither"),
        ("x=nubmer", "Did you mean 'number'"),
        ("x", "COLUMN=TYPE"),
        ("z=id", "no column 'z'"),
        ("left=flag", "'left' makes no items"),
        (["x=id", "x=flag"], "two types"),
    ],
)
def test_a_type_that_does_not_fit_is_refused(tmp_path, given, message):
    with pytest.raises(fim2opb.Fim2opbError, match=message):
        column_of(tmp_path, ["1", "b"], column_type=given)


@pytest.mark.parametrize(
    ("data", "wanted"),
    [
        ("n,y\n-999,1\n-999.0,0\n4,1\n5,-999\n6,0\n", {"n=4": 1, "n=6": 1}),
        ("a,b,c,y\n1,-999,0,1\n1,1,1,0\n", {"a": 2, "b": 1, "c": 1}),
        ("order,item,y\n1,a,1\n1,-999,1\n2,a,0\n", {"a": 2}),
        ([["a", -999], ["b"], []], {"a": 1, "b": 1}),
        ("a b -999\nb\n", {"a": 1, "b": 2}),
        (np.array([[1, -999], [1, 1]]), {0: 2, 1: 1}),
        (pd.DataFrame({"a": [1, -999, 0], "b": [1, 1, 0]}), {"a": 1, "b": 2}),
    ],
)
def test_missing_in_every_layout(tmp_path, data, wanted):
    options = {}
    if isinstance(data, str):
        (tmp_path / "t").write_text(data)
        data, options = tmp_path / "t", {"class_col": "y"} if ",y" in data else {}
    assert noting(fim2opb.info, data, missing=-999, **options)[0].supports == wanted


def test_notes_on_serial_dates_and_stray_full_stops(tmp_path):
    assert "as a spreadsheet counts them" in column_of(tmp_path, [45294, 45301], "joined")[2]
    assert "look alike" in column_of(tmp_path, ["basic", "basic."])[2]


def test_a_cell_missing_in_the_middle_is_refused(tmp_path):
    text = (CASES / "short-row.tsv").read_text().replace("52\tsouth\tyes", "south\tyes\tx")
    (tmp_path / "t").write_text(text)
    with pytest.raises(fim2opb.InputError, match="line 4 has 4 cells where the others have 5"):
        best(tmp_path / "t")


def test_single_quotes_hold_separators_and_apostrophes(tmp_path):
    (tmp_path / "t").write_text(
        "'who',y\n'O''Neil, A',1\n'O\\'Neil, A',0\n'O'Neil, A',1\n\"B, 'C'\",0\n"
    )
    assert fim2opb.info(tmp_path / "t", class_col="y").supports == {
        "who=O'Neil, A": 3,
        "who=B, 'C'": 1,
    }


def test_info_shows_each_column():
    shown = cli("info", CASES / "na-text.csv", "--class-col", "left", "--missing", "NA").stdout
    assert re.search(r"score +number +items +16.7% +4 +numbers, binned\n", shown)
    assert re.search(r"left +flag +class +0.0% +0 ", shown)
    assert shown == f"{fim2opb.info(CASES / 'na-text.csv', class_col='left', missing='NA')}\n"


def count_by_pandas(frame, item):
    title, operator, value = re.fullmatch(r"(.+?)(=|<=|>)(.*)", item).groups()
    column = frame[title]
    if column.dtype.kind not in "if":
        return (column == value).sum()
    low, _, high = value.partition("..")
    if operator == "=":
        return column.between(float(low), float(high or low)).sum()
    return (column > float(low) if operator == ">" else column <= float(low)).sum()


@pytest.mark.parametrize("binning", [None, "thresholds"])
@pytest.mark.parametrize(
    ("name", "options", "without_items"),
    [
        ("titanic", {"class_col": "Survived"}, {"PassengerId", "Name", "Ticket", "Cabin"}),
        ("adult", {"class_col": "income", "positive": ">50K"}, set()),
        ("hr-left", {"class_col": "left"}, set()),
        ("caravan", {"class_col": "Purchase"}, {"Unnamed: 0"}),
        ("telco", {"class_col": "Churn"}, {"customerID"}),
        ("mushrooms", {"class_col": "type", "positive": "p"}, set()),
        ("diamonds", {}, set()),
    ],
)
def test_the_public_tables_against_pandas(name, options, without_items, binning):
    path = public(f"tables/{name}.csv.gz")
    frame = pd.read_csv(path, na_values=["?", " "])
    info, notes = noting(fim2opb.info, path, binning=binning, **options)
    assert (info.transactions, notes) == (len(frame), "")
    assert info.supports == {item: count_by_pandas(frame, item) for item in info.supports}
    used = frame.drop(columns=[*without_items, *filter(None, [options.get("class_col")])])
    assert {column.name for column in info.columns if column.items} == set(used)
    assert binning or sum(info.supports.values()) == used.count().sum()


@pytest.mark.parametrize("is_compiled", [True, False])
@pytest.mark.parametrize(
    "ending",
    ["", "Total,,$9,\n", ",,,\n5,a,$1,no\n", "5,a\n", "5,a,$1,\n", '5,12" a,$1,no\n', "5,a,$1,no"],
)
def test_a_large_table_reads_as_a_small_one(tmp_path, monkeypatch, ending, is_compiled):
    rng = random.Random(1)
    plans = ["a", '"b, ""c"""', '"d\ne"', "", "é"]
    rows = (
        f"{rng.randrange(90)},{rng.choice(plans)},${rng.randrange(999)},"
        + rng.choice(["yes\n", "no\n"])
        + "\n" * (rng.random() < 0.01)
        for _ in range(4000)
    )
    (tmp_path / "t").write_text("age,plan,fee,left\n" + "".join(rows) + ending)
    small, notes = noting(fim2opb.info, tmp_path / "t", class_col="left")
    monkeypatch.setattr(compiled, "AVAILABLE", is_compiled and compiled.AVAILABLE)
    monkeypatch.setattr(delimited, "LARGE_TEXT", 1000)
    monkeypatch.setattr(text_table, "_PART_BYTES", 5000)
    large, large_notes = noting(fim2opb.info, tmp_path / "t", class_col="left")
    assert (repr(large), large_notes) == (repr(small), notes)


FLAGS = {f"f{k}": np.random.default_rng(k).integers(2, size=24) for k in range(6)}
TAGS = ["late", "late, cold", "cold, dear, late", "dear, cold"] * 6


@pytest.mark.parametrize(
    ("others", "items"),
    [
        ({"x": ["north", "south"] * 12}, 2),
        ({"x": [0, 1, 2, 3] * 6}, 4),
        ({"x": ["0", "1", "NA"] * 8}, 2),
        ({"x": pd.date_range("2020", periods=24, freq="MS").strftime("%b-%y")}, 4),
        ({"x": [f"{2000 + k // 4}Q{k % 4 + 1}" for k in range(24)]}, 4),
        ({"x": [f"${1111 * k:,}" for k in range(24)]}, 4),
        ({"x": TAGS, "y": range(24)}, 3),
        ({"x": list("abc") * 8, "store_id": [1, 1, 2, 2] * 6, "product": list("pq") * 12}, 3),
    ],
)
@pytest.mark.parametrize("is_first", [True, False])
def test_beside_a_class_and_flags_no_column_is_lost(tmp_path, others, items, is_first):
    frame = pd.DataFrame((others | FLAGS if is_first else FLAGS | others) | {"left": [0, 1] * 12})
    frame.to_csv(tmp_path / "t", index=False)
    for data in (frame, tmp_path / "t"):
        info, notes = noting(fim2opb.info, data, class_col="left")
        made = {column.name: column.items for column in info.columns}
        assert (made["x"], made["f0"], made["left"]) == (items, 2, 0)
        assert not notes or "is absent" in notes


def test_info_shows_the_columns_of_a_matrix(tmp_path):
    frame = pd.DataFrame(FLAGS | {"left": [0, 1] * 12})
    frame.to_csv(tmp_path / "t", index=False)
    for data in (frame, tmp_path / "t"):
        *flags, last = fim2opb.info(data, class_col="left").columns
        assert {column[1:5] for column in flags} == {("flag", "items", 0, 1)}
        assert last.role == "class"
