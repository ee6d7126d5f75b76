"""Exports of shops and surveys give the right baskets, or a question."""

import csv
import io
import os
import random
import re
import shlex
import warnings
from collections import defaultdict

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet
from support import MORE, SAMPLES, cli, posix_only

import fim2opb
from fim2opb import InputError, UsageError, compiled
from fim2opb.data.ragged import Ragged
from fim2opb.readers.containers import delimited
from fim2opb.readers.objects import read_any
from fim2opb.readers.request import ReadRequest

CASES = SAMPLES / "cases" / "exports"
needs_native = pytest.mark.skipif(not compiled.AVAILABLE, reason="the native solver is not built")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def read(data, **options):
    """Returns the baskets, and the notes."""
    reading = read_any(data, ReadRequest(**options))
    names = reading.database.names
    baskets = [sorted(names[item] for item in row) for row in reading.database.rows.tolist()]
    return baskets, " ".join(reading.report.warnings)


def grouped(lines, key, item):
    baskets = defaultdict(set)
    for line in lines:
        baskets[line[key]].add(str(line[item]))
    return [sorted(basket) for basket in baskets.values()]


def lines_of(file):
    return list(csv.DictReader(io.StringIO((CASES / file).read_text())))


@pytest.mark.parametrize(
    ("file", "key", "item"),
    [
        ("order-loses-to-customer.csv", "SalesOrderNumber", "Item"),
        ("employee-as-basket.csv", "DATETIME", "DESCRIPTION"),
        ("shop-export.csv", "Name", "Lineitem name"),
        ("hint-names-line-number.csv", "SALESORDERID", "PRODUCTID"),
        ("header-repeated.csv", "Order ID", "Product"),
    ],
)
@pytest.mark.parametrize("load", [str, pd.read_csv])
def test_the_order_and_the_item_are_found(file, key, item, load):
    lines = [line for line in lines_of(file) if line[key] != key]
    assert read(load(CASES / file))[0] == grouped(lines, key, item)


def test_a_price_is_not_taken_for_the_item_in_silence():
    frame = pd.read_csv(CASES / "shop-export.csv").drop(columns="Lineitem name")
    assert "Each row was taken as a transaction, though 'Name' repeats" in read(frame)[1]


def test_info_shows_the_evidence():
    shown = cli("info", CASES / "hint-names-line-number.csv").stdout
    assert "its lines lie together" in shown
    assert "'SALESORDERITEM' counts them" in shown


TITLES = {
    "order": "order_id", "customer": "customer", "cashier": "employee_id", "store": "store",
    "line": "line_no", "product": "product", "category": "category", "price": "price",
    "quantity": "quantity", "amount": "amount", "day": "date",
}  # fmt: skip


