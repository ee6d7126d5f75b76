"""Association rules against their definitions and against mlxtend."""

import csv
import io
import json
import math
from fractions import Fraction

import pytest
from support import TABLE1_PATH, brute_force, cli, public, random_rows

import fim2opb


@pytest.mark.parametrize("solver", ["native", "pysat"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"consequent": "a"},
        {"antecedent": ["b"], "consequent": ["a", "c"]},
        {"min_lift": 1.1},
        {"max_consequent": 1, "min_size": 3},
    ],
    ids=str,
)
def test_against_brute_force(solver, options):
    rows = random_rows(4, 6, 15, 0.7)
    frequent = brute_force(rows, 3, "all")
    wanted = {
        (whole - right, right): support
        for whole, support in frequent.items()
        for right in frequent
        if right < whole
        and Fraction(support, frequent[whole - right]) >= Fraction(1, 2)
        and Fraction(support * 15, frequent[whole - right] * frequent[right])
        >= Fraction(str(options.get("min_lift", 0)))
        and right >= set(options.get("consequent", ""))
        and whole - right >= set(options.get("antecedent", ""))
        and len(right) <= options.get("max_consequent", 9)
        and len(whole) >= options.get("min_size", 0)
    }
    found = list(fim2opb.rules(rows, 3, min_confidence=0.5, solver=solver, **options))
    assert {(frozenset(r.antecedent), frozenset(r.consequent)): r.support for r in found} == wanted
    assert len(found) == len(wanted) > 0


def test_against_mlxtend_on_groceries():
    pandas = pytest.importorskip("pandas")
    patterns = pytest.importorskip("mlxtend.frequent_patterns")
    from mlxtend.preprocessing import TransactionEncoder

    baskets = [
        [name.strip() for name in line.split(",")]
        for line in public("groceries.csv").read_text().splitlines()
    ]
    encoder = TransactionEncoder().fit(baskets)
    frame = pandas.DataFrame(encoder.transform(baskets), columns=encoder.columns_)
    # A confidence that no rule has exactly, since mlxtend compares in floating point.
    theirs = patterns.association_rules(
        patterns.fpgrowth(frame, 0.003, use_colnames=True), min_threshold=0.30001
    )
    ours = fim2opb.rules(public("groceries.csv"), 0.003, min_confidence=0.30001).to_pandas()
    via_mlxtend = patterns.association_rules(
        fim2opb.mine(frame, 0.003, target="all").to_pandas(), min_threshold=0.30001
    )

    def measures(rules):
        columns = ["support", "confidence", "lift", "leverage", "conviction"]
        sides = zip(rules.antecedents, rules.consequents, strict=True)
        return {
            (side, c): v
            for side, row in zip(sides, rules[columns].values, strict=True)
            for c, v in zip(columns, row, strict=True)
        }

    assert len(ours) == len(theirs) > 1000
    assert measures(ours) == pytest.approx(measures(theirs))
    assert measures(via_mlxtend) == pytest.approx(measures(theirs))


def test_formats():
    query = ["rules", TABLE1_PATH, "-s", "3", "--antecedent", "E"]
    (row,) = csv.DictReader(io.StringIO(cli(*query).stdout))
    assert (row["antecedent"], row["consequent"], row["support"]) == ("E", "N", "3")
    assert (float(row["lift"]), float(row["conviction"])) == (1.2, math.inf)
    record = json.loads(cli(*query, "--format", "jsonl").stdout)
    assert (record["antecedent"], record["confidence"], record["conviction"]) == (["E"], 1.0, None)
    assert cli(*query, "--count").stdout == "1\n"


def test_sort_and_limit():
    rows = random_rows(4, 6, 15)
    every = sorted(
        (rule.confidence for rule in fim2opb.rules(rows, 2, min_confidence=0)), reverse=True
    )
    assert [
        rule.confidence for rule in fim2opb.rules(rows, 2, min_confidence=0, sort=True, limit=30)
    ] == every[:30]


@pytest.mark.parametrize(("style", "arrow"), [("fimi", "=>"), ("spmf", "==>")])
def test_an_item_that_looks_like_the_arrow_is_quoted(tmp_path, style, arrow):
    fim2opb.rules([[arrow, "a"]], 1, consequent="a").write(tmp_path / "out", style)
    assert (tmp_path / "out").read_text().startswith(f'"{arrow}" {arrow} a ')
