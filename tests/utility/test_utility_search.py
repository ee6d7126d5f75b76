"""Utility against brute force and the public tables, on every solver."""

import random

import pytest
from support import MORE, OTHER_SOLVERS, expected_rows, need, public, thinned
from valued import COLUMNS, TARGETS, Shop, with_utilities

import fim2opb
from fim2opb import where
from fim2opb.engine.miners import native_miner

OBJECTIVES = [
    ({"maximize": "utility"}, lambda x, s, u: u),
    ({"maximize": "2 * utility - 7 * size"}, lambda x, s, u: 2 * u - 7 * len(x)),
    ({"minimize": "utility"}, lambda x, s, u: -u),
    ({"maximize": "support"}, lambda x, s, u: s),
]


def check_the_list(shop, target, threshold, question, **more):
    options, meets = question
    found = fim2opb.mine(shop.records(), threshold, target=target, **options, **COLUMNS, **more)
    right = shop.right(threshold, target, meets)
    assert with_utilities(found) == right, options
    return found, right


def check_the_best(shop, target, threshold, question, objective, top, **more):
    (options, meets), (wanted, score) = question, objective
    given = options | wanted | COLUMNS | more
    found = with_utilities(fim2opb.mine(shop.records(), threshold, target=target, top=top, **given))
    right = shop.right(threshold, target, meets)
    ranked = sorted(right, key=lambda x: (-score(x, *right[x]), -right[x][0], len(x), sorted(x)))
    assert found.items() <= right.items()
    assert [score(x, *right[x]) for x in found] == [score(x, *right[x]) for x in ranked[:top]]
    assert more.get("solver") or list(found) == ranked[:top]


@pytest.mark.parametrize("seed", range(18 * MORE))
def test_native_lists(seed, monkeypatch):
    monkeypatch.setattr(native_miner, "WORK_IN_A_SLICE", [1, 2_000, 10**7][seed // 6 % 3])
    shop, target = Shop.random(seed + seed // 6), TARGETS[seed % 6]
    threshold = 6 if target == "minimal-infrequent" else [1, 3][seed // 6 % 2]
    for question in shop.questions():
        found, right = check_the_list(shop, target, threshold, question, jobs=1 + seed % 2)
        assert found.count() == len(right)


@pytest.mark.parametrize("seed", range(18 * MORE))
def test_native_best(seed, monkeypatch):
    monkeypatch.setattr(native_miner, "WORK_IN_A_SLICE", [1, 10**7][seed // 6 % 2])
    shop, target, draw = Shop.random(100 + seed + seed // 6), TARGETS[seed % 6], random.Random(seed)
    threshold = 6 if target == "minimal-infrequent" else draw.choice([1, 2])
    for objective in OBJECTIVES:
        check_the_best(shop, target, threshold, draw.choice(shop.questions()), objective, top=4)
    check_the_best(shop, target, threshold, ({}, lambda *_: True), OBJECTIVES[0], top=7)


@pytest.mark.parametrize("seed", range(6 * MORE))
def test_native_best_where_many_items_are_in_all_the_rows_of_a_node(seed):
    shop = Shop.random(seed, items=9, rows=4)
    for top in (1, 2, 3, 4, 7, 8, 30):
        check_the_best(shop, "all", 1, ({}, lambda *_: True), OBJECTIVES[0], top)


@pytest.mark.parametrize("target", ["all", "closed"])
def test_native_rows_on_both_sides_of_the_length_that_is_listed_at_once(target, monkeypatch):
    monkeypatch.setattr(native_miner, "WORK_IN_A_SLICE", 5_000)
    shop = Shop.random(3, items=13, rows=3)
    check_the_list(shop, target, 1, shop.questions()[0])


@pytest.mark.parametrize("solver", OTHER_SOLVERS)
@pytest.mark.parametrize("seed", range(MORE))
def test_other_solvers(solver, seed):
    need(solver)
    start = seed + OTHER_SOLVERS.index(solver)
    shop = Shop.random(start, items=4, rows=5)
    for place, question in thinned(enumerate(shop.questions()), 3, start):
        target = TARGETS[(start + place // 3 + place) % 6]
        threshold = 4 if target == "minimal-infrequent" else 1
        check_the_list(
            shop, target, threshold, question, solver=solver, split=None if place % 2 else False
        )
    check_the_best(shop, "all", 1, shop.questions()[2], OBJECTIVES[start % 3], top=2, solver=solver)


@pytest.mark.parametrize("target", TARGETS[:4])
def test_cubes_of_other_solvers_drop_only_what_is_out_of_reach(target):
    for seed in range(2 * MORE):
        shop = Shop.random(40 + seed, items=5, rows=7)
        check_the_list(shop, target, 1, shop.questions()[0], solver="pysat", split=True)


def test_conditions_from_python_and_the_defaults():
    shop = Shop.random(1)
    least, records = shop.quantile(0.8), shop.records()
    right = shop.right(1, "all", lambda x, s, u: u >= least)
    assert with_utilities(fim2opb.mine(records, min_utility=least, **COLUMNS)) == right
    composed = fim2opb.mine(records, 1, target="all", where=where.utility >= least, **COLUMNS)
    assert with_utilities(composed) == right
    (best,) = fim2opb.mine(records, maximize=where.utility, **COLUMNS)
    assert best.utility == best.score == max(utility for _, utility in right.values())


def test_sorting_keeps_the_usual_order():
    shop = Shop.random(2)
    right = shop.right(1, "all", lambda x, s, u: u >= 5)
    ranked = [(x, right[x]) for x in sorted(right, key=lambda x: (-right[x][0], len(x), sorted(x)))]
    for order, count in ({"sort": True}, None), ({"top": 9}, 9):
        found = fim2opb.mine(shop.records(), min_utility=5, **order, **COLUMNS)
        assert list(with_utilities(found).items()) == ranked[:count]


def test_rules_have_the_utility_of_both_sides():
    shop = Shop.random(5)
    least = shop.quantile(0.7)
    rules = list(fim2opb.rules(shop.records(), min_utility=least, min_confidence=0.01, **COLUMNS))
    right = shop.right(1, "all", lambda x, s, u: u >= least and len(x) > 1)
    assert len(rules) == sum(2 ** len(x) - 2 for x in right)
    assert {frozenset(r.antecedent + r.consequent): (r.support, r.utility) for r in rules} == right


@pytest.mark.parametrize(
    "row", expected_rows("expected-utility.tsv"), ids=lambda r: f"{r['file']}-{r['min_utility']}"
)
def test_public_data(row):
    found = fim2opb.mine(public(row["file"]), min_utility=row["min_utility"], target=row["target"])
    if int(row["itemsets"]) > 250_000 and MORE == 1:
        assert found.count() == int(row["itemsets"])
        return
    utilities = [itemset.utility for itemset in found]
    assert (len(utilities), sum(utilities)) == (int(row["itemsets"]), int(row["utility_sum"]))


def test_the_top_thousand_of_chess():
    best = [
        x.utility
        for x in fim2opb.mine(public("utility/chess.txt.gz"), maximize="utility", top=1000)
    ]
    assert (len(best), best[-1], sum(best)) == (1000, 587_477, 609_285_461)
