"""`rules --test-data` and `--recommend`, against plain loops."""

import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from support import MORE, ROOT, SAMPLES, cli, need, random_rows, write_rows

import fim2opb
from fim2opb import compiled
from fim2opb.queries.rules import recommending

ORDERS = ROOT / "examples" / "orders.csv"
FINDINGS = SAMPLES / "cases" / "findings"


def by_a_loop(rules, baskets, most):
    found = []
    for number, basket in enumerate(map(set, baskets), 1):
        given = {}
        for rule in rules:
            for item in rule.consequent if basket.issuperset(rule.antecedent) else ():
                if item not in basket:
                    given.setdefault(item, rule)
        found += [(number, *pair) for pair in list(given.items())[:most]]
    return found


@pytest.mark.parametrize("seed", range(12 * MORE))
def test_recommending_equals_a_plain_loop(monkeypatch, seed):
    rows, baskets = random_rows(seed, 7, 30), random_rows(-seed - 1, 9, 70, 0.3)
    if seed % 4 == 3:  # several blocks of 4,096, on threads and in steps
        baskets *= 190
        monkeypatch.setattr(recommending, "_BASKETS_FOR_A_THREAD", 4100)
    options = [{}, {"sort_by": "lift"}, {"top": 9}, {"max_consequent": 1, "include": "b"}][
        seed // 3 % 4
    ]
    most, common = [1, 2, 5][seed % 3], {"min_confidence": 0.4, "jobs": 2, **options}
    rules = list(fim2opb.rules(rows, 5, **{"sort_by": "confidence"} | common))
    once = by_a_loop(rules, baskets[:70], most)
    wanted = [(k + 70 * lap, *rest) for lap in range(len(baskets) // 70) for k, *rest in once]
    assert wanted
    assert list(fim2opb.rules(rows, 5, **common).recommend(baskets, most)) == wanted


def test_the_columns_and_every_format(tmp_path):
    (tmp_path / "new.csv").write_text("order_id,product\nA7,gin\nB2,cereal\nB2,milk\nC1,flour\n")
    query = ["rules", ORDERS, "-s", "2%", "--recommend", tmp_path / "new.csv", "--per-basket", 1]
    done = cli(*query, "--format", "jsonl")
    first, second = map(json.loads, done.stdout.splitlines())
    assert list(first)[:6] == [
        "transaction",
        "item",
        "antecedent",
        "support",
        "frequency",
        "confidence",
    ]
    assert list(first.values())[:4] == ["A7", "tonic water", ["gin"], 16]
    assert (second["transaction"], second["item"]) == ("C1", "eggs")
    assert "2 recommendations for 2 of 3 baskets" in done.stderr
    assert cli(*query).stdout.splitlines()[1].startswith('"A7","tonic water","gin",16,')
    assert cli(*query, "--format", "fimi").stdout.startswith('gin => "tonic water" (support 16')
    assert cli(*query, "--format", "spmf").stdout.endswith("#TID: C1\n")
    assert "A7           tonic water  gin" in cli(*query, "--format", "table").stdout
    assert cli(*query, "--count").stdout == "2\n"
    assert cli(*query, "--limit", 1, "--format", "jsonl").stdout.count("\n") == 1
    cli(*query, "-o", tmp_path / "r.html")
    assert "tonic water" in (tmp_path / "r.html").read_text()
    cli(*query, "-o", tmp_path / "r.parquet")
    assert list(pd.read_parquet(tmp_path / "r.parquet")["item"]) == ["tonic water", "eggs"]
    cli(*query, "-o", tmp_path / "new.csv", code=2)
    assert (tmp_path / "new.csv").read_text().startswith("order_id")


@pytest.mark.parametrize("text", ["tomato sauce\ngin\n", "tomato sauce,milk\ngin,milk\n"])
def test_a_few_baskets_need_not_come_as_the_data_did(text):
    named = ["--transaction-col", "order_id", "--item-col", "product"]
    query = ["rules", ORDERS, *named, "-s", "2%", "--recommend", "-", "--format", "jsonl"]
    lines = map(json.loads, cli(*query, "--per-basket", 1, stdin=text).stdout.splitlines())
    assert [(x["transaction"], x["item"]) for x in lines] == [(1, "spaghetti"), (2, "tonic water")]


@pytest.mark.filterwarnings("ignore:Read ")
def test_recommending_in_python():
    rules = fim2opb.rules(ORDERS, "2%", transaction_col="order_id", item_col="product")
    found = rules.recommend([["gin"], [], ["unknown", "flour"]], per_basket=1)
    assert [(x.transaction, x.item, x.antecedent) for x in found] == [
        (1, "tonic water", ("gin",)),
        (3, "eggs", ("flour",)),
    ]
    assert pickle.loads(pickle.dumps(found.head(1)[0])).confidence == 16 / 19
    for frame in (found.to_pandas(), found.to_polars()):
        assert list(frame.columns)[:3] == ["transaction", "item", "antecedent"]
        assert list(frame["item"]) == ["tonic water", "eggs"]
    assert "tonic water" in repr(found)
    with pytest.warns(UserWarning, match="none of the items"):
        assert rules.recommend([["unknown"]]).to_arrow().num_rows == 0
    with pytest.raises(fim2opb.UsageError, match="per_basket"):
        rules.recommend([["gin"]], per_basket=0)
    with pytest.raises(fim2opb.UsageError, match="is for recommend"):
        fim2opb.rules(ORDERS, per_basket=2)


def test_a_table_may_lack_the_column_that_is_recommended():
    table = pd.DataFrame({"age": np.arange(200) % 40})
    table["plan"] = np.where(table["age"] < 10, "junior", "full")
    new = pd.DataFrame({"id": ["p", "q"], "age": [3.5, 33]})
    with pytest.warns(UserWarning, match="lacks 'plan'"):
        found = fim2opb.rules(table).recommend(new)
    assert [(x.transaction, x.item) for x in found] == [("p", "plan=junior"), ("q", "plan=full")]


def test_recommending_on_another_solver_and_without_a_compiler(monkeypatch):
    need("minisatp")
    rows, baskets = random_rows(0, 6, 20), [["a"], ["b", "c"]]
    rules = list(fim2opb.rules(rows, 4, min_confidence=0.5, sort=True))
    found = fim2opb.rules(rows, 4, min_confidence=0.5, solver="minisatp").recommend(baskets)
    assert list(found) == by_a_loop(rules, baskets, 5)
    monkeypatch.setattr(compiled, "AVAILABLE", False)
    with pytest.raises(fim2opb.UsageError, match=r"C\+\+ compiler"):
        fim2opb.rules(rows, 4, solver="minisatp").recommend(baskets)


@pytest.mark.parametrize("seed", range(4 * MORE))
def test_test_data_equals_counting(tmp_path, seed):
    rows, other = random_rows(seed, 6, 30), [set(row) for row in random_rows(~seed, 5, 12, 0.5)]
    rules = fim2opb.rules(rows, 5, min_confidence=0.5, test_data=other, exclude="a", sort=True)
    for rule in rules:
        sides = (rule.antecedent + rule.consequent, rule.antecedent, rule.consequent)
        both, left, right = (sum(row.issuperset(side) for row in other) for side in sides)
        confidence = both / left if left else math.nan
        lift = both * 12 / (left * right) if left * right else math.nan
        tested = (rule.test_support, rule.test_confidence, rule.test_lift)
        assert tested == pytest.approx((both, confidence, lift), nan_ok=True)
    rules.write(tmp_path / "r.jsonl")
    lines = [json.loads(line) for line in (tmp_path / "r.jsonl").read_text().splitlines()]
    assert [line["test_support"] for line in lines] == list(rules.to_pandas()["test_support"])
    assert None in [line["test_lift"] for line in lines]


def test_the_closing_line_points_to_associations(tmp_path):
    data = write_rows(tmp_path / "d.txt", random_rows(0, 9, 30))
    many = ["rules", data, "-s", 2, "--min-confidence", 0.3]
    assert "fim2opb associations" in cli(*many).stderr.splitlines()[-1]
    assert "fim2opb associations" in cli("rules", data, "-s", 30).stderr.splitlines()[-1]
    assert "associations" not in cli(*many, "--sort-by", "lift").stderr


def test_the_note_on_a_constant_column():
    query = ["rules", FINDINGS / "constant-column.csv", "--top", 3]
    done = cli(*query)
    assert done.stdout.count(',"currency=EUR",') == 3
    assert all(word in done.stderr for word in ("'currency=EUR'", "--drop-col", "associations"))
    for remedy in (["--drop-col", "currency"], ["--min-lift", 1.1], ["--exclude", "currency=EUR"]):
        assert "Note" not in cli(*query, *remedy).stderr


@pytest.mark.parametrize(
    "goal", [["--maximize", "utility", "--top", 3], ["--min-utility", 500, "--limit", 3]]
)
def test_the_note_on_one_big_order(goal):
    utility = ["--utility-col", "quantity", "--utility-col", "price", "--min-size", 2, *goal]
    assert "pass -s 2" in cli("enumerate", FINDINGS / "one-big-order.csv", *utility).stderr
    assert (
        "pass -s 2"
        not in cli("enumerate", FINDINGS / "one-big-order.csv", *utility, "-s", 2).stderr
    )
    assert "pass -s 2" not in cli("enumerate", ORDERS, *utility).stderr
