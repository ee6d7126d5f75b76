"""Solvers whose numbers have limits are right up to them, and refuse what lies beyond."""

import random

import pytest
from support import MORE, brute_force, mined, need, random_rows

import fim2opb

ITEMS = "abcdefg"


@pytest.mark.parametrize(("solver", "bits"), [("scip", 20), ("cpsat", 55)])
@pytest.mark.parametrize("seed", range(3 * MORE))
def test_sums_that_differ_by_one(solver, bits, seed):
    need(solver)
    draw, rows = random.Random(seed), [*random_rows(seed, 7, 8), list(ITEMS)]
    price = {item: 2**bits + draw.randrange(4) for item in ITEMS}
    most = sum(draw.sample(sorted(price.values()), 4))
    right = brute_force(rows, 1, "all", lambda x, _: most - 3 <= sum(map(price.get, x)) <= most)
    query = {
        "target": "all",
        "solver": solver,
        "item_data": {"price": {item: str(each) for item, each in price.items()}},
        "where": f"sum(price) <= {most} and sum(price) >= {most - 3}",
    }
    assert mined(rows, 1, **query) == right
    best = fim2opb.mine(rows, 1, minimize="sum(price)", top=3, **query)
    assert [each.score for each in best] == sorted(sum(map(price.get, x)) for x in right)[:3]


@pytest.mark.parametrize("query", [{"maximize": "sum(price)"}, {"where": "sum(price) >= 9000001"}])
def test_scip_refuses_sums_that_its_tolerance_would_blur(query):
    price = {"a": 5_000_001, "b": 3_000_000, "c": 4_000_003}
    with pytest.raises(fim2opb.UsageError, match=r"scip .* 24 bits.*Round them.*cpsat"):
        fim2opb.mine([list(price)], 1, solver="scip", item_data={"price": price}, **query)


def test_a_reader_that_stops_early_ends_the_listing():
    need("cpsat")
    assert len(mined([list(range(40))], 1, target="all", solver="cpsat", limit=700)) == 700