def order_lines(rng, orders):
    def namer(prefix):
        return rng.choice([lambda n: str(1000 + n), lambda n: f"{prefix}{n:04}"])

    order, customer, product = namer("SO"), namer("C"), namer("P")
    if rng.random() < 0.4:
        product = lambda n: "".join(chr(97 + int(d)) for d in str(n + 100)) + " pie"  # noqa: E731
    products, step = rng.choice([15, 60, 400]), rng.choice([1, 10])
    prices, shift = [rng.randrange(50, 3000) / 100 for _ in range(products)], rng.choice([1, 6])
    lines, cashier = [], 0
    for number in range(orders):
        cashier = rng.randrange(5) if number % shift == 0 else cashier
        shared = {
            "order": order(number),
            "customer": customer(rng.randrange(orders // 3)),
            "cashier": f"E{cashier}",
            "store": ["north", "south"][cashier % 2],
            "day": f"2025-{1 + number // 9 // 28 % 12:02}-{1 + number // 9 % 28:02}",
        }
        for line, k in enumerate(rng.sample(range(products), rng.randint(1, 5)), 1):
            quantity = rng.choice([1, 1, 2, 3])
            own = {"line": line * step, "product": product(k), "category": f"kind {'abcde'[k % 5]}"}
            money = {"price": f"{prices[k]:.2f}", "amount": f"{prices[k] * quantity:.2f}"}
            lines.append(shared | own | money | {"quantity": quantity})
    return lines


def as_csv(path, lines, columns, titles):
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows([titles, *([line[c] for c in columns] for line in lines)])
    return path


@pytest.mark.parametrize("titling", ["meaningless", "misleading", "usual"])
def test_no_long_table_is_misread_in_silence(tmp_path, titling):
    right, tables = 0, 60 * MORE
    for seed in range(tables):
        rng = random.Random(seed)
        lines = order_lines(rng, rng.choice([25, 80, 300]))
        optional = [column for column in TITLES if column not in ("order", "product")]
        columns = ["order", "product", *rng.sample(optional, rng.randint(4, len(optional)))]
        rng.shuffle(columns)
        titles = {
            "meaningless": [f"f{chr(97 + k)}" for k in range(len(columns))],
            "misleading": rng.sample(
                [t for t in TITLES.values() if t != "quantity"] + ["x"], len(columns)
            ),
            "usual": [TITLES[column] for column in columns],
        }[titling]
        path = as_csv(tmp_path / "lines.csv", lines, columns, titles)
        baskets, notes = read(path)
        right += (is_right := baskets == grouped(lines, "order", "product"))
        assert is_right or "--transaction-col" in notes, (
            seed,
            dict(zip(titles, columns, strict=True)),
        )
    assert right >= 0.9 * tables


def test_the_flags_of_a_close_reading_can_be_pasted(tmp_path):
    lines = order_lines(random.Random(1), 60)
    for number, line in enumerate(lines):
        line["size"] = f"{line['product']} {'SL'[number % 2]}"
        line["product"] = line["category"]
    path = as_csv(
        tmp_path / "t.csv", lines, ["order", "product", "size"], ["order id", "item", "a b"]
    )
    first = cli("info", path)
    flags = shlex.split(re.search(r"plausible too, pass (.*)\.", first.stdout + first.stderr)[1])
    used = [
        re.search(r"items from '(.*?)'", x.stdout)[1] for x in (first, cli("info", path, *flags))
    ]
    assert sorted(used) == ["a b", "item"]


@pytest.mark.parametrize("has_late_orders", [False, True])
def test_a_large_file_is_read_as_a_small_one(tmp_path, monkeypatch, has_late_orders):
    lines = order_lines(random.Random(2), 9000)
    if has_late_orders:  # and a line for each order at the top
        lines = [line for k, line in enumerate(lines) if k > 20_000 or line["line"] in (1, 10)]
    columns = list(TITLES)
    titles = [TITLES[c] if has_late_orders else f"f{chr(97 + k)}" for k, c in enumerate(columns)]
    further = dict(zip(columns, titles, strict=True))
    path = as_csv(tmp_path / "t.csv", [*lines[:-9], further, *lines[-9:]], columns, titles)
    for limit in (1, 10**9):
        monkeypatch.setattr(delimited, "LARGE_TEXT", limit)
        baskets, notes = read(path)
        assert baskets == grouped(lines, "order", "product")
        assert notes == "Skipped 1 line equal to the header."


def test_a_panel_stays_a_table(tmp_path):
    rows = [
        (f"land {chr(97 + k)}", "EA"[k % 2], y, k * y / 7)
        for k in range(20)
        for y in range(2001, 2009)
    ]
    frame = pd.DataFrame(rows, columns=["country", "continent", "year", "gdp"])
    for order in (["country", "year"], ["year", "country"]):
        assert "an attribute table" in fim2opb.info(frame.sort_values(order)).summary


def test_further_headers_with_utilities_and_in_a_table(tmp_path):
    assert len(read(CASES / "header-repeated.csv", utility_col="Price")[0]) == 12
    part = "age,plan\n" + "".join(f"{20 + k},{'ab'[k % 2]}\n" for k in range(12))
    (path := tmp_path / "t.csv").write_text(part * 2)
    baskets, notes = read(path)
    assert (len(baskets), notes) == (24, "Skipped 1 line equal to the header.")
    assert not any("plan=plan" in basket for basket in baskets)


def test_incomplete_lines_are_skipped_on_request(tmp_path):
    named = {"transaction_col": "transactionid", "item_col": "itemid"}
    with pytest.raises(InputError, match="skip_incomplete"):
        read(CASES / "events-blank-order.csv", **named)
    baskets, notes = read(CASES / "events-blank-order.csv", skip_incomplete=True, **named)
    assert (baskets, notes) == (
        [["bell", "helmet"]] * 8,
        "Left out 16 lines with no 'transactionid'.",
    )
    (path := tmp_path / "t.csv").write_text("order,item,price\n1,a,2\n1,b,NA\n2,,3\n3,a,\n3,c,1\n")
    baskets, notes = read(path, utility_col="price", skip_incomplete=True)
    assert (baskets, notes) == ([["a"], ["c"]], "Left out 3 lines with no 'item' or 'price'.")


def first_subgroup(data, outcome, **options):
    first = next(iter(fim2opb.subgroups(data, outcome, **options)))
    return first.items, first.support


@needs_native
def test_an_id_gives_no_condition():
    found = list(fim2opb.subgroups(CASES / "case-ids-as-subgroups.csv", "case_duration"))
    assert not [item for each in found for item in each.items if "case_id" in item]
    assert (found[0].items[0].endswith("repair"), found[0].support) == (True, 10)


@needs_native
@pytest.mark.parametrize("separator", [";", ", ", "|", "trailing", "lists"])
def test_each_answer_in_a_cell_is_an_item(separator):
    frame = pd.read_csv(CASES / "multi-select.csv")
    answers = frame.interests.str.split(";")
    frame["interests"] = {"lists": answers, "trailing": frame.interests + ";"}.get(
        separator, answers.str.join(separator)
    )
    options = {"column_type": "interests=list"} if separator == "lists" else {}
    assert first_subgroup(frame, "renewed", **options) == (("interests=garden",), 72)
    assigned = fim2opb.subgroups(CASES / "multi-select.csv", "renewed").assign(frame)
    assert ((assigned == 1) == answers.map(lambda own: "garden" in own)).all()


def test_names_and_sums_of_money_are_no_lists():
    names = [f"{a}, {b}" for a in ("Ash", "Birch", "Cole") for b in ("Ann", "Bo", "Cy")] * 4
    incomes = ["$0 - $24,999", "$25,000 - $49,999", "$150,000+"] * 12
    ride = ["Taxi (uber, bolt)", "Bus", "Bus;Taxi (uber, bolt)", "Bus;Walk"] * 9
    data = {"Who?": names, "Income?": incomes, "Ride?": ride}
    info = fim2opb.info(data, column_type={"Ride?": "list"})
    assert [column.type for column in info.columns] == ["category", "category", "list"]
    assert info.supports["Ride?=Taxi (uber, bolt)"] == 18


def test_a_column_of_a_survey_is_named_by_its_question_and_option():
    info = fim2opb.info(CASES / "survey-two-headers.csv")
    rows = list(csv.reader(io.StringIO((CASES / "survey-two-headers.csv").read_text())))[2:]
    assert info.transactions == len(rows) == 120
    assert info.supports["What did you drink? - Coffee=Coffee"] == sum(bool(row[3]) for row in rows)
    assert info.supports["Would you come back?=No"] == sum(row[1] == "No" for row in rows)
    assert "How do you rate these? - Taste=Poor" in info.supports


def test_the_three_header_rows_of_qualtrics(tmp_path):
    top = [["StartDate", "Q1", "Q2_1"], ["Start Date", "Happy?", "Rate - Price"]]
    top.append([f'{{"ImportId":"{name}"}}' for name in ("startDate", "QID1", "QID2_1")])
    rows = [
        [f"2025-01-{k + 1:02} 10:00:00", "yes" if k % 3 else "no", "ab"[k % 2]] for k in range(12)
    ]
    with open(path := tmp_path / "t.csv", "w", newline="") as file:
        csv.writer(file).writerows(top + rows)
    info = fim2opb.info(path, class_col="Q1")
    assert [column.name for column in info.columns] == [
        "StartDate",
        "Q1 - Happy?",
        "Q2_1 - Rate - Price",
    ]
    assert "12 transactions (8 positive)" in info.summary


def test_header_rows_can_be_declared(tmp_path):
    (path := tmp_path / "t.csv").write_text(
        "home,,,work\ncar,,bike,car\nold,new,,old\n" + "a,b,a,b\n" * 3
    )
    titles = ["home - car - old", "home - car - new", "home - bike", "work - car - old"]
    assert [each.name for each in fim2opb.info(path, header_rows=3).columns] == titles
    assert fim2opb.info(CASES / "survey-two-headers.csv", header_rows=1).transactions == 121
    for options in ({"header_rows": 6}, {"header_rows": 2, "header": False}):
        with pytest.raises(UsageError, match="header_rows"):
            fim2opb.info(path, **options)


def test_a_repeated_title_is_numbered():
    baskets, notes = read(CASES / "titles-differ-by-space.csv", class_col="Advice")
    assert notes == "Some titles repeat, so these are numbered: 'Advice (2)'."
    assert all(any(item.startswith("Advice (2)=") for item in basket) for basket in baskets)


def test_notes_on_a_wide_file_are_short():
    columns = {f"{'long title ' * 20}{k}": [*map(str, range(30, 59)), "about 7"] for k in range(40)}
    columns |= {f"text {k}": [f"word {chr(97 + n)}{'x' * k}" for n in range(30)] for k in range(40)}
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        info = fim2opb.info(columns, input_format="table")
    assert len(said) <= 5
    assert "37 more columns" in " ".join(str(each.message) for each in said)
    assert len(info.summary) < 400
    assert repr(info).count("is not binned") == 37


def test_lists_beside_an_outcome_for_each_line_are_a_table():
    request = {"outcome": "item_price", "wants_conditions": True}
    reading = read_any(CASES / "line-outcome-with-lists.tsv", ReadRequest(**request))
    assert (reading.report.layout_name, reading.database.transactions) == ("table", 38)


def test_pairs_of_numbers_under_a_title_are_baskets():
    pairs = re.findall(r"(\d+), (\d+)", (CASES / "lists-with-title.csv").read_text())
    assert read(CASES / "lists-with-title.csv")[0] == [sorted(set(pair)) for pair in pairs]


def test_the_sheet_with_the_named_column_is_taken():
    assert (
        "'Read me'"
        not in read_any(CASES / "cover-sheet.xlsx", ReadRequest(outcome="profit")).describe()
    )


def test_the_index_of_dask_is_left_out():
    baskets, notes = read(CASES / "by-dask")
    assert (len(baskets), notes) == (12, "")
    assert "dask" not in str(baskets)


@posix_only
def test_linked_partitions_count_and_a_hudi_table_is_refused(tmp_path):
    for folder in ("table/day=1", "elsewhere"):
        os.makedirs(tmp_path / folder)
        parquet.write_table(pa.table({"items": [["a", "b"]]}), tmp_path / folder / "0.parquet")
    (tmp_path / "table/day=2").symlink_to(tmp_path / "elsewhere")
    assert read(tmp_path / "table")[0] == [["a", "b"]] * 2
    (tmp_path / "table/day=3").symlink_to(tmp_path / "table")
    with pytest.raises(InputError, match="would count twice"):
        read(tmp_path / "table")
    os.mkdir(tmp_path / "table/.hoodie")
    with pytest.raises(InputError, match="Hudi"):
        read(tmp_path / "table")


def test_a_null_in_a_dictionary_of_arrow_is_a_gap():
    items = pa.array(["a", None, "b", "a"]).dictionary_encode()
    frame = pa.table({"order": [1, 1, 2, 2], "item": items}).to_pandas(types_mapper=pd.ArrowDtype)
    assert read(frame)[0] == [["a"], ["a", "b"]]
    assert read(frame, input_format="table", bins=0)[0][1] == ["order=1"]


@needs_native
@pytest.mark.parametrize("code", [-1, 2])
def test_compiled_code_checks_its_codes(code):
    rows = Ragged.of([[0, code]])
    for call in (
        rows.counts,
        rows.transposed,
        lambda n: rows.renumber(np.arange(n, dtype=np.int32)),
    ):
        with pytest.raises(IndexError):
            call(2)
