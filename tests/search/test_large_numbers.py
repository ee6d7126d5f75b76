"""Item data with many digits: ties keep their order, and comparisons stay exact."""

import random
from fractions import Fraction

import pytest
from support import MORE, SAMPLES, brute_force, cli, mined, random_rows

import fim2opb


def test_the_case_of_ties():
    cases = SAMPLES / "cases"
    query = ("-s", 1, "--target", "all", "--max-size", 1, "--maximize", "sum(price)")
    done = cli(
        "enumerate", cases / "tie-baskets.txt", *query, "--item-data", cases / "tie-prices.csv"
    )
    assert done.stdout.startswith("b (6) ")


@pytest.mark.parametrize("target", ["all", "closed", "maximal", "generators", "minimal-infrequent"])
@pytest.mark.parametrize("values", [("0", "0.3333333333333333", "0.1"), ("0", "1", str(2**53 + 1))])
def test_ties_go_by_support_then_shortness_then_order(target, values):
    for seed in range(12 * MORE):
        rows, generator = [*random_rows(seed, 6, 12), list("abcdef")], random.Random(seed)
        price = {item: generator.choice(values) for item in "abcdef"}
        sign, option = generator.choice([(-1, "maximize"), (1, "minimize")])
        wanted = sorted(
            (
                sign * sum(Fraction(price[item]) for item in items),
                -support,
                len(items),
                sorted(items),
            )
            for items, support in brute_force(rows, 2, target).items()
        )
        query = {option: "sum(price)", "item_data": {"price": price}, "top": 1 + seed % 5}
        found = fim2opb.mine(rows, 2, target=target, jobs=1 + seed % 2, **query)
        assert [list(each.items) for each in found] == [w[-1] for w in wanted[: query["top"]]]


def test_vastly_many_ties_are_pruned_under_large_numbers():
    price = {f"i{k}": "0" for k in range(60)} | {"x": "0.3333333333333333", "y": "-0.1"}
    found = fim2opb.mine(
        [list(price)] * 3,
        1,
        target="all",
        maximize="sum(price)",
        item_data={"price": price},
        timeout=60,
    )
    assert [each.items for each in found] == [("x",)]


@pytest.mark.parametrize(
    ("a", "b", "equality"),
    [
        ("9007199254740993", "1000000000000000", "avg(v) == 5003599627370496.5"),
        ("0.3333333333333333", "0.3333333333333333", "avg(v) == 0.3333333333333333"),
        ("0.3333333333333333", "0.3333333333333333", "sum(v) == 0.6666666666666666"),
    ],
)
def test_a_long_constant_equals_what_it_was_written_as(a, b, equality):
    query = {"min_size": 2, "item_data": {"v": {"a": a, "b": b}}}
    assert mined([["a", "b"]], 1, where=equality, **query)
    for relation in ("!=", "<", ">"):
        assert not mined([["a", "b"]], 1, where=equality.replace("==", relation), **query)
