"""Solvers whose numbers have limits are right up to them, and refuse what lies beyond."""

import io
import random
from decimal import Decimal
from functools import partial

import pytest
from support import MORE, OTHER_SOLVERS, brute_force, mined, need, random_rows

import fim2opb

# The solvers' sums stay below 2^this. For the others the limit is our own, 2^60.
BITS = {"scip": 23, "clasp": 31}


def priced_query(price, solver, where):
    item_data = {"price": {item: str(each) for item, each in price.items()}}
    return {"target": "all", "solver": solver, "item_data": item_data, "where": where}


def is_refused(ask, solver, bits):
    """Only sums beyond the solver's limit may be, and then before any search."""
    try:
        ask()
    except (fim2opb.UsageError, fim2opb.InputError) as error:
        assert bits >= BITS.get(solver, 60) - 2, error  # noqa: PT017 (either outcome is right)
        return True
    return False


@pytest.mark.parametrize("bits", [20, 29, 31, 32, 53, 54, 57, 63, 64])
@pytest.mark.parametrize("solver", ["native", *OTHER_SOLVERS])
def test_sums_that_differ_by_one(solver, bits):
    """Any four prices add up to about 2^bits."""
    need(solver)
    for seed in range(MORE):
        draw, rows = random.Random(seed + bits), [*random_rows(seed, 5, 4), list("abcde")]
        price = {item: 2 ** (bits - 2) + draw.randrange(-2, 3) for item in "abcde"}
        most = sum(draw.sample(sorted(price.values()), 4))
        sums = {x: sum(map(price.get, x)) for x in brute_force(rows, 1, "all")}
        right = brute_force(rows, 1, "all", lambda x, _, s=sums, m=most: m - 2 <= s[x] <= m)
        query = priced_query(price, solver, f"sum(price) <= {most} and sum(price) >= {most - 2}")
        if not is_refused(partial(fim2opb.mine, rows, 1, **query), solver, bits):
            assert mined(rows, 1, **query) == right
            best = fim2opb.mine(rows, 1, minimize="sum(price)", top=2, **query)
            assert [sums[frozenset(x.items)] for x in best] == sorted(map(sums.get, right))[:2]


@pytest.mark.parametrize("bits", [31, 32, 53, 58, 63])
@pytest.mark.parametrize("solver", ["native", *OTHER_SOLVERS])
def test_unlike_prices_within_a_disjunction(solver, bits):
    """CP-SAT's presolve once lost models of such constraints."""
    need(solver)
    for seed in range(MORE):
        draw, rows = random.Random(seed + bits), [list("abcde")]
        price = {item: draw.randrange(2 ** (bits - 3), 2**bits) for item in "abcde"}
        least = sum(draw.sample(sorted(price.values()), 2)) + draw.randrange(2)
        sums = {x: sum(map(price.get, x)) for x in brute_force(rows, 1, "all")}
        right = brute_force(rows, 1, "all", lambda x, _, s=sums, n=least: s[x] >= n or "a" in x)
        query = priced_query(price, solver, f"sum(price) >= {least} or a")
        if not is_refused(partial(fim2opb.mine, rows, 1, **query), solver, bits):
            assert mined(rows, 1, **query) == right


@pytest.mark.parametrize("bits", [28, 31, 35])
@pytest.mark.parametrize("solver", ["native", *OTHER_SOLVERS])
def test_supports_that_differ_by_one(solver, bits):
    need(solver)
    draw, rows = random.Random(bits), random_rows(bits, 4, 6)
    weights = [2**bits + draw.randrange(2**bits) for _ in rows]
    support = {
        x: sum(w for row, w in zip(rows, weights, strict=True) if x <= set(row))
        for x in brute_force(rows, 1, "all")
    }
    table = "".join(f"{t},{x},{weights[t]}\n" for t, row in enumerate(rows) for x in row)
    middle = sorted(support.values())[len(support) // 2]
    for threshold, target in ((middle, "closed"), (middle + 1, "maximal")):
        query = {"solver": solver, "target": target, "weight_col": "w", "item_col": "item"}
        ask = partial(fim2opb.mine, io.StringIO(f"order,item,w\n{table}"), threshold, **query)
        right = brute_force(rows, 1, "closed", lambda x, _, t=threshold: support[x] >= t)
        if target == "maximal":
            right = [x for x in right if not any(x < y for y in right)]
        found = []
        if not is_refused(lambda ask=ask, found=found: found.append(ask()), solver, bits + 4):
            assert {frozenset(x.items): x.support for x in found[0]} == {
                x: support[x] for x in right
            }


def test_the_case_that_cpsat_lost_models_of():
    need("cpsat")
    price = dict(
        zip(
            "abcde",
            ("17000000.01", "28000000.01", "4e6", "29000000.01", "15000000.01"),
            strict=True,
        )
    )
    rows, where = [list(price)], "sum(price) >= 43000000 or a"
    right = brute_force(
        rows, 1, "all", lambda x, _: "a" in x or sum(Decimal(price[i]) for i in x) >= 43e6
    )
    query = {"target": "all", "solver": "cpsat", "where": where, "item_data": {"price": price}}
    assert mined(rows, 1, **query) == mined(rows, 1, split=False, **query) == right
    for missing in right:
        assert not fim2opb.verify(rows, right.keys() - {missing}, 1, **query)


@pytest.mark.parametrize("query", [{"maximize": "sum(price)"}, {"where": "sum(price) >= 9000001"}])
def test_scip_refuses_sums_that_its_tolerance_would_blur(query):
    price = {"a": 5_000_001, "b": 3_000_000, "c": 4_000_003}
    with pytest.raises(fim2opb.UsageError, match=r"scip .* 24 bits.*Round them.*cpsat"):
        fim2opb.mine([list(price)], 1, solver="scip", item_data={"price": price}, **query)


def test_a_reader_that_stops_early_ends_the_listing():
    need("cpsat")
    assert len(mined([list(range(40))], 1, target="all", solver="cpsat", limit=700)) == 700
